"""The starters' page, the checklist and the usual basics, on a new installation."""

import pytest

from tests.support.commands import command_for
from webapp.files.starters.definitions import STARTERS

STEPS = ".checklist li a"


@pytest.fixture
def admin(empty):
    empty.apply({"users": {"root": {"group": "network_admins"}}})
    return empty.log_in("root")


def register(empty, **groups):
    empty.apply({"users": {name: {"group": group} for name, group in groups.items()}})


def test_the_login_page_says_where_the_link_is_until_it_is_used(empty):
    assert "in the terminal or in the server's log" in empty.client().get("/login").text
    assert "/setup/" not in str(empty.client().get("/login").soup)
    register(empty, root="network_admins")
    assert "one-time link" not in empty.client().get("/login").text


def test_a_starter_is_previewed_applied_and_undone(empty, admin):
    before = empty.export()
    home = admin.get("/")
    assert home.texts("#starters strong") == [
        "Time bank",
        "Mutual credit",
        "Association",
        "Nothing",
    ]
    review = home.click("Time bank").submit(negative_limit="-1 500,5", positive_limit="2000")
    assert review.is_review
    assert empty.export() == before
    assert review.submit("Back to editing").values("#negative_limit") == ["-1 500,5"]

    assert not review.confirm().has("#starters")
    settings = empty.exported()["products"]["account"]["settings"]
    assert float(settings["negative_limit"]) == 1500.5
    assert float(settings["max_personal_negative_limit"]) == 1500.5
    assert float(settings["positive_limit"]) == 2000
    assert "Applied the starter time-bank" in admin.get("/logs").text

    assert empty.run("undo", "--yes").exit_code == 0
    assert empty.export() == before
    assert admin.get("/").has("#starters")


@pytest.mark.parametrize(
    "name", ['a: {b}, "c" #d', "*x &y !!z", "null", "007", "<b>\\n'", "Zeit 🕰 בנק", "Members"]
)
def test_names_stay_text(empty, admin, name):
    page = admin.get("/start/mutual-credit")
    page.submit(network_name=name, currency_name=name, currency_symbol=name).confirm()
    network = empty.exported()
    assert network["group_sets"]["community"]["name"] == name
    currency = network["lists"]["currencies"]["credit"]
    assert (currency["name"], currency["symbol"]) == (name, name)


@pytest.mark.parametrize(
    ("field", "typed", "error"),
    [
        ("negative_limit", "lots", "Expected an amount"),
        ("negative_limit", "0", "Use more than 0"),
        ("positive_limit", "1,000", "could mean thousands or decimals"),
        ("network_name", " ", "It is required"),
        ("currency_name", "x" * 500, "Use at most"),
    ],
)
def test_a_bad_answer_is_kept_beside_its_error(admin, field, typed, error):
    page = admin.get("/start/time-bank").submit(values={field: typed})
    assert page.status == 422
    assert error in page.texts(f"#row-{field}")[0]
    assert page.values(f"#{field}") == [typed]


def test_a_starter_is_refused_once_the_network_is_not_empty(empty, admin):
    review = admin.get("/start/association").submit()
    empty.apply({"groups": {"ours": {"name": "Ours"}}})
    before = empty.export()
    refused = review.confirm()
    assert refused.status == 409
    assert "needs an empty network, and this one already has “Ours”" in refused.text
    assert empty.export() == before
    assert admin.get("/start/bank").status == 404


@pytest.mark.parametrize("starter", STARTERS)
def test_after_a_starter_the_checklist_asks_for_people_and_health_finds_nothing(
    empty, admin, starter
):
    home = admin.get(f"/start/{starter}").submit().confirm()
    steps = ["Register someone for the office", "Register a broker", "Register two members"]
    assert home.texts(STEPS) == steps
    assert home.texts(".findings li") == []
    register(empty, olivia="office", alice="members")
    assert admin.get("/").texts(STEPS) == steps[1:]
    assert not empty.log_in("olivia").get("/").has(".checklist")
    register(empty, bruno="brokers", bob="members")
    home = admin.get("/")
    assert not home.has(".checklist")
    assert home.texts(".findings li") == []


def test_following_the_checklist_from_nothing_lets_members_pay(empty, admin):
    def next_step(label):
        home = admin.get("/")
        assert home.texts(STEPS)[0] == label
        return home.click(label)

    next_step("Create a currency").save(name="Hour", key="hour")
    next_step("Create an account type").save(name="Time", key="time", currency="hour")
    time = empty.id("account_types", "time")
    next_step("Create a transfer type").save(
        name="Swap", key="swap", values={"from": "time"}, to="time"
    )
    next_step("Create a product with the usual basics").save(name="Basics", key="basics")
    next_step("Create a product for the account").save(name="Own", key="own", user_account=time)
    empty.edit("products", "own", settings={"negative_limit": 5, "payments_to_users": ["swap"]})
    next_step("Create a group for members").save(name="Members", key="members")
    for product in ("basics", "own"):
        assert next_step("Assign the products to the group").status == 200
        empty.perform(command_for(empty, "assign", "groups/members", f"products/{product}"))
    for name in ("alice", "bob"):
        next_step("Register two members").save(username=name)

    home = admin.get("/")
    assert not home.has(".checklist")
    assert home.texts(".findings li") == []
    paid = empty.log_in("alice").get("/me/pay").submit(to="bob", amount="2").submit()
    assert "Paid 2.00" in paid.text


@pytest.mark.parametrize(
    ("product_type", "key"),
    [("member", "search_groups"), ("broker", "user_passwords"), ("administrator", "user_register")],
)
def test_a_new_product_starts_from_the_basics_only_when_asked(empty, admin, product_type, key):
    url = f"/products/new?type={product_type}"
    admin.get(url).save(name="Plain", key="plain")
    admin.get(url).save(name="Usual", key="usual", basics="true")
    products = empty.exported()["products"]
    assert "settings" not in products["plain"]
    assert key in products["usual"]["settings"]
    assert "change" in products["usual"]["settings"]["my_passwords"]["login"]


def test_the_basics_alone_give_no_health_finding(empty, admin):
    roles = ("member", "broker", "administrator")
    for role in roles:
        admin.get(f"/products/new?type={role}&basics=on").save(name=role, key=role)
    empty.apply(
        {
            "groups": {role: {"type": role, "products": [role]} for role in roles},
            "users": {f"a_{role}": {"group": role} for role in roles},
        }
    )
    assert admin.get("/").texts(".findings li") == []
