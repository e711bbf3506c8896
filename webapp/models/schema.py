"""Bringing a database to the schema of this release."""

from functools import cache

import sqlalchemy as sa
from alembic import command
from alembic.config import Config as AlembicConfig
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from webapp.config import CannotStart, resource_folder
from webapp.models.database import db, lock_named, writing


def alembic_config(connection: sa.Connection | None = None) -> AlembicConfig:
    config = AlembicConfig(attributes={"connection": connection})
    config.set_main_option("script_location", str(resource_folder("migrations")).replace("%", "%%"))
    return config


@cache
def known_revisions() -> list[str]:
    """The newest first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return [script.revision for script in scripts.walk_revisions()]


def migrate() -> None:
    """All or nothing, and safe when several workers start at once."""
    if stored_revision() == known_revisions()[0]:
        return
    with writing():
        lock_named("migration")
        command.upgrade(alembic_config(db.session.connection()), "head")


@cache
def table_names(revision: str) -> frozenset[str]:
    """Grantbook's own tables at that revision, found by building it in memory."""
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).connect() as scratch:
        command.upgrade(alembic_config(scratch), revision)
        return frozenset(sa.inspect(scratch).get_table_names())


def any_stored_revision() -> str | None:
    return MigrationContext.configure(db.session.connection()).get_current_revision()


def stored_revision() -> str | None:
    """Refuses one that this release does not know."""
    revision = any_stored_revision()
    if revision and revision not in known_revisions():
        raise CannotStart(
            f"This database was written by a newer release of Grantbook (schema {revision}; this "
            f"release knows up to {known_revisions()[0]}). Upgrade Grantbook, or restore a backup."
        )
    return revision
