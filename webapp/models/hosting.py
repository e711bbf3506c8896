"""Checks that the database meets Grantbook's requirements."""

from pathlib import Path

import sqlalchemy as sa

from webapp.config import CannotStart
from webapp.models import sqlite
from webapp.models.database import LOCK_WAIT_SECONDS, db, is_sqlite
from webapp.text.messages import Joined, gettext

_CAPABILITIES = sa.text("""
SELECT current_user AS role, current_database() AS database,
    current_setting('server_encoding') AS encoding,
    has_database_privilege(current_database(), 'TEMPORARY') AS may_use_temporary,
    has_schema_privilege(current_schema(), 'CREATE') AS may_create,
    coalesce(current_schema(), 'public') AS schema
""")
_IS_WRITABLE = sa.text("""
SELECT current_setting('transaction_read_only') = 'off' AND has_table_privilege('network', 'UPDATE')
""")


def prepare_for_writing(*, creates_tables: bool) -> None:
    """Refuses a database on which some later write would fail. Ends the open transaction."""
    if not is_sqlite():
        _check_postgresql(creates_tables)
    db.session.rollback()
    if is_sqlite():
        sqlite.switch_to_wal(db.engine, LOCK_WAIT_SECONDS)


def _check_postgresql(creates_tables: bool) -> None:
    capabilities = db.session.execute(_CAPABILITIES).one()
    quote = db.engine.dialect.identifier_preparer.quote
    role = quote(capabilities.role)
    errors = []
    if capabilities.encoding != "UTF8":
        errors.append(
            gettext(
                "The database's encoding is {encoding}, and Grantbook needs UTF8 to "
                "store and compare every name. Create one with `createdb --encoding=UTF8 "
                "--template=template0`. `grantbook backup` and `grantbook restore` move "
                "existing data there.",
                encoding=capabilities.encoding,
            )
        )
    if not capabilities.may_use_temporary:
        errors.append(
            gettext(
                "The role {role} may not create temporary tables, which changes need. "
                "Run: GRANT TEMPORARY ON DATABASE {database} TO {role};",
                role=role,
                database=quote(capabilities.database),
            )
        )
    if creates_tables and not capabilities.may_create:
        errors.append(
            gettext(
                "The role {role} may not create tables, which installing, upgrading and "
                "restoring need. Run: GRANT USAGE, CREATE ON SCHEMA {schema} TO {role};",
                role=role,
                schema=quote(capabilities.schema),
            )
        )
    if errors:
        raise CannotStart(Joined(errors, "\n"))


def can_write() -> bool:
    """Whether the database accepts writes. Waits for no writer, and ends the open transaction."""
    if is_sqlite():
        db.session.rollback()
        return sqlite.can_write(db.engine)
    is_writable = bool(db.session.scalar(_IS_WRITABLE))
    if not is_writable:
        # A session can stay read-only after the database has stopped being so.
        db.session.connection().invalidate()
    db.session.rollback()
    return is_writable


def database_identity() -> str:
    """A text that identifies this database, whatever address a process connects by."""
    if is_sqlite():
        file = Path(db.engine.url.database or "")
        # Containers keep different files at the same path.
        return f"{file} {file.stat().st_ino}"
    parts = ["current_database()", "current_schema()"]
    if db.session.scalar(
        sa.text("SELECT has_function_privilege('pg_control_system()', 'EXECUTE')")
    ):
        parts.append("(pg_control_system()).system_identifier")
    return str(db.session.scalar(sa.text(f"SELECT concat_ws(' ', {', '.join(parts)})")))
