"""Fewer garbage collections while a change is planned or applied, or users are counted.

A large plan keeps very many objects alive. Scanning them again and again took a quarter of an
import's time, and nearly doubled that of every other preview.
"""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS_PER_COLLECTION = 500_000


class _Threshold:
    """It is the whole process's, so the first thread raises it and the last one restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._usual = gc.get_threshold()

    @contextmanager
    def raised(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._usual = gc.get_threshold()
                gc.set_threshold(_ALLOCATIONS_PER_COLLECTION, *self._usual[1:])
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    gc.set_threshold(*self._usual)


collecting_garbage_rarely = _Threshold().raised
