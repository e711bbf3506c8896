"""Rows in the form that the database takes, so that little is left to do under a lock."""

import json
import secrets
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from itertools import islice
from typing import Any

import sqlalchemy as sa

from webapp.models.bulk import BATCH_SIZE, analyze_if_grown
from webapp.models.database import db, is_sqlite
from webapp.progress import tracked
from webapp.text.messages import gettext

Row = Mapping[str, Any]


def _moment_to_json(moment: datetime) -> str:
    """Times are stored in UTC, without a zone."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat()


_encode = json.JSONEncoder(separators=(",", ":"), default=_moment_to_json).encode


class PreparedRows:
    """Rows that all have the same keys. They are written once; a second call does nothing."""

    def __init__(self, model: Any, rows: Iterable[Row]) -> None:
        self._table: sa.Table = model.__table__
        self._columns: list[sa.Column[Any]] = []
        self._batches: list[Any] = []
        self._count = 0
        self._staging_table = ""
        remaining = tracked(rows, gettext("Preparing {table}", table=self._table.name))
        convert: Callable[[list[Row]], Any] = self._as_tuples if is_sqlite() else self._as_json
        while batch := list(islice(remaining, BATCH_SIZE)):
            self._columns = [self._table.c[key] for key in batch[0]]
            self._batches.append(convert(batch))
            self._count += len(batch)

    def _as_tuples(self, rows: list[Row]) -> list[tuple[Any, ...]]:
        dialect = db.engine.dialect
        columns = []
        for column in self._columns:
            values = [row[column.key] for row in rows]
            convert = column.type.dialect_impl(dialect).bind_processor(dialect)
            columns.append(list(map(convert, values)) if convert else values)
        return list(zip(*columns, strict=True))

    def _as_json(self, rows: list[Row]) -> tuple[str]:
        names = [(column.name, column.key) for column in self._columns]
        return (_encode([{name: row[key] for name, key in names} for row in rows]),)

    def stage(self) -> None:  # not a message
        """Copies the rows to a temporary table, which needs no lock.

        Write them in the same transaction. From there, that takes about a third less time.
        """
        if not self._batches:
            return
        table = f"staged_{secrets.token_hex(4)}"
        rows = f"SELECT * FROM {self._source()} AS given"
        no_rows = [None] * len(self._columns) if is_sqlite() else ["[]"]
        _execute(f"CREATE TEMPORARY TABLE {table} AS {rows} LIMIT 0", tuple(no_rows))
        for batch in self._batches:
            _execute(f"INSERT INTO {table} {rows}", batch)
        self._staging_table, self._batches = table, []

    def insert(self) -> None:  # not a message
        """The rows must give every column that has no default in the database."""
        added, columns = self._count, ", ".join(self._names())
        self._write(f'INSERT INTO "{self._table.name}" ({columns}) SELECT * FROM', "")
        analyze_if_grown(self._table, added)

    def update(self) -> None:  # not a message
        """Sets the other columns of the rows with these ids."""
        table = f'"{self._table.name}"'
        values = ", ".join(f"{name} = given.{name}" for name in self._names() if name != '"id"')
        self._write(f"UPDATE {table} SET {values} FROM", f"WHERE {table}.id = given.id")

    def _write(self, before_rows: str, after_rows: str) -> None:
        statement = f"{before_rows} {self._source()} AS given {after_rows}"  # not a message
        if self._staging_table:
            _execute(statement)
            _execute(f"DROP TABLE {self._staging_table}")  # not a message
        for batch in self._batches:
            _execute(statement, batch)
        self._staging_table, self._batches, self._count = "", [], 0

    def _source(self) -> str:  # not a message
        if self._staging_table:
            return self._staging_table
        names = self._names()
        if is_sqlite():
            return f"(SELECT {', '.join(f'? AS {name}' for name in names)})"
        records = f'json_populate_recordset(NULL::"{self._table.name}", %s::json)'
        return f"(SELECT {', '.join(names)} FROM {records})"

    def _names(self) -> list[str]:
        return [f'"{column.name}"' for column in self._columns]


def _execute(statement: str, parameters: Any = None) -> None:
    db.session.connection().exec_driver_sql(statement, parameters)
