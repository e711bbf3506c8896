"""CSV that opens correctly in a spreadsheet, and never runs as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice

# With their full-width forms, which some spreadsheets take for the same.
_FORMULA_STARTS = (*"=+-@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
# What a spreadsheet leaves in place of a value: an error, or a long number that it has rounded.
SPREADSHEET_ARTEFACT = re.compile(
    r"(?P<error>#(N/A|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!|NAME\?))|[0-9][.,][0-9]+E\+[0-9]{2}"
)
_BATCH_SIZE = 2000


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Yields the CSV in chunks, after the byte-order mark that makes Excel read UTF-8."""
    yield "\ufeff"
    remaining = chain([header], rows)
    while batch := list(islice(remaining, _BATCH_SIZE)):
        text = io.StringIO()
        # Quoting everything keeps a cell whole where the spreadsheet splits at semicolons.
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(
            map(_escape_formula, row) for row in batch
        )
        yield text.getvalue()


def needs_apostrophe(text: str) -> bool:
    """Whether a spreadsheet would run the text, or an import take it for a damaged value."""
    bare = text.lstrip().lstrip("'")
    return bare.startswith(_FORMULA_STARTS) or bool(SPREADSHEET_ARTEFACT.fullmatch(bare))


def _escape_formula(value: object) -> str:
    # A negative number is no formula, and must stay a number to be summed.
    if isinstance(value, Decimal):
        return f"{value:f}"
    text = "" if value is None else str(value)
    return f"'{text}" if needs_apostrophe(text) or text.startswith(("\t", "\r")) else text
