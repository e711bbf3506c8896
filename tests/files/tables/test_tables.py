"""Tables of users as spreadsheets save them and people type them."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest

from tests.files.tables.tables import imported
from webapp import progress
from webapp.files.tables import reading

ROWS = [
    ["username", "name", "email", "group", "products", "broker"],
    ["jose", "José Müller", "jose@example.org", "north_members", "business", "bruno"],
    ["007", "", "", "south_members", "", ""],
]
WANTED = {
    "jose": {
        "name": "José Müller",
        "email": "jose@example.org",
        "group": "north_members",
        "products": ["business"],
        "brokers": ["bruno"],
    },
    "007": {"group": "south_members"},
}


def csv_text(separator=","):
    return "".join(separator.join(row) + "\r\n" for row in ROWS)


def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the next sheet"])
    sheet = book.create_sheet()
    for row in [["New members"], [], *([None, *row] for row in ROWS)]:
        sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def sheets(**rows_by_title):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in rows_by_title.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
            sheet.cell(sheet.max_row, 1).number_format = "000" if row[0] == 7 else "General"
    book.save(stream)
    return stream.getvalue()


def oversized_workbook():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(21 * 2**20))
    return stream.getvalue()


FORMS = {
    "mark and semicolons": csv_text(";").encode("utf-8-sig"),
    "UTF-16 and tabs": csv_text("\t").encode("utf-16"),
    "Windows-1252": csv_text().encode("cp1252"),
    "declared separator": "sep=;\n" + csv_text(";"),
    "title and blank rows": "New members, May\n\n" + csv_text().replace("\r\n", "\n,,\n\n"),
    "Markdown fence": f"```csv\n{csv_text()}```\n",
    "by hand": (
        "E-Mail ; User Name ; GROUP; Full name; Product; Broker; Notes\n"
        'jose@example.org ; jose ; "north MEMBERS" ; José Müller; Business; BRUNO; "two\nlines"\n'
        "; 007; South members"
    ),
    "xlsx": workbook(),
}
REFUSED = {
    "no header": ("a,b\n1,2", "No header row"),
    "no rows": ("name,group\n", "no rows"),
    "a column twice": ("username,login\na,b", "mean the same"),
    "open quotation": (
        'name,group,notes\na,south_members,"oops\nb,south_members,',
        "row 2: It has a quotation",
    ),
    "stray separator": ("name,group\nDoe, Jo,south_members", "row 2: It has more cells"),
    "a group set": ("name,group\nnew,north", "row 2, column “group”"),
    "removal": ("name,status\nana,removed", "cannot remove"),
    "a misspelt heading": ("name,groups\nnew,south_members", "“groups” is ignored. Did you mean"),
    "a formula error": ("name,group\n#N/A,south_members", "“name”: It is the formula error"),
    "a date": (
        sheets(A=[["login", "name", "group"], ["may", date(2026, 3, 1), "south_members"]]),
        "row 2, column “name”: It is the date or time “2026-03-01”",
    ),
    "old Excel": (b"\xd0\xcf\x11\xe0 more", "old or password-protected"),
    "damaged xlsx": (workbook()[:300], "damaged"),
    "swollen xlsx": (oversized_workbook(), "larger than the limit"),
    "too wide": ("name,group\n" + "x," * 201, "limit of 200 columns"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_usual_form_gives_the_same_users(world, form):
    before, result = world.exported()["users"], imported(world, FORMS[form])
    assert world.exported()["users"] == before | WANTED, result.stderr


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_table_is_refused_with_its_cause(world, case):
    content, cause = REFUSED[case]
    result = imported(world, content)
    assert result.exit_code == 1
    assert cause in result.stderr


def test_all_errors_are_listed_by_row_and_column_and_nothing_is_imported(world):
    before = world.export()
    lines = imported(
        world,
        "Name,E-mail,Group,Products\nfine,,south_members\n\na,no address,south_members\n"
        "b,,South membrs\nFINE,,south_members\nc,,south_members,brokering\nd",
    ).stderr.splitlines()
    wanted = [(4, "E-mail"), (5, "Group"), (6, "Name"), (7, "Products"), (8, "Group")]
    assert [line.split(": ")[1] for line in lines[:-1]] == [
        f"row {n}, column “{c}”" for n, c in wanted
    ]
    assert "Did you mean “South members”?" in lines[1]
    assert world.export() == before


def test_a_workbook_is_read_as_displayed_and_other_sheets_are_named(world):
    header = ["username", "group", "joined"]
    result = imported(
        world,
        sheets(
            North=[header, [7, "north_members", date(2026, 3, 1)], [8.0, "north_members"]],
            South=[header, ["sam", "south_members"]],
        ),
    )
    assert "Only the sheet “North” is read, not “South”." in result.stdout
    assert [bool(world.user(name)) for name in ("007", "8", "sam")] == [True, True, False]


def test_only_filled_cells_change_a_known_user(world):
    before = world.exported()["users"]["bakery"]
    imported(world, "username,email,group,products\nBAKERY,b@example.org,,")
    assert world.exported()["users"]["bakery"] == before | {"email": "b@example.org"}


def test_too_many_rows_are_refused(world, monkeypatch):
    monkeypatch.setattr(reading, "MAX_ROWS", 2)
    assert "limit of 2 rows" in imported(world, csv_text()).stderr


def test_a_long_import_shows_progress_on_standard_error(world, monkeypatch):
    assert "Checking users" not in imported(world, csv_text()).stderr
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_ITEMS_PER_CLOCK_CHECK", 1)
    result = imported(world, csv_text())
    assert "Checking users: 1 of 2" in result.stderr
    assert "Checking" not in result.stdout


def test_a_demoted_broker_leaves_a_member_whose_row_names_no_broker(world):
    refused = imported(world, "username,group,broker\nbruno,north_members,\nana,,bruno")
    assert "not a current user of a broker group" in refused.output
    assert imported(world, "username,group\nbruno,north_members\nana,south_members").exit_code == 0
    assert world.user("ana").brokers == ()
