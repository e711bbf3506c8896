"""Several names in one cell, where a name may itself hold a comma or a semicolon."""

import re
from collections.abc import Callable, Iterator, Sequence

from webapp.text.messages import gettext
from webapp.text.reading import Invalid

_SEPARATOR = "[,;|\n]"
_QUOTED = r'"((?:[^"]++|"")*+)"'
_LISTED_NAME = re.compile(rf"\s*+{_QUOTED} *+(?={_SEPARATOR}|$)|([^,;|\n]+)")
_MOST_PIECES_IN_A_NAME = 8


def join_names(names: Sequence[str], is_known: Callable[[str], bool]) -> str:
    """With commas between, and in quotation marks if they could otherwise be read differently."""
    joined = ", ".join(names)
    if len(names) > 1 and (is_known(joined) or re.search('[,;|"]', "".join(names))):
        return ", ".join('"' + name.replace('"', '""') + '"' for name in names)
    return joined


def split_names(cell: str, is_known: Callable[[str], bool]) -> list[str]:
    """The names in a cell. If no reading has only known names, some of the result are unknown."""
    for reading in _simple_readings(cell):
        if reading and all(map(is_known, reading)):
            return reading
    # By the number of pieces used: up to two ways to read them.
    readings: dict[int, list[list[str]]] = {0: [[]]}
    for start, end, name in _runs(cell):
        if start in readings and is_known(name):
            longer = [[*names, name] for names in readings[start]]
            readings[end] = [*readings.get(end, []), *longer][:2]
    used, pieces = max(readings), _pieces(cell)
    if used < len(pieces):
        return [piece[0] for piece in pieces[used:]]
    if len(readings[used]) > 1:
        raise Invalid(
            gettext("It can be split in more than one way. Put each name in quotation marks.")
        )
    return readings[used][0]


def possible_names(cell: str) -> set[str]:
    """All that `split_names` may ask about."""
    simple = {name for reading in _simple_readings(cell) for name in reading}
    return simple | {name for _, _, name in _runs(cell)}


def _simple_readings(cell: str) -> Iterator[list[str]]:
    yield [cell]
    if '"' in cell:
        found = (
            quoted.replace('""', '"') or bare.strip() for quoted, bare in _LISTED_NAME.findall(cell)
        )
        yield list(filter(None, found))
    for separators in ("\n", "[;|\n]", _SEPARATOR):
        yield [part.strip() for part in re.split(separators, cell) if part.strip()]


def _pieces(cell: str) -> list[re.Match[str]]:
    return list(re.finditer(r"[^,;|\s](?:[^,;|\n]*[^,;|\s])?", cell))


def _runs(cell: str) -> Iterator[tuple[int, int, str]]:
    pieces = _pieces(cell)
    for start, first in enumerate(pieces):
        for end, last in enumerate(pieces[start : start + _MOST_PIECES_IN_A_NAME], start + 1):
            yield start, end, cell[first.start() : last.end()]
