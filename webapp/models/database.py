"""Connections and transactions, made to behave alike on SQLite and PostgreSQL.

A reader sees one consistent moment for its whole transaction. A writer sees the latest commits,
and takes its turn through a lock.
"""

import hashlib
import json
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, ClassVar

import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy.dialects import postgresql
from sqlalchemy.orm import DeclarativeBase

from webapp.models import sqlite

LOCK_WAIT_SECONDS = 20

# SQLite numbers rows by itself only in a column that is declared exactly INTEGER.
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


def points_at(column: str, *, cascade: bool = False) -> sa.ForeignKey:
    """Checked at commit, so that a change may write its rows in any order."""
    ondelete = "CASCADE" if cascade else None
    return sa.ForeignKey(column, ondelete=ondelete, deferrable=True, initially="DEFERRED")


def seconds() -> float:
    return time.time()


def now() -> datetime:
    return datetime.fromtimestamp(seconds(), UTC)


def is_sqlite() -> bool:
    return db.engine.dialect.name == "sqlite"


def is_pooled() -> bool:
    """Whether the next transaction may run in another session, as behind PgBouncer."""
    return getattr(db.session.connection().connection.driver_connection, "is_pooled", False)


def among(column: Any, values: Iterable[Any]) -> sa.ColumnElement[bool]:
    """`column IN values` with one parameter, however many values there are."""
    every = list(values)
    if not every:
        return sa.false()
    if is_sqlite():
        each = sa.func.json_each(json.dumps(every)).table_valued("value")
        return column.in_(sa.select(each.c.value))  # type: ignore[no-any-return]
    array = postgresql.ARRAY(sa.Text if isinstance(every[0], str) else sa.BigInteger)
    return column == sa.any_(sa.literal(every, array))  # type: ignore[no-any-return]


def lock_named(name: str, *, shared: bool = False) -> None:
    """Writers who lock the same name take turns, in order of arrival. On SQLite all writers do."""
    if not is_sqlite():
        lock = sa.func.pg_advisory_xact_lock_shared if shared else sa.func.pg_advisory_xact_lock
        key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
        db.session.execute(sa.select(lock(sa.literal(key, sa.BigInteger))))


@contextmanager
def writing(*, wait: bool = True) -> Iterator[None]:
    """One write transaction: committed at the end of the block, or rolled back whole.

    Without `wait`, it fails at once rather than queue behind another SQLite writer.
    """
    session = db.session
    session.rollback()
    options: dict[str, Any] = (
        {"writer": "waits" if wait else "hurries"}
        if is_sqlite()
        else {"isolation_level": "READ COMMITTED"}
    )
    try:
        session.connection(execution_options=options)
        yield
        if session.info.get("is_rehearsal"):
            session.flush()
        else:
            session.commit()
    except BaseException:
        session.rollback()
        raise


@contextmanager
def rehearsing() -> Iterator[None]:
    """A write in this block can be read until the block ends, and is then rolled back."""
    db.session.info["is_rehearsal"] = True
    try:
        yield
    finally:
        del db.session.info["is_rehearsal"]
        db.session.rollback()


def connect(app: Flask, url: str) -> None:
    options: dict[str, Any] = {
        "json_serializer": json.JSONEncoder(separators=(",", ":")).encode,
        "hide_parameters": True,
    }
    if url.startswith("sqlite"):
        options["connect_args"] = {"timeout": LOCK_WAIT_SECONDS}
    else:
        options["isolation_level"] = "REPEATABLE READ"
        # So that the first request after a restart of the server does not fail.
        options["pool_pre_ping"] = True
    app.config.update(SQLALCHEMY_DATABASE_URI=url, SQLALCHEMY_ENGINE_OPTIONS=options)
    db.init_app(app)
    with app.app_context():
        if is_sqlite():
            sqlite.set_up(db.engine, LOCK_WAIT_SECONDS)
        else:
            # Its driver is an optional extra.
            from webapp.models.postgresql import set_up

            set_up(db.engine, LOCK_WAIT_SECONDS)
