"""CSV that opens correctly in a spreadsheet, and never runs as a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

# With their full-width forms, which some spreadsheets take for the same.
FORMULA_STARTS = (*"=+-@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_BATCH = 2000


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """In pieces. The byte-order mark is what makes Excel read UTF-8."""
    yield "\ufeff"
    remaining = chain([header], rows)
    while batch := list(islice(remaining, _BATCH)):
        text = io.StringIO()
        # Quoting everything keeps a cell whole where the spreadsheet splits at semicolons.
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(_inert, row) for row in batch)
        yield text.getvalue()


def _inert(value: object) -> str:
    text = "" if value is None else str(value)
    return (
        f"'{text}"
        if text.lstrip().lstrip("'").startswith(FORMULA_STARTS) or text.startswith(("\t", "\r"))
        else text
    )
