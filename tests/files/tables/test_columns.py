"""Which column is read as what: by its heading, by the command's options, and on the page."""

import pytest

from tests.files.tables.tables import GROUPS, SAMPLES, imported, read, upload
from tests.support.actors import log_in_new_actor

MIRA = {"name": "Mira Chen", "email": "mira@example.org", "group": "members"}
# In the rows, @ stands for her address. Headings are model-written from these programs' exports.
LISTINGS = {
    "Spanish": ("Usuario;Nombre;Apellidos;Correo electrónico", "mira;Mira;Chen;@", "mira"),
    "Spanish, whole": ("Nombre de usuario;Nombre;Correo", "mira;Mira Chen;@", "mira"),
    "French": ("NOM;PRENOM;Adresse e-mail", "Chen;Mira;@", "@"),
    "German": ("Name;Vorname;E-Mail-Adresse", "Chen;Mira;@", "@"),
    "Portuguese": ("Usuário;Nome;Sobrenome;E-mail", "mira;Mira;Chen;@", "mira"),
    "Dutch": ("Gebruikersnaam;Voornaam;Achternaam;E-mailadres", "mira;Mira;Chen;@", "mira"),
    "Italian": ("Cognome;Nome;Nome utente;Posta elettronica", "Chen;Mira;mira;@", "mira"),
    "name and surname": ("Name,Surname,Email", "Mira,Chen,@", "@"),
    "name and first name": ("Login,Name,First name,Email", "mira,Mira Chen,Mira,@", "mira"),
    "name and address": ("Name,Email", "Mira Chen,@", "@"),
    "Google Contacts": (
        "First Name,Middle Name,Last Name,Labels,E-mail 1 - Label,E-mail 1 - Value",
        "Mira,,Chen,* myContacts,* Home,@ ::: other.example.org",
        "@",
    ),
    "Outlook": (
        "Title,First Name,Last Name,E-mail Address,E-mail Display Name,E-mail 2 Address,User 1",
        "Ms,Mira,Chen,@,Mira (work),x,y",
        "@",
    ),
    "Mailchimp": ("Email Address,First Name,Last Name,MEMBER_RATING", "@,Mira,Chen,2", "@"),
    "WordPress": (
        "ID,user_login,user_pass,user_nicename,user_email,user_status,display_name",
        "4,mira,$P$B,m,@,0,Mira Chen",
        "mira",
    ),
    "CiviCRM": ("Contact ID,Sort Name,Display Name,Email", '9,"Chen, Mira",Mira Chen,@', "@"),
    "Salesforce": ("Salutation,FirstName,LastName,Account Name,Email", "Ms,Mira,Chen,Co,@", "@"),
    "HubSpot": ("Record ID,First Name,Last Name,Email,Lead Status", "1,Mira,Chen,@,New", "@"),
    "Entra": (
        "version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required,"
        "Initial password [passwordProfile] Required,mail",
        "Mira Chen,@,x,@",
        "@",
    ),
    "Okta": (
        "User Id,User status,Login,First name,Last name,Primary email",
        "00u1,ACTIVE,mira,Mira,Chen,@",
        "mira",
    ),
    "LDAP": ("dn,uid,cn,sn,givenName,mail", '"uid=mira,o=x",mira,Mira Chen,Chen,Mira,@', "mira"),
    "Cyclos": ("Full name,Login name,E-mail,Creation date", "Mira Chen,mira,@,2020", "mira"),
    "a state, not a status": ("Usuário,Nome,Email,Estado", "mira,Mira Chen,@,Bahia", "mira"),
    "two equal columns": ("username,name,email,mail", "mira,Mira Chen,@,@", "mira"),
}


@pytest.fixture
def club(empty):
    empty.apply(GROUPS)
    return empty


def users(world):
    return world.exported().get("users", {})


@pytest.mark.parametrize(
    ("sample", "login"),
    [
        ("german", "mira"),
        ("french", "mira"),
        ("first-and-last-name", "mira"),
        ("id-and-username", "mira"),
        ("workspace-directory", "mira@example.org"),
        ("office-directory", "mira@example.org"),
    ],
)
def test_a_sample_gives_the_user_with_her_name_and_address(club, sample, login):
    imported(club, (SAMPLES / f"{sample}.csv").read_bytes())
    assert users(club) == {login: MIRA}


@pytest.mark.parametrize("listing", LISTINGS)
def test_other_languages_and_programs_are_understood(club, listing):
    header, row, login = LISTINGS[listing]
    row, login = (text.replace("@", MIRA["email"]) for text in (row, login))
    result = imported(club, f"{header}\n{row}\n", "--group", "members")
    assert users(club) == {login: MIRA}, result.output


def test_name_parts_are_joined_but_a_partial_name_does_not_replace_a_full_one(club):
    for table in (
        "Usuario;Segundo apellido;Primer apellido;Nombre\nana;López;García;Ana",
        "login,Achternaam,Tussenvoegsel,Voornaam\njan,Berg,van den,Jan",
        "login,First name\nana,Anita\nli,Li",
    ):
        imported(club, table, "--group", "members")
    names = [user["name"] for user in users(club).values()]
    assert names == ["Ana García López", "Jan van den Berg", "Li"]


def test_the_default_group_is_for_new_users_without_one(club):
    table = (SAMPLES / "no-group.csv").read_bytes()
    assert "--group" in imported(club, table).stderr
    assert "Did you mean “members”?" in imported(club, table, "--group", "membrs").stderr
    imported(club, table, "--group", "members")
    imported(club, "login,group\nmira,\nbo,\ncy,members", "--group", "brokers")
    assert users(club) == {"mira": MIRA, "bo": {"group": "brokers"}, "cy": {"group": "members"}}


def test_names_are_used_as_logins_where_possible_and_the_plan_warns_first(club):
    club.apply(
        "users: {ana: {group: members, email: ana@example.org},"
        " bruno: {group: brokers, email: Bruno@example.org}}"
    )
    lines = imported(club, (SAMPLES / "names-as-logins.csv").read_bytes()).stdout.splitlines()
    assert lines[0].startswith("Names serve as logins")
    assert lines[1] == "2 rows were read. New users: 1. Changed: 1. Unchanged: 0."
    assert "Row 2 replaces the e-mail address of “ana”" in lines[2]
    assert "Row 3 has a duplicate e-mail address" in lines[3]
    assert "“bruno” has too" in lines[3]
    assert set(users(club)) == {"ana", "bruno", "Bruno Teixeira"}
    imported(club, "Name,Email\nAna,ana@example.org")
    assert club.user("ana").email == "ana@example.org"


def test_a_numeric_uid_does_not_displace_the_name_as_login(club):
    imported(club, "uid,name,mail,group\n7,mira,mira@example.org,members")
    assert set(users(club)) == {"mira"}


def test_the_command_takes_columns_by_heading_or_number(club):
    table = "Club list\nCode,Who,Post,Post,Status\nmira,Mira Chen,Leeds,mira@example.org,paid"
    chosen = ["username=code", "Full name=Who", "email=#4", "status="]
    imported(club, table, "--group", "members", *(f"--column={each}" for each in chosen))
    assert users(club) == {"mira": MIRA}


@pytest.mark.parametrize(
    ("column", "status", "cause"),
    [
        ("username", 2, "FIELD=HEADER"),
        ("usrname=Name", 1, "Did you mean “username”?"),
        ("username=Nmae", 1, "There is no column “Nmae”"),
        ("email=Post", 1, "#2, #3"),
        ("name=Password", 1, "never read"),
    ],
)
def test_a_wrong_column_option_is_explained(club, column, status, cause):
    result = imported(club, "Name,Post,Post,Password\na,b,c,d", "--column", column)
    assert (result.exit_code, cause in result.stderr) == (status, True)


def test_the_address_may_be_chosen_as_login_beside_names(club):
    table = "Name,Email,Group\nMira Chen,mira@example.org,members"
    imported(club, table, "--column", "username=Email")
    assert users(club) == {"mira@example.org": MIRA}


def test_a_password_appears_in_no_record_sample_or_note(world, root):
    table = "login,Mot de passe,Kennwort,PIN,group\nmira,sésame,geheim,4711,north_members"
    data = table.encode("cp1252")
    shown = upload(root, "users", data)
    forced = shown.submit("Update the plan", column_1="name")
    for text in (shown.text, forced.text, repr(read(world, data))):
        assert "Mot de passe" in text
        assert not any(secret in text for secret in ("sésame", "geheim", "4711"))


def test_the_page_shows_its_column_choices_and_changes_them_without_a_second_upload(world, root):
    page = upload(root, "users", "Code;Qui;Courriel\nmira;Mira Chen;mira@example.org")
    assert "Choose a default group" in page.text
    assert page.values("[name=column_2] [selected]") == ["email"]
    assert "Mira Chen" in page.texts("tbody tr")[1]
    page = page.submit(column_0="name", column_1="name", group="north_members")
    assert "Two columns are chosen for “Full name”" in page.text
    review = page.submit(column_0="username")
    # A choice that is changed just before Import is shown, and not applied unseen.
    review = review.confirm(group="south_members")
    assert world.user("mira") is None
    assert "network changed" not in review.text
    assert "is imported" in review.confirm().text
    assert users(world)["mira"] == MIRA | {"group": "south_members"}


def test_the_page_offers_only_what_the_importer_may_use(world):
    fields = {"phone": ["visible", "editable"], "website": ["visible"]}
    rights = {"imports": ["users"], "user_register": True, "user_profile_fields": fields}
    page = upload(
        log_in_new_actor(world, rights), "users", "login,Phone,Website\nmira,12,m.example"
    )
    assert "south_members" not in page.values("[name=group] option")
    assert "profile.website" not in page.values("option")
    page.submit(group="north_members", column_2="profile.website").confirm()
    assert users(world)["mira"]["profile"] == {"phone": "12"}


def test_a_duplicate_address_of_a_user_beyond_reach_is_not_revealed(world):
    world.edit("users", "sol", email="sol@example.org")
    world.edit("users", "ana", email="ana@example.org")
    fields = {"email": ["visible"]}
    rights = {"imports": ["users"], "user_register": True, "user_profile_fields": fields}
    table = "login,email,group\na,sol@example.org,north_members\nb,ana@example.org,north_members"
    text = upload(log_in_new_actor(world, rights), "users", table).text
    assert ("“ana” has too" in text, "“sol”" in text) == (True, False)


def test_the_page_resolves_two_columns_for_one_field(world, root):
    page = upload(root, "users", "username,login,group\nmira,mchen,south_members")
    assert "mean the same" in page.text
    page.submit().confirm()
    assert (bool(world.user("mira")), world.user("mchen")) == (True, None)


def import_into_members(world, table, *columns):
    """The output, and each user's name by login. `ana` exists already."""
    world.apply("groups: {members: {}}\nusers: {ana: {group: members, name: Ana Lee}}")
    options = [part for column in columns for part in ("--column", column)]
    result = imported(world, table, "--group", "members", *options)
    assert result.exit_code == 0, result.output
    users = world.exported()["users"]
    return result.output, {login: user.get("name", login) for login, user in users.items()}


@pytest.mark.parametrize(
    ("table", "columns", "logins"),
    [
        ("Mira,m@x.org\nBo,b@x.org", ["name=#1", "email=#2"], {"m@x.org", "b@x.org"}),
        ("m@x.org\nb@x.org", ["email=#1"], {"m@x.org", "b@x.org"}),
        ("Tunnus;Nimi\nmira;Mira\nuser;Test\ncy;Cy", ["username=#1"], {"mira", "user", "cy"}),
    ],
    ids=["no header", "bare addresses", "a user called user"],
)
def test_numbered_columns_lose_no_row(empty, table, columns, logins):
    assert import_into_members(empty, table, *columns)[1].keys() - {"ana"} == logins


def test_the_plan_names_an_unrecognised_row_that_is_used_as_the_header(empty):
    output, _ = import_into_members(empty, "mira;Mira\nbo;Bo", "username=#1")
    assert "Row 1 is taken for the header" in output


@pytest.mark.parametrize(
    "table",
    [
        "S/N,Name,Email\n1,Mira Chen,m@x.org",
        "Name, Vorname;E-Mail\nMira Chen;m@x.org",
        "Name,Email\nMira Chen,mailto:m@x.org",
        "Name,Email,Status\nMira Chen,m@x.org,Inactive",
        "Vorname,Nachname,Primäre E-Mail-Adresse\nMira,Chen,m@x.org",
        "Vorname,Nachname,E-Mail (privat)\nMira,Chen,m@x.org",
        "Vorname,Nachname,Benutzerprinzipalname\nMira,Chen,m@x.org",
        "Prénom,Nom de famille,Adresse électronique principale\nMira,Chen,m@x.org",
        "Nombre,Apellidos,Dirección de correo electrónico principal\nMira,Chen,m@x.org",
        "Nome,Cognome,Email principale\nMira,Chen,m@x.org",
        "Voornaam,Achternaam,Primair e-mailadres\nMira,Chen,m@x.org",
    ],
)
def test_an_address_book_gives_the_name_and_the_address(empty, table):
    assert import_into_members(empty, table)[1] == {"ana": "Ana Lee", "m@x.org": "Mira Chen"}


@pytest.mark.parametrize(
    "table",
    [
        "username,CN\nana,4711",
        "username,first,last\nana,2019,2024",
        "name,email,Identifiant\nana,new@x.org,1042",
        "name,email,uid\nana,new@x.org,a7f3",
    ],
)
def test_another_systems_id_is_neither_a_name_nor_a_new_login(empty, table):
    assert import_into_members(empty, table)[1] == {"ana": "Ana Lee"}


def test_chosen_name_parts_override_a_detected_name(empty):
    table = "Name,Etunimi,Sukunimi,Email\nAcme Ltd,Mira,Chen,m@x.org"
    output, names = import_into_members(empty, table, "first_name=Etunimi", "last_name=Sukunimi")
    assert names["m@x.org"] == "Mira Chen"
    assert "Names are joined from “Etunimi”, “Sukunimi”." in output
