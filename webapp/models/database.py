"""Connections and transactions, made to behave alike on SQLite and PostgreSQL.

A reader sees one consistent moment for its whole transaction. A writer sees the latest commits,
and waits for a lock before it writes.
"""

import hashlib
import json
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar

import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy.dialects import postgresql
from sqlalchemy.orm import DeclarativeBase

from webapp.metrics.recorder import timed_lock_wait
from webapp.models import sqlite

LOCK_WAIT_SECONDS = 20

# SQLite generates ids only for a column that is declared exactly INTEGER.
Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
Json = sa.JSON(none_as_null=True)
# Compared byte by byte, so that order and prefix searches are the same on both databases.
Key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


class UtcTime(sa.TypeDecorator[datetime]):
    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value.astimezone(UTC).replace(tzinfo=None) if value else None

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value.replace(tzinfo=UTC) if value else None


class Base(DeclarativeBase):
    metadata = sa.MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        int: Id,
        str: sa.Text,
        datetime: UtcTime,
        dict[str, Any]: Json,
        list[Any]: Json,
    }


db = SQLAlchemy(metadata=Base.metadata, session_options={"expire_on_commit": False})


def deferred_foreign_key(column: str, *, cascade: bool = False) -> sa.ForeignKey:
    """A foreign key that is checked at commit, so that rows may be written in any order."""
    ondelete = "CASCADE" if cascade else None
    return sa.ForeignKey(column, ondelete=ondelete, deferrable=True, initially="DEFERRED")


def seconds() -> float:
    """The current Unix time."""
    return time.time()


def now() -> datetime:
    return datetime.fromtimestamp(seconds(), UTC)


def is_sqlite() -> bool:
    return db.engine.dialect.name == "sqlite"


def is_database_file(file: Path) -> bool:
    """Whether SQLite uses this path. Its side files may be empty or absent at any moment."""
    if not is_sqlite():
        return False
    database = Path(db.engine.url.database or "").resolve()
    suffixes = ("", "-wal", "-shm", "-journal")
    return str(file.resolve()) in [f"{database}{suffix}" for suffix in suffixes]


def close_connections() -> None:
    """Ends the session and closes every pooled connection."""
    db.session.remove()
    db.engine.dispose()


def is_pooled() -> bool:
    """Whether the next transaction may run in another session, as behind PgBouncer."""
    return getattr(db.session.connection().connection.driver_connection, "is_pooled", False)


def is_in(column: Any, values: Iterable[Any]) -> sa.ColumnElement[bool]:
    """`column IN values` with one parameter, however many values there are."""
    value_list = list(values)
    if not value_list:
        return sa.false()
    if is_sqlite():
        value_table = sa.func.json_each(json.dumps(value_list)).table_valued("value")
        return column.in_(sa.select(value_table.c.value))  # type: ignore[no-any-return]
    array = postgresql.ARRAY(sa.Text if isinstance(value_list[0], str) else sa.BigInteger)
    return column == sa.any_(sa.literal(value_list, array))  # type: ignore[no-any-return]


def is_in_selected(column: Any, query: sa.Select[int]) -> sa.ColumnElement[bool]:
    """`column IN query`, read from the column's index. PostgreSQL might otherwise read all rows."""
    if is_sqlite():
        return column.in_(query)  # type: ignore[no-any-return]
    return column == sa.any_(sa.func.array(query.scalar_subquery()))  # type: ignore[no-any-return]


def unindexed(*conditions: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    """The conditions in a form that no index serves, so that the rest of a query picks the plan."""
    return sa.case((sa.and_(*conditions), sa.literal_column("1"))).is_not(None)


def looked_up(row: sa.Select[int]) -> sa.ColumnElement[bool]:
    """EXISTS for a query of at most one row, which PostgreSQL cannot turn into reading them all."""
    return row.scalar_subquery().is_not(None)


def starts_with(column: Any, prefix: str) -> sa.ColumnElement[bool]:
    """As a range, which the index of a `Key` column serves on both databases."""
    return sa.and_(column >= prefix, column < prefix + "\U0010ffff")


def select_numbers(numbers: Iterable[int]) -> sa.Select[int]:
    """A query with a row for each number, in their order. It has one parameter."""
    listed = list(numbers)
    if is_sqlite():
        return sa.select(sa.func.json_each(json.dumps(listed)).table_valued("value").c.value)
    return sa.select(sa.func.unnest(sa.literal(listed, postgresql.ARRAY(sa.BigInteger))))


def lock_named(name: str, *, shared: bool = False) -> None:
    """Takes a lock until the transaction ends. On SQLite, writers already run one at a time."""
    if not is_sqlite():
        lock = sa.func.pg_advisory_xact_lock_shared if shared else sa.func.pg_advisory_xact_lock
        key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
        with timed_lock_wait(name):
            db.session.execute(sa.select(lock(sa.literal(key, sa.BigInteger))))


@contextmanager
def write_transaction(*, wait: bool = True, locks_later: bool = False) -> Iterator[None]:
    """One write transaction: committed at the end of the block, or rolled back whole.

    Without `wait`, it fails at once rather than queue behind another SQLite writer. With
    `locks_later`, SQLite's lock is taken by the first write, before which the block may use only
    temporary tables: what it had read could be outdated by then, and the write would fail.
    """
    session = db.session
    session.rollback()
    options: dict[str, Any]
    if is_sqlite():
        options = {"is_writer": True, "wait_for_lock": wait, "locks_later": locks_later}
    else:
        options = {"isolation_level": "READ COMMITTED"}  # not a message
    try:
        with timed_lock_wait("database"):
            session.connection(execution_options=options)
        yield
        if session.info.get("is_dry_run"):
            session.flush()
        else:
            session.commit()
    except BaseException:
        session.rollback()
        raise


@contextmanager
def dry_run_transaction() -> Iterator[None]:
    """A write in this block can be read until the block ends, and is then rolled back."""
    db.session.info["is_dry_run"] = True
    try:
        yield
    finally:
        del db.session.info["is_dry_run"]
        db.session.rollback()


def _end_session(error: BaseException | None) -> None:
    """The reply is made by now. A connection that was lost since must not turn it into a 500."""
    try:
        db.session.remove()
    except sa.exc.OperationalError:
        # Removing stopped at the rollback, for which SQLAlchemy has discarded the connection.
        db.session.registry.clear()


def connect(app: Flask, url: str) -> None:
    options: dict[str, Any] = {
        "json_serializer": json.JSONEncoder(separators=(",", ":")).encode,
        "hide_parameters": True,
    }
    if url.startswith("sqlite"):
        options["connect_args"] = {"timeout": LOCK_WAIT_SECONDS}
    else:
        options["isolation_level"] = "REPEATABLE READ"  # not a message
        # So that the first request after a restart of the server does not fail.
        options["pool_pre_ping"] = True
    app.config.update(SQLALCHEMY_DATABASE_URI=url, SQLALCHEMY_ENGINE_OPTIONS=options)
    db.init_app(app)
    # Registered later than Flask-SQLAlchemy's own, so that it runs first.
    app.teardown_appcontext(_end_session)
    with app.app_context():
        if is_sqlite():
            sqlite.set_up(db.engine, LOCK_WAIT_SECONDS)
        else:
            # Imported here, because the PostgreSQL driver is an optional extra.
            from webapp.models.postgresql import set_up

            set_up(db.engine, LOCK_WAIT_SECONDS)
