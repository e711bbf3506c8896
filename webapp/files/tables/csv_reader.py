"""Reads CSV text as rows, and reports misplaced quotation marks and separators."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

from webapp.files.tables.rows import Cell, DoubtfulCell, Row, text_cell, trimmed
from webapp.text.messages import gettext

_SEPARATORS = ",;\t|"
_SEPARATOR_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_END_MARKER = "\uffff"
_NEVER_CLOSED = gettext("It has a quotation mark that is never closed.")
_TAKES_IN_ROWS = gettext(
    "It has a quotation mark that is not closed on its line, and so takes in the rows "
    "below. Close it or delete it."
)
_STRAY_QUOTE = gettext('It has a stray quotation mark. Within quotation marks, write one as "".')
_CURLY_QUOTES = gettext('Curly quotation marks do not keep a cell together. Use straight ones: ".')
_NOT_SPLIT = gettext(
    "It is all one cell. Separate its cells in the same way as those of the header."
)


class SeparatedText:
    """The text as split by one separator."""

    title = ""

    def __init__(self, text: str, separator: str) -> None:
        self._text = text
        self._separator = separator
        sep = re.escape(separator)
        self._cell = re.compile(
            rf'(?:^|{sep})(?: *+(?P<quoted>"(?:[^"]++|"")*+")(?P<tail>[^{sep}]*+)|[^{sep}]*+)'
        )
        self._curly_pair = re.compile(rf"(?:^|{sep}) *“[^“”\"{sep}]*+{sep}[^“”\"]*+” *(?:{sep}|$)")

    def rows(self, header: Row | None = None) -> Iterator[Row]:
        """The filled rows. Given the header, those below it are checked against its width."""
        width = len(header.cells) if header else 0
        # Whether the header has a space after its separators.
        is_spaced = False
        for number, (record, source, error) in enumerate(self._records(), 1):
            cells = [text_cell(text) for text in record]
            if header and number == header.number:
                is_spaced = f"{self._separator} " in source
            if '"' in source and not error:
                error = self._check_quotes(source, cells, width, is_spaced)
            if "“" in source and not error and self._has_curly_pair(source):
                error = _CURLY_QUOTES
            if len(record) == 1 and width > 1 and not error:
                is_whole_row = any(
                    record[0].count(separator) >= width - 1 for separator in _SEPARATORS
                )
                error = _NOT_SPLIT if is_whole_row else ""
            if trimmed(cells) or error:
                yield Row(number, cells, error, is_multiline="\n" in source)

    def _records(self) -> Iterator[tuple[list[str], str, str]]:
        """Each record, the text that it was read from, and its error."""
        record_lines: list[str] = []

        def lines() -> Iterator[str]:
            # An open quotation mark takes in the rest of the file, and with it this last line.
            for line in chain(io.StringIO(self._text), [_END_MARKER]):
                record_lines.append(line)
                yield line

        reader = csv.reader(
            lines(), delimiter=self._separator, skipinitialspace=self._separator != " "
        )
        try:
            for record in reader:
                if record_lines[-1] is _END_MARKER:
                    if len(record_lines) > 1:
                        yield [], "", _NEVER_CLOSED
                    return
                yield record, "".join(record_lines).removesuffix("\n"), ""
                record_lines.clear()
        except csv.Error:
            too_long = gettext(
                "It has a cell of more than {limit} characters.", limit=csv.field_size_limit()
            )
            yield [], "", _TAKES_IN_ROWS if len(record_lines) > 1 else too_long

    def _check_quotes(self, source: str, cells: list[Cell], width: int, is_spaced: bool) -> str:
        """Returns the row's error, and marks the cells in which text follows the closing quote."""
        matches = list(self._cell.finditer(" " + source))
        for place, match in enumerate(matches):
            if not (tail := (match["tail"] or "").strip()) or place >= len(cells):
                continue
            if "\n" in match["quoted"]:
                return _TAKES_IN_ROWS
            if self._separator in match["quoted"] and len(cells) < width:
                return _STRAY_QUOTE
            written = (match["quoted"] + match["tail"]).strip()
            # Such as: "Bob" Smith
            is_plain_text = '"' not in tail and self._separator not in written
            cells[place] = written if is_plain_text else DoubtfulCell(written, _STRAY_QUOTE)
        if "\n" not in source or width < 2:
            return ""
        # Two stray marks make a valid cell of several lines, which then look like rows.
        # In prose, unlike in most rows, a space follows each comma.
        is_spaced = is_spaced or f"{self._separator} " in source.partition('"')[0]
        between_cells = re.compile(re.escape(self._separator) + ("" if is_spaced else "(?! )"))
        later_lines = source.split("\n")[1:]
        has_whole_row = any(len(between_cells.findall(line)) >= width - 1 for line in later_lines)
        enclosed = ((match["quoted"] or "").partition("\n")[2] for match in matches)
        return _TAKES_IN_ROWS if has_whole_row and any(map(between_cells.search, enclosed)) else ""

    def _has_curly_pair(self, source: str) -> bool:
        return bool(self._curly_pair.search(re.sub(r'"[^"]*"', "", source)))


def split_by_each_separator(text: str) -> list[SeparatedText]:
    """The text split by each possible separator, or only by one that its first line declares."""
    if (declared := _SEPARATOR_DECLARATION.match(text)) and declared[1] != '"':
        return [SeparatedText(text[declared.end() :], declared[1])]
    return [SeparatedText(text, separator) for separator in _SEPARATORS]
