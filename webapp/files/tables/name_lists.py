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
    """Joins names with commas, and quotes them if the result could be split in another way."""
    joined = ", ".join(names)
    if len(names) > 1 and (is_known(joined) or re.search('[,;|"]', "".join(names))):
        return ", ".join('"' + name.replace('"', '""') + '"' for name in names)
    return joined


def split_names(cell: str, is_known: Callable[[str], bool]) -> list[str]:
    """The names in a cell. If it cannot be split into known names, some returned are unknown."""
    for reading in _simple_readings(cell):
        if reading and all(map(is_known, reading)):
            return reading
    # For each number of leading pieces, up to two ways to read those as known names.
    readings: dict[int, list[list[str]]] = {0: [[]]}
    for start, end, name in _runs(cell):
        if start in readings and is_known(name):
            longer = [[*names, name] for names in readings[start]]
            readings[end] = [*readings.get(end, []), *longer][:2]
    used = max(readings)
    pieces = _pieces(cell)
    if used < len(pieces):
        return [piece[0] for piece in pieces[used:]]
    if len(readings[used]) > 1:
        raise Invalid(
            gettext("It can be split in more than one way. Put each name in quotation marks.")
        )
    return readings[used][0]


def possible_names(cell: str) -> set[str]:
    """Every name that `split_names` may look up for this cell."""
    simple = {name for reading in _simple_readings(cell) for name in reading}
    return simple | {name for _, _, name in _runs(cell)}


def _simple_readings(cell: str) -> Iterator[list[str]]:
    """The cell as one name, as quoted names, and split by ever more kinds of separator."""
    yield [cell]
    if '"' in cell:
        names = (
            quoted.replace('""', '"') or bare.strip() for quoted, bare in _LISTED_NAME.findall(cell)
        )
        yield list(filter(None, names))
    for separators in ("\n", "[;|\n]", _SEPARATOR):
        yield [part.strip() for part in re.split(separators, cell) if part.strip()]


def _pieces(cell: str) -> list[re.Match[str]]:
    """The trimmed texts between separators."""
    return list(re.finditer(r"[^,;|\s](?:[^,;|\n]*[^,;|\s])?", cell))


def _runs(cell: str) -> Iterator[tuple[int, int, str]]:
    """The start, end and text of each run of pieces that could be one name."""
    pieces = _pieces(cell)
    for start, first in enumerate(pieces):
        for end, last in enumerate(pieces[start : start + _MOST_PIECES_IN_A_NAME], start + 1):
            yield start, end, cell[first.start() : last.end()]
