"""Writing many rows with few statements, and none when there is nothing to write."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.schema import CreateTable, DropTable

from webapp.models.database import Id, db, is_pooled, is_sqlite
from webapp.progress import tracked
from webapp.text.messages import gettext

BATCH_SIZE = 5000
# With fewer new rows than this, even a bad query plan is quick enough.
_MIN_ROWS_TO_ANALYZE = 500


def insert_row(model: Any, row: Mapping[str, Any]) -> int:
    """Inserts one row and returns its id."""
    result: Any = db.session.connection().execute(sa.insert(model.__table__), row)
    return int(result.inserted_primary_key[0])


def insert_rows(model: Any, rows: Iterable[Mapping[str, Any]]) -> None:
    table = getattr(model, "__table__", model)
    added = 0
    remaining = tracked(rows, gettext("Storing {table}", table=table.name))
    while batch := list(islice(remaining, BATCH_SIZE)):
        db.session.execute(sa.insert(table), batch)
        added += len(batch)
    analyze_if_grown(table, added)


def insert_selected(model: Any, columns: Iterable[str], query: Any) -> None:
    statement = sa.insert(model.__table__).from_select(list(columns), query)
    result = db.session.connection().execute(statement.execution_options(preserve_rowcount=True))
    analyze_if_grown(model.__table__, result.rowcount)


def analyze_if_grown(table: sa.Table, added: int) -> None:
    """Refreshes PostgreSQL's statistics of a table that has grown by more than a tenth.

    Autovacuum cannot see uncommitted rows. With stale statistics, PostgreSQL reads the whole
    table for each row that it joins or whose references it checks.
    """
    if added < _MIN_ROWS_TO_ANALYZE or is_sqlite():
        return
    size = sa.text("SELECT reltuples FROM pg_class WHERE oid = to_regclass(:name)")
    if added > db.session.execute(size, {"name": table.name}).scalar_one() / 10:
        db.session.execute(sa.text(f'ANALYZE "{table.name}"'))


def check_references_now(*models: Any) -> None:
    """On PostgreSQL, checks the tables' foreign keys so far. They are slow to check at a commit."""
    if not is_sqlite():
        keys = (key for model in models for key in model.__table__.foreign_key_constraints)
        names = ", ".join(f'"{key.name}"' for key in keys)
        for moment in ("IMMEDIATE", "DEFERRED"):  # not a message
            db.session.execute(sa.text(f"SET CONSTRAINTS {names} {moment}"))


def update_rows(model: Any, rows: Iterable[Mapping[str, Any]]) -> None:
    """Updates rows by `id`. All rows must have the same keys."""
    statement = sa.update(model.__table__).where(model.id == sa.bindparam("row_id"))
    remaining = (
        {"row_id" if column == "id" else column: value for column, value in row.items()}
        for row in rows
    )
    while batch := list(islice(remaining, BATCH_SIZE)):
        db.session.execute(statement, batch)


def update_where(model: Any, condition: sa.ColumnElement[bool], **values: Any) -> int:
    """Updates the rows that meet the condition, and returns their number."""
    return _execute_where(sa.update(model.__table__).values(**values), condition)


def delete_where(model: Any, condition: sa.ColumnElement[bool]) -> int:
    return _execute_where(sa.delete(model.__table__), condition)


def _execute_where(statement: sa.Update | sa.Delete, condition: sa.ColumnElement[bool]) -> int:
    if condition is sa.false():
        return 0
    return db.session.connection().execute(statement.where(condition)).rowcount


def insert_missing(model: Any, **values: Any) -> None:
    """Inserts a row, unless it exists or another transaction is inserting it."""
    insert = sqlite.insert if is_sqlite() else postgresql.insert
    db.session.execute(insert(model.__table__).values(**values).on_conflict_do_nothing())


def add_to_rows(model: Any, column: str, amounts: Sequence[tuple[Mapping[str, int], int]]) -> None:
    """Adds each amount to a column of the row that its keys select."""
    if not amounts:
        return
    table = model.__table__
    keys = (table.c[name] == sa.bindparam(f"key_{name}") for name in amounts[0][0])
    statement = (
        sa.update(table).where(*keys).values({column: table.c[column] + sa.bindparam("added")})
    )
    rows = [
        {f"key_{name}": value for name, value in key.items()} | {"added": added}
        for key, added in amounts
    ]
    db.session.execute(statement, rows)


@contextmanager
def temporary_rows(table: sa.Table, rows: Iterable[Mapping[str, Any]]) -> Iterator[None]:
    """Fills a temporary table for the block, so that one statement can join per-row values."""
    db.session.execute(CreateTable(table, if_not_exists=True))
    insert_rows(table, rows)
    yield
    # A pooled session outlives this process, and passes to other clients.
    db.session.execute(DropTable(table) if is_pooled() else sa.delete(table))


def temporary_table(name: str, *columns: sa.Column[Any]) -> sa.Table:
    """Defines a temporary table with these columns and the primary key `id`."""
    key = sa.Column("id", Id, primary_key=True, autoincrement=False)
    return sa.Table(name, sa.MetaData(), key, *columns, prefixes=["TEMPORARY"])
