"""The sheets of an xlsx workbook as rows, as a person sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cached_property
from typing import Any

import openpyxl
from defusedxml.ElementTree import iterparse
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from webapp.files.tables.rows import Cell, DoubtfulCell, Row, text_cell, trimmed
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid

MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_UNPACKED_RATIO = 200
_ALWAYS_UNPACKED_BYTES = 20 * 2**20
# Spreadsheets keep 15 digits of a number.
_FIRST_ROUNDED = 10**15
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_NO_VALUE = DoubtfulCell(
    "",
    gettext(
        "It is a formula with no saved value. Open the file in a spreadsheet, and save it again."
    ),
)
_ZERO = DoubtfulCell("0", gettext("It is a formula that gives 0, as it does for lack of a value."))
_MERGED_ACROSS = gettext("It is one cell merged across columns, not a user. Delete the row.")


@dataclass
class _Layout:
    """What openpyxl does not tell when it reads row by row. Places count from 0, rows from 1."""

    hidden_rows: set[int] = field(default_factory=set)
    # By row and place.
    formulas_without_value: dict[int, dict[int, Cell]] = field(default_factory=dict)
    # The last row of each vertically merged cell, by its first row and its place.
    merged_down: dict[int, dict[int, int]] = field(default_factory=dict)
    merged_across: set[tuple[int, int]] = field(default_factory=set)


class Worksheet:
    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self.title: str = sheet.title
        self.is_hidden: bool = sheet.sheet_state != "visible"

    def rows(self, header: Row | None = None) -> Iterator[Row]:
        """The filled rows. A cell that is merged over several rows counts in each."""
        try:
            yield from self._rows()
        except Exception:
            raise Invalid(
                gettext("This workbook is damaged. Save it again as xlsx or CSV.")
            ) from None

    def _rows(self) -> Iterator[Row]:
        layout = self._layout
        # By place: a merged cell from above, and its last row.
        merged: dict[int, tuple[Cell, int]] = {}
        # Some programs write a wrong size, which would cut rows off.
        self._sheet.reset_dimensions()
        for number, row in enumerate(self._sheet.iter_rows(), 1):
            filled = {
                place: shown
                for place, cell in enumerate(row)
                if cell.value is not None and (shown := _displayed_value(cell))
            }
            filled |= layout.formulas_without_value.get(number, {})
            for place, last_row in layout.merged_down.get(number, {}).items():
                merged[place] = filled.get(place, ""), last_row
            if not filled:
                continue
            is_merged_across = len(filled) == 1 and (number, min(filled)) in layout.merged_across
            merged = {
                place: (cell, last_row)
                for place, (cell, last_row) in merged.items()
                if last_row >= number
            }
            filled |= {place: cell for place, (cell, _) in merged.items()}
            cells = trimmed([filled.get(place, "") for place in range(max(filled) + 1)])
            error = _MERGED_ACROSS if is_merged_across else ""
            yield Row(number, cells, error, is_hidden=number in layout.hidden_rows)

    @cached_property
    def _layout(self) -> _Layout:
        layout = _Layout()
        number = 0
        with self._sheet._get_source() as source:
            for _, element in iterparse(source):
                tag = element.tag.rpartition("}")[2]
                if tag == "row":
                    number = int(float(element.get("r", number + 1)))
                    if element.get("hidden") in ("1", "true"):
                        layout.hidden_rows.add(number)
                    if formulas := dict(_formulas_without_value(element)):
                        layout.formulas_without_value[number] = formulas
                    element.clear()
                elif tag == "mergeCell":
                    left, top, right, bottom = (
                        bound or 0 for bound in range_boundaries(element.get("ref"))
                    )
                    if bottom > top:
                        layout.merged_down.setdefault(top, {})[left - 1] = bottom
                    if right > left:
                        layout.merged_across.add((top, left - 1))
        return layout


def worksheets(data: bytes) -> list[Worksheet]:
    limit = min(MAX_UNPACKED_BYTES, max(MAX_UNPACKED_RATIO * len(data), _ALWAYS_UNPACKED_BYTES))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise Invalid(
                    gettext(
                        "Unpacked, this workbook is larger than the limit of {megabytes} MB for a "
                        "file of its size. Save it as CSV.",
                        megabytes=limit // 2**20,
                    )
                )
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Invalid:
        raise
    except Exception:
        raise Invalid(
            gettext("This is not an xlsx workbook, or it is damaged. Save it as xlsx or CSV.")
        ) from None
    return [Worksheet(sheet) for sheet in workbook.worksheets]


def _formulas_without_value(row: Any) -> Iterator[tuple[int, Cell]]:
    namespace = row.tag.removesuffix("row")
    place = -1
    if row.find(f"*/{namespace}f") is None:
        return
    for cell in row:
        place = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else place + 1
        if cell.find(f"{namespace}f") is None or cell.get("t") == "inlineStr":
            continue
        value = cell.findtext(f"{namespace}v")
        if value is None or (not value and cell.get("t") != "str"):
            yield place, _NO_VALUE
        elif value == "0" and cell.get("t", "n") == "n":
            yield place, _ZERO


def _displayed_value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        return text_cell(_ESCAPES.sub(_unescaped, value).replace("\r\n", "\n").replace("\r", "\n"))
    if isinstance(value, date | time | timedelta):
        text = str(value).removesuffix(" 00:00:00")
        reason = gettext(
            "It is the date or time {text}. Type it again, as text.", text=quoted(text)
        )
        return DoubtfulCell(text, reason, is_date=True)
    if isinstance(value, bool) or value != int(value):
        return str(value)
    if abs(value) >= _FIRST_ROUNDED:
        reason = gettext(
            "A spreadsheet rounds a number of more than 15 digits. Type it again, as text."
        )
        return DoubtfulCell(str(int(value)), reason)
    # Under the format 000, a 7 is shown as 007.
    number_format = cell.number_format
    is_zero_padded = not number_format.strip("0")
    return str(int(value)).zfill(len(number_format) if is_zero_padded else 0)


def _unescaped(escapes: re.Match[str]) -> str:
    """A workbook escapes some characters as UTF-16 code units: _x000D_ is a carriage return."""
    return bytes.fromhex(re.sub("[_x]", "", escapes[0])).decode("utf-16-be", "replace")
