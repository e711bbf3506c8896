"""Recognising a Grantbook database, and bringing it to the schema of this release."""

import sqlite3
from functools import cache
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config as AlembicConfig
from alembic.script import ScriptDirectory

from webapp.config import CannotStart, current_config, resource_folder
from webapp.models.database import db, is_sqlite, lock_named, write_transaction
from webapp.models.hosting import prepare_for_writing
from webapp.models.sqlite import avoid_returning, has_code
from webapp.text.messages import gettext, sentences

# Every release keeps these columns of `network`: they tell its database from anyone else's.
_IDENTIFYING_COLUMNS = {"revision", "stamp", "last_id"}
_NO_DATABASE = gettext("The file is not a database that SQLite can read.")


def alembic_config(connection: sa.Connection | None = None) -> AlembicConfig:
    config = AlembicConfig(attributes={"connection": connection})
    config.set_main_option("script_location", str(resource_folder("migrations")).replace("%", "%%"))
    return config


@cache
def known_revisions() -> list[str]:
    """The schema revisions of this release, newest first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return [script.revision for script in scripts.walk_revisions()]


def migrate() -> None:
    """Upgrades the schema in one transaction. Safe when several workers start at once."""
    is_current = stored_revision() == known_revisions()[0]
    prepare_for_writing(creates_tables=not is_current)
    if is_current:
        return
    with write_transaction():
        lock_named("migration")
        command.upgrade(alembic_config(db.session.connection()), "head")


@cache
def table_names(revision: str) -> frozenset[str]:
    """Grantbook's own tables at that revision, found by building it in memory."""
    engine = sa.create_engine("sqlite://", poolclass=sa.NullPool)
    avoid_returning(engine)
    with engine.connect() as scratch:
        command.upgrade(alembic_config(scratch), revision)
        return frozenset(sa.inspect(scratch).get_table_names())


def own_table_names() -> frozenset[str]:
    """The tables of this release and of every earlier one."""
    return frozenset().union(*map(table_names, known_revisions()))


def any_stored_revision() -> str | None:
    """The schema revision, known to this release or not. None if Grantbook is not installed.

    Refuses another application's database.
    """
    names = _stored_names()
    if "network" in names and _column_names("network") >= _IDENTIFYING_COLUMNS:
        return _recorded_revision(names)
    # Many applications use Alembic, so its version table does not show whose database this is.
    taken = {name for name in names if name.lower() in own_table_names()}
    if taken:
        raise _foreign_database_error(
            gettext(
                "It has tables that are not Grantbook's: {tables}.", tables=", ".join(sorted(taken))
            )
        )
    return None


def _stored_names() -> set[str]:
    """The names of the database's tables and views."""
    # SQLite would take a file of one byte for an empty database, and overwrite it.
    if is_sqlite() and (file := Path(db.engine.url.database or "")).is_file():
        if file.stat().st_size == 1:
            raise _foreign_database_error(_NO_DATABASE)
    try:
        inspector = sa.inspect(db.session.connection())
        return {*inspector.get_table_names(), *inspector.get_view_names()}
    except sa.exc.DatabaseError as error:
        if has_code(error.orig, sqlite3.SQLITE_NOTADB):
            raise _foreign_database_error(_NO_DATABASE) from None
        raise


def _column_names(table: str) -> set[str]:
    return {column["name"] for column in sa.inspect(db.session.connection()).get_columns(table)}


def _recorded_revision(names: set[str]) -> str:
    query = sa.text("SELECT version_num FROM alembic_version")
    revisions = db.session.scalars(query).all() if "alembic_version" in names else []
    if len(revisions) != 1:
        raise CannotStart(
            gettext(
                "This database has Grantbook's tables, but {number} schema versions in "
                "alembic_version instead of one. Another application may have changed "
                "that table. Repair it, or restore a backup into an empty database.",
                number=len(revisions),
            )
        )
    return str(revisions[0])


def _foreign_database_error(evidence: str) -> CannotStart:
    config = current_config()
    if config.database_url:
        error = gettext(
            "The database that GRANTBOOK_DATABASE_URL names is someone else's, not Grantbook's."
        )
    else:
        error = gettext(
            "The database in {home} (GRANTBOOK_HOME) is someone else's, not Grantbook's.",
            home=str(config.home),
        )
    advice = gettext("Nothing was changed. Give Grantbook an empty database of its own.")
    return CannotStart(sentences(error, evidence, advice))


def stored_revision() -> str | None:
    """The database's schema revision. Refuses one that this release does not know."""
    revision = any_stored_revision()
    if revision and revision not in known_revisions():
        raise CannotStart(
            gettext(
                "This database was written by a newer release of Grantbook (schema "
                "{stored}; this release knows up to {known}). Upgrade Grantbook, or "
                "restore a backup.",
                stored=revision,
                known=known_revisions()[0],
            )
        )
    return revision
