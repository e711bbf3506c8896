"""Runs the benchmarks, and prints the table of docs/performance.md."""

import argparse
import os
import platform
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks import checks, growth, memory, pages, serving
from benchmarks.measuring import Result

PARTS: dict[str, Callable[[Path, int], Iterator[Result]]] = {
    "checks": lambda folder, users: checks.measure(folder),
    "http": lambda folder, users: serving.measure(folder),
    "users": pages.by_users,
    "groups": lambda folder, users: pages.by_groups(folder),
    "preview": pages.previews,
    "growth": lambda folder, users: growth.measure(users // 10),
    "memory": memory.measure,
    "weight": lambda folder, users: pages.weight(folder),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--users", type=int, default=1_000_000, help="of the largest network")
    parser.add_argument("--keep", type=Path, help="a folder in which built networks are kept")
    options = parser.parse_args()
    peers = ", ".join(f"{name} {version(name)}" for name in ("django", "cedarpy", "casbin"))
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"SQLite {sqlite3.sqlite_version}; {peers}\n"
    )
    print("| Measure | Seen | Result | Target | |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for part in options.only:
            for result in PARTS[part](options.keep or Path(scratch), options.users):
                print(result.row(), flush=True)


main()
