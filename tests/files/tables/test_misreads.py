"""Tables that could be misread silently: each is read correctly, or refused with its row."""

from datetime import date

import pytest

from tests.files.tables.tables import GROUPS, SAMPLES, imported, read, xlsx
from webapp.text.reading import Invalid

HEADER = "username,name,notes\n"
FAULTY_IN_ROW_2 = {
    "closed by a later row": 'ada,Ada,"late\nben,Ben,ok\ncy,Cy,"paid"',
    "closed by an inch mark": 'ada,Ada,"late\nben,Ben,6"\ncy,Cy,ok',
    "ditto marks": 'ada,Ada,"\nben,Ben,"\ncy,Cy,ok',
    "in a middle column": 'ada,"Ada,x\nben,Ben",y',
    "closed in the same row": 'ada,"Ada,"paid"',
    "not doubled": 'ada,"Ada "A" Lovelace",',
    "backslashes": r'ada,"Ada \"A\" Lovelace",',
    "curly": "ada,“Lovelace, Ada”",
    "whole row quoted": '"ada,Ada,x"',
    "another separator": "ada;Ada;x",
    "surplus cell": "ada,Lovelace, Ada,x",
    "a second header": "name,group\nAda,members",
    "a total": "Total: 14,,",
    "a total with numbers": "Total,1,",
    "a footer": "Exported on 2026-01-01 by admin",
    "a count of rows": "(1 row)",
    "a rule": "---,---,---",
    "closed after a short row": 'ada,"new\nben,tall 6",ok',
    "closed by a spaced row": 'ada, Ada, "likes tea\nben, Ben, is 5 ft 3"',
    "a rounded number": "1.23457E+11,Ada,",
}
NAMES = {
    'ada,"Ada ""A"" Lovelace",': 'Ada "A" Lovelace',
    'ada,Ada "A" Lovelace,6"': 'Ada "A" Lovelace',
    'ada,"Ada" Lovelace,': '"Ada" Lovelace',
    'ada,Ada,"said "hi" twice"': "Ada",
    'ada,Ada,"1 High St,\nLeeds, West Yorkshire, UK"': "Ada",
    'ada,"Ada, “A, B”",': "Ada, “A, B”",
    'ada,="007",': "007",
    "ada,Ada,,,,": "Ada",
}


def values(users):
    assert users.errors == []
    return [record.values for record in users.records]


def test_a_stray_quotation_mark_loses_no_user(empty):
    empty.apply(GROUPS)
    result = imported(empty, (SAMPLES / "stray-quote.csv").read_bytes())
    assert result.exit_code == 1
    assert "row 2: It has a quotation mark" in result.stderr


@pytest.mark.parametrize("case", FAULTY_IN_ROW_2)
def test_a_row_with_misaligned_cells_is_an_error(empty, case):
    assert read(empty, HEADER + FAULTY_IN_ROW_2[case]).errors[0].row == 2


@pytest.mark.parametrize("row", NAMES)
def test_harmless_quotation_marks_and_separators_are_read(empty, row):
    assert values(read(empty, HEADER + row)) == [{"username": "ada", "name": NAMES[row]}]


@pytest.mark.parametrize("line", ["sep=;", '"sep=;"', "SEP=;;", "\ufeffsep=;"])
def test_a_declared_separator_is_obeyed(empty, line):
    users = read(empty, f"{line}\r\nusername;name\r\nada;Lovelace, Ada")
    assert (values(users), users.notes) == ([{"username": "ada", "name": "Lovelace, Ada"}], [])


def test_every_row_and_column_is_accounted_for(world):
    table = (
        "Members\nusername,group,,notes\nana,north_members\nsol,north_members,x\n\n"
        'USERNAME,Group,,Notes\nnew,north_members,,"two\nlines"\n'
    )
    assert imported(world, table).stdout.split("\n\n")[0].splitlines() == [
        "3 rows were read. New users: 1. Changed: 1. Unchanged: 1.",
        "The column “#3” is ignored.",
        "The column “notes” is ignored.",
        "Row 1 is above the header, and is skipped.",
        "Row 6 repeats the header, and is skipped.",
        "Row 7 has a cell of several lines.",
    ]


def test_a_formula_with_no_saved_value_is_an_error_only_where_it_is_read(empty):
    rows = [["username", "name", "sum"], ["ada", '=A2&"!"'], ["ben", "Ben", "=1+1"], ["=B3"]]
    errors = read(empty, xlsx(rows)).errors
    assert [(error.row, error.field) for error in errors] == [(2, "name"), (4, "username")]
    assert "no saved value" in errors[0].message


def test_a_merged_cell_counts_in_each_of_its_rows(empty):
    rows = [["username", "status"], ["ada", "blocked"], ["ben"], [], ["cy"]]
    assert values(read(empty, xlsx(rows, lambda sheet: sheet.merge_cells("B2:B4")))) == [
        {"username": "ada", "status": "blocked"},
        {"username": "ben", "status": "blocked"},
        {"username": "cy"},
    ]


def test_a_banner_row_is_not_imported_as_a_user(empty):
    table = xlsx([["username", "name"], ["North"], ["ada"]], lambda s: s.merge_cells("A2:B2"))
    assert [error.row for error in read(empty, table).errors] == [2]


@pytest.mark.parametrize("name", ["Mira Chen_x000D_", "Mira_x000D_\nChen", "Mira_x0020_Chen"])
def test_escapes_in_a_workbook_are_decoded(empty, name):
    assert values(read(empty, xlsx([["login", "name"], ["m", name]])))[0]["name"] == "Mira Chen"


def test_hidden_rows_are_read_hidden_sheets_are_not_and_both_are_named(empty):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True
        other = sheet.parent.create_sheet("Old")
        other.append(["username", "name", "group"])
        other.sheet_state = "hidden"

    users = read(empty, xlsx([["username"], ["ada"], ["ben"]], hide))
    assert len(values(users)) == 2
    assert users.notes == [
        "Row 3 is hidden in the sheet, and is read all the same.",
        "Hidden sheets are not read: “Old”.",
    ]


def test_a_profile_field_takes_a_date_and_an_address_of_several_lines(empty):
    empty.apply("lists: {profile_fields: {born: {name: Date of birth}}}")
    rows = [["login", "Date of birth", "Address"], ["ada", date(1985, 12, 10), "1 High St\nLeeds"]]
    assert values(read(empty, xlsx(rows))) == [
        {"username": "ada", "profile.born": "1985-12-10", "profile.address": "1 High St, Leeds"}
    ]


def test_a_table_at_its_limits_is_read(empty):
    table = "title\n" * 29 + "username" + ",x" * 199 + "\nada"
    assert values(read(empty, table)) == [{"username": "ada"}]


@pytest.mark.parametrize(
    ("table", "limit"),
    [
        ("username" + ",x" * 200 + "\nada", "limit of 200 columns"),
        (xlsx([["username"], ["ada", *[None] * 250, "x"]]), "limit of 200 columns"),
        ("title\n" * 30 + "username,group\nada,members", "first 30 filled rows"),
        ("'username','name'\n'ada','Ada'", "straight double"),
        ('"username,name\nada,Ada', "Row 1: It has a quotation mark"),
    ],
    ids=["wide", "wide xlsx", "late header", "single quotes", "open header"],
)
def test_an_unreadable_table_is_refused_with_its_cause(empty, table, limit):
    with pytest.raises(Invalid, match=limit):
        read(empty, table)


def test_an_invalid_profile_value_is_skipped_and_reported(empty):
    users = read(empty, "login,Phone\nada,4.47911E+11")
    assert values(users) == [{"username": "ada"}]
    assert "row 2, column “Phone” is left out. A spreadsheet has rounded it" in users.notes[0]
