"""CSV and xlsx files as rows of text under a header, however they were saved or typed."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from itertools import chain, islice
from typing import Any, NamedTuple

from webapp.catalog.text import Invalid, did_you_mean, fold, listed, quoted
from webapp.files.csv_out import FORMULA_STARTS
from webapp.files.decoding import decode, refuse_past

MAX_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 200
_HEADER_WITHIN = 30
_SEPARATORS = ",;\t|"
_END = "\uffff"
# Starts a cell that a spreadsheet holds as a date. No real cell starts so.
_DATE = "\0"
_FORMULA_ERROR = re.compile(r"#(N/A|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!|NAME\?)")

Numbered = tuple[int, list[str]]
# A sheet's name, where there are sheets, and its rows.
Reading = tuple[str, Iterator[Numbered]]


class Table(NamedTuple):
    # By field: the place of its column, and its heading as written.
    columns: dict[str, tuple[int, str]]
    # On the columns and sheets that are not read, and on an encoding that was guessed.
    notes: list[str]
    width: int
    rows: Iterator[Numbered]


def read_table(data: bytes, headings: Mapping[str, str]) -> Table:
    """`headings` maps what a column may be called to its field. Rows count from 1, as shown."""
    refuse_past(len(data), MAX_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Invalid("This is an old or password-protected Excel file. Save it as xlsx or CSV.")
    known = {_plain(heading): field for heading, field in headings.items()}
    text, notes = (None, []) if data.startswith(b"PK\x03\x04") else decode(data)
    readings = _sheets(data) if text is None else _splittings(text)
    best: tuple[int, Numbered, Iterator[Numbered], str] | None = None
    filled_sheets = []
    for sheet, rows in readings:
        start = list(islice(rows, _HEADER_WITHIN))
        filled_sheets += [sheet] if start and sheet else []
        for place, row in enumerate(start):
            score = len({known[_plain(cell)] for cell in row[1] if _plain(cell) in known})
            if score > (best[0] if best else 0):
                best = score, row, chain(start[place + 1 :], rows), sheet
    if best is None:
        raise Invalid(
            "No header row was found. It needs columns such as: "
            f"{', '.join(dict.fromkeys(headings.values()))}."
        )
    table = _table(*best[1], best[2], known)
    if unread := [quoted(each) for each in filled_sheets if each != best[3]]:
        table.notes.append(f"Only the sheet {quoted(best[3])} is read, not {listed(unread)}.")
    table.notes.extend(notes)
    return table


def _table(
    number: int, header: list[str], rows: Iterator[Numbered], known: Mapping[str, str]
) -> Table:
    columns: dict[str, tuple[int, str]] = {}
    ignored = []
    for place, heading in enumerate(header):
        field = known.get(_plain(heading))
        if field in columns:
            raise Invalid(
                f"Row {number}: the columns {quoted(columns[field][1])} and {quoted(heading)} "
                "mean the same."
            )
        if field:
            columns[field] = place, heading
        elif heading:
            hint = did_you_mean(heading, set(known.values()))
            ignored.append(f"The column {quoted(heading)} is ignored.{hint}")
    return Table(columns, ignored, len(header), (row for row in rows if row[1] != header))


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


def _splittings(text: str) -> Iterator[Reading]:
    """The text as split by each separator; the one that yields the best header is the right one."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    for separator in declared[1] if declared else _SEPARATORS:
        yield "", _filled(_records(text[declared.end() if declared else 0 :], separator))


def _records(text: str, separator: str) -> Iterator[list[str]]:
    # An open quotation mark swallows the rest of the file, and with it this last line.
    lines = chain(io.StringIO(text), [_END])
    with suppress(csv.Error):
        for record in csv.reader(lines, delimiter=separator, skipinitialspace=separator != " "):
            if record and record[-1].endswith(_END):
                if record == [_END]:
                    return
                break
            yield record
    # The wrong separator can make this of a good file, so it is reported only if this one wins.
    yield ["It has a quotation mark that is never closed, or a huge cell.\0"]


def _sheets(data: bytes) -> Iterator[Reading]:
    # Imported here, since it is slow to load and seldom needed.
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(MAX_UNPACKED_BYTES, max(200 * len(data), 20 * 2**20)):
            raise Invalid("Unpacked, this workbook is larger than the limit.")
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Invalid:
        raise
    except Exception:
        raise Invalid(
            "This is not an xlsx workbook, or it is damaged. Save it as xlsx or CSV."
        ) from None
    for sheet in workbook.worksheets[:20]:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # type: ignore[attr-defined,unused-ignore]
            yield sheet.title, _filled(_cells(sheet.iter_rows()))


def _cells(rows: Iterable[Iterable[Any]]) -> Iterator[list[str]]:
    try:
        yield from ([_shown(cell) for cell in islice(row, MAX_COLUMNS + 1)] for row in rows)
    except Exception:
        raise Invalid("This workbook is damaged. Save it again as xlsx or CSV.") from None


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, date | time | timedelta):
        return _DATE + str(value).removesuffix(" 00:00:00")
    if isinstance(value, bool) or value != int(value):
        return str(value)
    # Under the format 000, a 7 is seen as 007.
    digits = cell.number_format
    return str(int(value)).zfill(0 if digits.strip("0") else len(digits))


def as_text(cell: str) -> str:
    """Refuses what a spreadsheet has put in place of the text that was meant."""
    if cell.startswith(_DATE):
        raise Invalid(f"It is the date or time {quoted(cell[1:])}. Type it again, as text.")
    if cell.startswith("#") and _FORMULA_ERROR.fullmatch(cell):
        raise Invalid(f"It is the formula error {cell}.")
    return cell


def _filled(records: Iterable[list[str]]) -> Iterator[Numbered]:
    for number, record in enumerate(records, 1):
        if number > MAX_ROWS:
            raise Invalid(f"The file has more than the limit of {MAX_ROWS:,} rows.")
        cells = [_unguarded(cell.strip()) for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            cells = [f"It has more than the limit of {MAX_COLUMNS} columns.\0"]
        if cells:
            yield number, cells


def unreadable(cells: list[str]) -> str:
    """Why a row could not be split, if it could not. No real cell ends in a NUL."""
    return cells[0][:-1] if cells[0].endswith("\0") else ""


def _unguarded(cell: str) -> str:
    """Without the apostrophe by which an export keeps a cell from being a formula."""
    return (
        cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_STARTS) else cell
    )
