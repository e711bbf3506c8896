"""Writing YAML that every reader, of YAML 1.1 or 1.2, takes for the same text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import yaml

_Dumper = getattr(yaml, "CBaseDumper", yaml.BaseDumper)
_LOOKS_TYPED = re.compile(
    r"|[-+.]?[0-9][0-9a-z_.:+-]*|[0-9]{4}-.*|[-+]?\.(inf|nan)|true|false|yes|no|on|off|y|n|null|~|<<|=",
    re.IGNORECASE,
)
_WIDTH = 1_000_000
_BATCH = 2000


class Block(dict[str, Any]):
    """A mapping that is written a key to a line. A plain dict is written on one line."""


class Stream(NamedTuple):
    """A block whose pairs are made while it is written."""

    pairs: Iterable[tuple[str, Any]]


def emit(key: str, value: Any) -> Iterator[str]:
    """One top-level key."""
    if not isinstance(value, Stream):
        yield _document({key: value})
        return
    pairs = iter(value.pairs)
    yield _document({key: Block(islice(pairs, _BATCH))})
    while batch := Block(islice(pairs, _BATCH)):
        yield _document({key: batch}).partition("\n")[2]


def _document(mapping: Mapping[str, Any]) -> str:
    events = [
        yaml.StreamStartEvent(),
        yaml.DocumentStartEvent(),
        *_events(Block(mapping)),
        yaml.DocumentEndEvent(),
        yaml.StreamEndEvent(),
    ]
    return str(yaml.emit(events, Dumper=_Dumper, allow_unicode=True, width=_WIDTH))


def _events(value: Any) -> Iterator[yaml.Event]:
    if isinstance(value, Mapping):
        yield yaml.MappingStartEvent(None, None, True, flow_style=not isinstance(value, Block))
        for pair in value.items():
            for part in pair:
                yield from _events(part)
        yield yaml.MappingEndEvent()
    elif isinstance(value, list):
        yield yaml.SequenceStartEvent(None, None, True, flow_style=True)
        for entry in value:
            yield from _events(entry)
        yield yaml.SequenceEndEvent()
    elif isinstance(value, str):
        needs_quotes = "\n" in value or _LOOKS_TYPED.fullmatch(value)
        yield yaml.ScalarEvent(
            None, None, (True, True), str(value), style='"' if needs_quotes else None
        )
    else:
        yield yaml.ScalarEvent(None, None, (True, False), str(value).lower())
