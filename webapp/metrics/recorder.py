"""What is counted. Every label value is listed here, so nothing that a user typed can be one."""

import hashlib
import time
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, product
from pathlib import Path

from flask import Flask, current_app

from webapp.metrics.shared_counters import SharedCounters

RECORDER_KEY = "grantbook.metrics"
RESULTS = ("allowed", "denied", "invalid")
REQUEST_KINDS = ("decision", "api", "page")
STATUS_CLASSES = ("2xx", "3xx", "4xx", "5xx")
LOCKS = ("database", "changes", "network", "events", "other")
BUCKETS = (0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)

# The index of each counter. A histogram has one for each bucket, for the rest, and for the sum.
_indexes = count()
HISTOGRAM_SIZE = len(BUCKETS) + 2
DECISIONS = {result: next(_indexes) for result in RESULTS}
REQUESTS = {labels: next(_indexes) for labels in product(REQUEST_KINDS, STATUS_CLASSES)}
DURATIONS = {kind: [next(_indexes) for _ in range(HISTOGRAM_SIZE)] for kind in REQUEST_KINDS}
LOCK_WAITS = {lock: [next(_indexes) for _ in range(HISTOGRAM_SIZE)] for lock in LOCKS}
_COUNTERS = next(_indexes)


class Recorder:
    def __init__(self, home: Path, installation: str) -> None:
        # Neither another installation nor a release with other counters may share the files.
        layout = (installation, DECISIONS, REQUESTS, DURATIONS, LOCK_WAITS, BUCKETS)
        name = hashlib.sha256(repr(layout).encode()).hexdigest()[:16]
        self.counters = SharedCounters(home / "metrics" / name, _COUNTERS)

    def count_decisions(self, allowed: int, denied: int, invalid: int) -> None:
        self._add(
            (DECISIONS["allowed"], allowed),
            (DECISIONS["denied"], denied),
            (DECISIONS["invalid"], invalid),
        )

    def count_request(self, kind: str, status: int, seconds: float) -> None:
        request = REQUESTS[kind, STATUS_CLASSES[status // 100 - 2]]
        self._add((request, 1), *_observation(DURATIONS[kind], seconds))

    def count_lock_wait(self, lock: str, seconds: float) -> None:
        self._add(*_observation(LOCK_WAITS.get(lock) or LOCK_WAITS["other"], seconds))

    def _add(self, *amounts: tuple[int, float]) -> None:
        try:
            self.counters.add(*amounts)
        except OSError:
            # A new worker on a full disk must still serve.
            return


def recorder_of(app: Flask) -> Recorder | None:
    """None while metrics are off, and in commands."""
    recorder: Recorder | None = app.extensions.get(RECORDER_KEY)
    return recorder


@contextmanager
def timed_lock_wait(lock: str) -> Iterator[None]:
    start = time.perf_counter()
    try:
        yield
    finally:
        if recorder := recorder_of(current_app):
            recorder.count_lock_wait(lock, time.perf_counter() - start)


def _observation(histogram: list[int], seconds: float) -> tuple[tuple[int, float], ...]:
    return (histogram[bisect_left(BUCKETS, seconds)], 1), (histogram[-1], seconds)
