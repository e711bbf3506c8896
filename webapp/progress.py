"""Progress of long loops. It is silent unless a command has asked to show it."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO, TypeVar

T = TypeVar("T")
QUIET_SECONDS = 1.0
_LOOK_EVERY = 1000
_stream: ContextVar[TextIO | None] = ContextVar("progress", default=None)


@contextmanager
def shown_on(stream: TextIO) -> Iterator[None]:
    token = _stream.set(stream)
    try:
        yield
    finally:
        _stream.reset(token)


def tracked(items: Iterable[T], doing: str, total: int | None = None) -> Iterator[T]:
    stream = _stream.get()
    return _reporting(items, doing, total, stream) if stream else iter(items)


def _reporting(items: Iterable[T], doing: str, total: int | None, stream: TextIO) -> Iterator[T]:
    # A terminal's line is rewritten; a log gets a new one now and then.
    is_terminal, due, shown = stream.isatty(), time.monotonic() + QUIET_SECONDS, ""
    try:
        for number, item in enumerate(items, 1):
            yield item
            if number % _LOOK_EVERY == 0 and time.monotonic() >= due:
                shown = f"{doing}: {number:,}" + (f" of {total:,}" if total else "")
                print(shown, end="\r" if is_terminal else "\n", file=stream, flush=True)
                due = time.monotonic() + (0.2 if is_terminal else 5)
    finally:
        if shown and is_terminal:
            print(" " * len(shown), end="\r", file=stream, flush=True)
