"""Where the benchmarks' databases are: in a folder, or on a PostgreSQL server."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from webapp.config import Config

PREFIX = "grantbook_bench_"


@dataclass(frozen=True)
class Place:
    folder: Path
    # A database of the server, from which others can be created.
    server: sa.URL | None = None

    def home(self, name: str) -> Path:
        return self.folder / ("postgresql" if self.server else "sqlite") / name

    def config(self, name: str) -> Config:
        url = self.server and self.server.set(database=PREFIX + name)
        text = url.render_as_string(hide_password=False) if url else ""
        return Config(self.home(name), text, log_level="warning")

    def create(self, name: str) -> Config:
        """Creates an empty database, replacing any that an earlier run left under that name."""
        self.remove(name)
        self.home(name).mkdir(parents=True)
        if self.server:
            self._run(f"CREATE DATABASE {PREFIX}{name}")
        return self.config(name)

    def remove(self, name: str) -> None:
        shutil.rmtree(self.home(name), ignore_errors=True)
        if self.server:
            self._run(f"DROP DATABASE IF EXISTS {PREFIX}{name} WITH (FORCE)")

    def clear(self) -> None:
        for home in list(self.home("").glob("*")):
            self.remove(home.name)

    @contextmanager
    def scratch(self, name: str) -> Iterator[Config]:
        try:
            yield self.create(name)
        finally:
            self.remove(name)

    def settle(self, name: str) -> None:
        """Does the maintenance that autovacuum would do within minutes of a large load."""
        if self.server:
            self._run("VACUUM ANALYZE", PREFIX + name)

    def version(self) -> str:
        if self.server:
            return f"PostgreSQL {self._run('SHOW server_version').split()[0]}"
        return f"SQLite {sqlite3.sqlite_version}"

    def _run(self, statement: str, database: str | None = None) -> Any:
        assert self.server
        url = self.server.set(database=database)
        engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
        with engine.connect() as connection:
            result = connection.exec_driver_sql(statement)
            return result.scalar() if result.returns_rows else None
