"""Connections to SQLite, with explicit transactions and a queue of writers."""

import sqlite3
import time
from contextlib import closing
from typing import Any

import sqlalchemy as sa

from webapp.config import CannotStart
from webapp.text.messages import gettext

MINIMUM_VERSION = (3, 34)
# A large change would spill out of SQLite's usual page cache, which is enough for readers.
_WRITER_CACHE_KB = 32_000
_READER_CACHE_KB = 2_000


def set_up(engine: sa.Engine, lock_wait_seconds: float) -> None:
    _check_library()
    avoid_returning(engine)
    lock_wait_ms = round(lock_wait_seconds * 1000)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, record: object) -> None:
        connection.isolation_level = None
        connection.execute("PRAGMA foreign_keys = ON")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        options = connection.get_execution_options()
        driver: Any = connection.connection.driver_connection
        if not options.get("is_writer"):
            # A plain BEGIN takes no lock and cannot fail, so it can skip SQLAlchemy's overhead.
            driver.execute("BEGIN")
            return
        milliseconds = lock_wait_ms if options["wait_for_lock"] else 50
        driver.execute(f"PRAGMA busy_timeout = {milliseconds}")
        driver.execute(f"PRAGMA cache_size = -{_WRITER_CACHE_KB}")
        connection.info["has_written"] = True
        try:
            connection.exec_driver_sql("BEGIN" if options["locks_later"] else "BEGIN IMMEDIATE")
        finally:
            driver.execute(f"PRAGMA busy_timeout = {lock_wait_ms}")

    @sa.event.listens_for(engine, "checkin")
    def shrink_cache(connection: sqlite3.Connection | None, record: Any) -> None:
        if connection and record.info.pop("has_written", False):
            connection.execute(f"PRAGMA cache_size = -{_READER_CACHE_KB}")


def avoid_returning(engine: sa.Engine) -> None:
    """Turns off RETURNING, which needs SQLite 3.35, so that all versions run the same SQL."""
    dialect = engine.dialect
    dialect.insert_returning = dialect.update_returning = dialect.delete_returning = False


def has_code(error: BaseException | None, code: int) -> bool:
    """Whether the error has this SQLite result code, or an extended form of it."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == code


def switch_to_wal(engine: sa.Engine, lock_wait_seconds: float) -> None:
    """Turns on write-ahead logging. This alters the file, so use it only on Grantbook's own."""
    # The switch ignores the busy timeout, and workers start together.
    deadline = time.monotonic() + lock_wait_seconds
    with closing(engine.raw_connection()) as connection:
        while True:
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                if has_code(error, sqlite3.SQLITE_READONLY):
                    return
                if not has_code(error, sqlite3.SQLITE_BUSY) or time.monotonic() > deadline:
                    raise sa.exc.OperationalError(None, None, error) from error
                time.sleep(0.02)


def can_write(engine: sa.Engine) -> bool:
    """Whether a write succeeds. Only a real write finds a full disk, so one page is rewritten."""
    with closing(engine.raw_connection()) as connection:
        # Waits neither for another writer nor for the disk.
        temporary = {"busy_timeout": 0, "synchronous": "NORMAL"}
        previous = {name: connection.execute(f"PRAGMA {name}").fetchone()[0] for name in temporary}
        try:
            _set_pragmas(connection, temporary)
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            connection.execute(f"PRAGMA user_version = {version}")
        except sqlite3.OperationalError as error:
            # Another connection is writing at this moment.
            return has_code(error, sqlite3.SQLITE_BUSY)
        finally:
            _set_pragmas(connection, previous)
    return True


def _set_pragmas(connection: Any, values: dict[str, Any]) -> None:
    for name, value in values.items():
        connection.execute(f"PRAGMA {name} = {value}")


def _check_library() -> None:
    if sqlite3.sqlite_version_info < MINIMUM_VERSION:
        raise CannotStart(
            gettext(
                "This Python uses SQLite {version}, and Grantbook needs {minimum} or "
                "newer. Upgrade SQLite, or use PostgreSQL.",
                version=_dotted(sqlite3.sqlite_version_info),
                minimum=_dotted(MINIMUM_VERSION),
            )
        )
    with closing(sqlite3.connect(":memory:")) as scratch:
        try:
            scratch.execute("SELECT json('1')")
        except sqlite3.OperationalError:
            raise CannotStart(
                gettext(
                    "This Python's SQLite was built without the JSON functions, which "
                    "Grantbook needs. Use another build, or PostgreSQL."
                )
            ) from None


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
