"""The rows and cells that the CSV and xlsx readers give."""

from typing import NamedTuple

from webapp.files.tables.csv_writer import SPREADSHEET_ARTEFACT, needs_apostrophe
from webapp.text.messages import gettext


class DoubtfulCell(NamedTuple):
    """A cell that may not hold the text that was meant. It is an error only if it is read."""

    shown: str
    reason: str
    # A date is no name, but it is a good value for a profile field.
    is_date: bool = False

    def __str__(self) -> str:
        return self.shown


Cell = str | DoubtfulCell


class Row(NamedTuple):
    # From 1, as a spreadsheet shows it.
    number: int
    # Without the empty ones at the end.
    cells: list[Cell]
    # Why the cells may not line up with their headings.
    error: str = ""
    is_hidden: bool = False
    is_multiline: bool = False

    def cell(self, place: int) -> Cell:
        return self.cells[place] if place < len(self.cells) else ""


def text_cell(text: str) -> Cell:
    """A cell from text: trimmed, and without the escapes that protect it from a spreadsheet."""
    text = text.strip()
    if text.startswith("'") and needs_apostrophe(text):
        return text[1:]
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    if artefact := SPREADSHEET_ARTEFACT.fullmatch(text):
        if artefact["error"]:
            return DoubtfulCell(text, gettext("It is the formula error {text}.", text=text))
        return DoubtfulCell(
            text,
            gettext("A spreadsheet has rounded it to {text}. Type it again, as text.", text=text),
        )
    return text


def trimmed(cells: list[Cell]) -> list[Cell]:
    """Removes the empty cells at the end, in place."""
    while cells and not cells[-1]:
        cells.pop()
    return cells
