"""The whole database as one file that restores into SQLite or PostgreSQL alike.

It is gzipped JSON, a value to a line: a header, then for each table its columns and its rows,
and last a line that marks the end. Tables are read from the database itself and not from the
models, so that a backup of any earlier release is restored at its own schema and then migrated.
"""

import gzip
import json
import secrets
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import IO, Any

import sqlalchemy as sa
from alembic import command
from sqlalchemy.exc import DataError, IntegrityError
from sqlalchemy.schema import AddConstraint, DropConstraint

from webapp.models import EventRow, db, write_transaction
from webapp.models.database import is_database_file, is_sqlite, lock_named, seconds
from webapp.models.hosting import prepare_for_writing
from webapp.models.schema import (
    alembic_config,
    any_stored_revision,
    known_revisions,
    own_table_names,
    stored_revision,
    table_names,
)
from webapp.notifications.events import RESTORED, Event, publish
from webapp.progress import tracked
from webapp.text.messages import gettext
from webapp.text.reading import Invalid

FORMAT = 1
# Migrations write the schema version, and restored login rows would reopen ended sessions.
_SKIPPED_TABLES = ("alembic_version", "login_sessions", "login_attempts")
_BATCH_SIZE = 5000
_FILE_START = b'{"grantbook_backup":'
_DAMAGED = gettext("This is not a Grantbook backup, or it is damaged. Nothing was restored.")


def check_replaceable(file: Path) -> None:
    """Raises Invalid unless the file is absent, empty or an earlier backup."""
    if is_database_file(file):
        raise Invalid(
            gettext("{file} belongs to the database itself. Choose another name.", file=str(file))
        )
    if file.is_file():
        with file.open("rb") as existing:
            if not file.stat().st_size or is_backup(existing):
                return
    if file.exists():
        raise Invalid(
            gettext(
                "{file} exists and is not a backup, so it is kept. Choose another name.",
                file=str(file),
            )
        )


def write_backup(target: IO[bytes]) -> int:
    """Writes a consistent backup without blocking writers. Returns the number of rows."""
    total = 0
    revision = stored_revision()
    if not revision:
        raise Invalid(
            gettext(
                "There is no Grantbook data here. Check GRANTBOOK_HOME and GRANTBOOK_DATABASE_URL."
            )
        )
    with gzip.open(target, "wt", compresslevel=3, encoding="utf-8") as lines:

        def write(value: object) -> None:
            lines.write(
                json.dumps(value, separators=(",", ":"), default=lambda day: day.isoformat()) + "\n"
            )

        write({"grantbook_backup": FORMAT, "schema": revision})
        for table in _reflect_tables(table_names(revision)).values():
            if table.name not in _SKIPPED_TABLES:
                columns = table.columns.keys()
                write({"table": table.name, "columns": columns, "last_id": _last_id(table)})
                rows = db.session.execute(sa.select(table).execution_options(yield_per=_BATCH_SIZE))
                for row in tracked(rows, gettext("Saving {table}", table=table.name)):
                    write(tuple(row))
                    total += 1
        write({"rows": total})
    return total


def is_backup(source: IO[bytes]) -> bool:
    """Whether the file starts like a backup."""
    try:
        with gzip.open(source) as unpacked:
            return unpacked.read(len(_FILE_START)) == _FILE_START
    except (OSError, EOFError, zlib.error):
        return False


def restore_backup(source: IO[bytes], *, replace: bool) -> int:
    """Restores the whole backup or nothing. Returns the number of rows."""
    values = _read_json_lines(source)
    header = next(values, None)
    if not isinstance(header, dict) or "grantbook_backup" not in header:
        raise Invalid(gettext("This is not a Grantbook backup."))
    if header["grantbook_backup"] != FORMAT or header.get("schema") not in known_revisions():
        raise Invalid(
            gettext("This backup was made by a newer release of Grantbook. Upgrade first.")
        )
    try:
        return _restore(values, header["schema"], replace)
    except Invalid:
        raise
    except (KeyError, TypeError, ValueError, DataError, IntegrityError):
        # A damaged file can yield valid JSON, and gzip verifies its checksum only at the end.
        raise Invalid(_DAMAGED) from None


def tables_kept_by_restore() -> list[str]:
    """After a restore: the tables that this release does not know, and therefore left alone."""
    return _unknown_tables(stored_revision())


def _unknown_tables(revision: str | None) -> list[str]:
    """The database's tables that are not Grantbook's at that revision, as far as it is known."""
    return sorted(
        set(sa.inspect(db.session.connection()).get_table_names()) - _own_table_names(revision)
    )


def _own_table_names(revision: str | None) -> frozenset[str]:
    if revision is None:
        return frozenset()
    return table_names(revision) if revision in known_revisions() else own_table_names()


def _restore(values: Iterator[Any], revision: str, replace: bool) -> int:
    # The target is checked before anything is written, and again under the locks.
    _check_target(replace)
    prepare_for_writing(creates_tables=True)
    with write_transaction():
        lock_named("migration")
        lock_named("changes")
        lock_named("network")
        replaced = _check_target(replace)
        with _references_detached(replaced):
            for table in reversed(_reflect_tables(_own_table_names(replaced)).values()):
                table.drop(db.session.connection())
            config = alembic_config(db.session.connection())
            command.upgrade(config, revision)
            db.session.execute(sa.text("DELETE FROM network"))
            total = _load_tables(values, _reflect_tables(table_names(revision)))
            db.session.execute(
                sa.text("UPDATE network SET stamp = :stamp"), {"stamp": secrets.token_hex(8)}
            )
            if not is_sqlite():
                # PostgreSQL alters no table that has checks pending.
                db.session.execute(sa.text("SET CONSTRAINTS ALL IMMEDIATE"))
            command.upgrade(config, "head")
        _publish_restored_event()
    return total


def _publish_restored_event() -> None:
    """Publishes the restore as an event with a higher id than any reader's cursor.

    Readers may have cursors from after the backup, which the restored data does not know of.
    The time in microseconds is above all of those, and still exact as a JSON number.
    """
    events: Any = EventRow.__table__
    _continue_ids_after(events, int(seconds() * 1e6))
    publish([Event(RESTORED, {})])


def _reflect_tables(names: Collection[str]) -> dict[str, sa.Table]:
    """The named tables that exist, each after the tables that it refers to."""
    metadata = sa.MetaData()
    metadata.reflect(db.session.connection(), only=lambda name, _: name in names)
    for table in metadata.tables.values():
        for column in table.columns:
            if isinstance(column.type, sa.JSON):
                column.type = sa.JSON(none_as_null=True)
    return {table.name: table for table in metadata.sorted_tables if table.fullname in names}


def _check_target(replace: bool) -> str | None:
    """Refuses a database that must not be overwritten. Returns its schema revision, if any."""
    revision = any_stored_revision()
    # A newer release's own tables cannot be told from anyone else's, so both are kept.
    is_newer = revision is not None and revision not in known_revisions()
    if not is_newer and (others := _unknown_tables(revision)):
        raise Invalid(
            gettext(
                "This database holds tables that are not Grantbook's: {tables}. Choose "
                "an empty one.",
                tables=", ".join(others),
            )
        )
    is_used = is_newer or (revision and db.session.scalar(sa.text("SELECT revision FROM network")))
    if is_used and not replace:
        raise Invalid(
            gettext("This database is in use. Pass --replace to overwrite Grantbook's data in it.")
        )
    return revision


@contextmanager
def _references_detached(revision: str | None) -> Iterator[None]:
    """Lets Grantbook's tables be made anew while kept tables have foreign keys to them."""
    own_tables = _own_table_names(revision)
    references = [
        key
        for table in _reflect_tables(_unknown_tables(revision)).values()
        for key in table.foreign_key_constraints
        if key.referred_table.fullname in own_tables
    ]
    in_use = {key.table.name for key in references if _has_rows(key.table)}
    if in_use:
        raise Invalid(
            gettext(
                "These tables are unknown to this release, and their rows refer to the "
                "data that a restore replaces: {tables}. Restore into an empty database, "
                "or drop them first if the newer release made them.",
                tables=", ".join(sorted(in_use)),
            )
        )
    # SQLite keeps a foreign key while its target is absent.
    detached = [] if is_sqlite() else references
    for key in detached:
        db.session.execute(DropConstraint(key))
    yield
    for key in detached:
        db.session.execute(AddConstraint(key))


def _has_rows(table: sa.Table) -> bool:
    return bool(db.session.scalar(sa.select(sa.exists().select_from(table))))


def _load_tables(values: Iterator[Any], tables: dict[str, sa.Table]) -> int:
    """Inserts the rows that follow the backup's header. Returns their number."""
    total = 0
    # A table's heading or the end mark. Those are JSON objects, and rows are arrays.
    marker = next(values, None)

    def rows_until_marker() -> Iterator[list[Any]]:
        nonlocal marker
        marker = None
        for value in values:
            if isinstance(value, dict):
                marker = value
                return
            yield value

    while marker and "table" in marker:
        table = tables[marker["table"]]
        last_id = marker["last_id"]
        total += _insert_rows(table, marker["columns"], rows_until_marker())
        if "id" in table.c:
            _continue_ids_after(table, last_id)
    # gzip verifies its checksum only when the file is read to the very end.
    if marker != {"rows": total} or next(values, None) is not None:
        raise Invalid(gettext("This backup is incomplete. Nothing was restored."))
    return total


def _insert_rows(table: sa.Table, columns: list[str], rows: Iterator[list[Any]]) -> int:
    inserted = 0
    parsers = [_value_parser(table.c[column]) for column in columns]
    remaining = tracked(rows, gettext("Restoring {table}", table=table.name))
    while batch := list(islice(remaining, _BATCH_SIZE)):
        records = [
            {
                column: None if value is None else parse(value)
                for column, parse, value in zip(columns, parsers, row, strict=True)
            }
            for row in batch
        ]
        db.session.execute(sa.insert(table), records)
        inserted += len(batch)
    return inserted


def _last_id(table: sa.Table) -> int:
    """The highest id that the database has generated, even if its row was deleted."""
    if "id" not in table.c:
        return 0
    query = (  # not a message
        "SELECT seq FROM sqlite_sequence WHERE name = :name"
        if is_sqlite()
        else "SELECT pg_sequence_last_value(pg_get_serial_sequence(:name, 'id')::regclass)"
    )
    return db.session.scalar(sa.text(query), {"name": table.name}) or 0


def _continue_ids_after(table: sa.Table, last_id: int) -> None:
    last_id = max(last_id, db.session.scalar(sa.select(sa.func.max(table.c.id))) or 0)
    if not last_id:
        return
    statements = (  # not a message
        [
            "DELETE FROM sqlite_sequence WHERE name = :name",
            "INSERT INTO sqlite_sequence VALUES (:name, :id)",
        ]
        if is_sqlite()
        else ["SELECT setval(pg_get_serial_sequence(:name, 'id'), :id)"]
    )
    for statement in statements:
        db.session.execute(sa.text(statement), {"name": table.name, "id": last_id})


def _value_parser(column: sa.Column[Any]) -> Callable[[Any], Any]:
    if isinstance(column.type, sa.DateTime):
        return datetime.fromisoformat
    if isinstance(column.type, sa.Date):
        return date.fromisoformat
    return lambda value: value


def _read_json_lines(source: IO[bytes]) -> Iterator[Any]:
    try:
        with gzip.open(source, "rt", encoding="utf-8") as lines:
            yield from map(json.loads, lines)
    except (OSError, EOFError, ValueError, zlib.error):
        raise Invalid(_DAMAGED) from None
