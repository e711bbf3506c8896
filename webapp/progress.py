"""Progress of long loops. It is silent unless a command has asked to show it."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO, TypeVar

from webapp.text.messages import gettext

T = TypeVar("T")
QUIET_SECONDS = 1.0
_ITEMS_PER_CLOCK_CHECK = 1000
_stream: ContextVar[TextIO | None] = ContextVar("progress", default=None)


@contextmanager
def shown_on(stream: TextIO) -> Iterator[None]:
    token = _stream.set(stream)
    try:
        yield
    finally:
        _stream.reset(token)


def tracked(items: Iterable[T], task: str, total: int | None = None) -> Iterator[T]:
    """Yields the items, and reports under the label `task` once the loop has become slow."""
    stream = _stream.get()
    return _reporting(items, task, total, stream) if stream else iter(items)


def _reporting(items: Iterable[T], task: str, total: int | None, stream: TextIO) -> Iterator[T]:
    # A terminal's line is rewritten; a log gets a new one now and then.
    is_terminal = stream.isatty()
    due = time.monotonic() + QUIET_SECONDS
    shown = ""
    try:
        for number, item in enumerate(items, 1):
            yield item
            if number % _ITEMS_PER_CLOCK_CHECK == 0 and time.monotonic() >= due:
                shown = _progress_line(task, number, total)
                print(shown, end="\r" if is_terminal else "\n", file=stream, flush=True)
                due = time.monotonic() + (0.2 if is_terminal else 5)
    finally:
        if shown and is_terminal:
            print(" " * len(shown), end="\r", file=stream, flush=True)


def _progress_line(task: str, number: int, total: int | None) -> str:
    if total:
        return gettext("{task}: {number} of {total}", task=task, number=number, total=total)
    return gettext("{task}: {number}", task=task, number=number)
