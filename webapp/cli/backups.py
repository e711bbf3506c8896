"""The commands that back the database up and restore it."""

import os
import tempfile
from pathlib import Path

import click

from webapp.changes.install import install_builtins
from webapp.cli.common import with_database_as_found
from webapp.files.backup import is_backup, restore_backup, unknown_tables, write_backup
from webapp.models.database import db, is_sqlite
from webapp.models.schema import stored_revision
from webapp.text.reading import Invalid, counted


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@with_database_as_found
def backup(file: Path) -> None:
    """Write everything to FILE, consistently, also while serving. It holds secrets."""
    try:
        _check_replaceable(file)
        # Only a finished backup takes the name, so a failed one never replaces a good one.
        with tempfile.TemporaryDirectory(dir=file.parent, prefix=".grantbook-") as folder:
            draft = Path(folder) / "backup"
            draft.touch(0o600)
            with draft.open("wb") as target:
                rows = write_backup(target)
                target.flush()
                os.fsync(target.fileno())
            draft.replace(file)
    except OSError as error:
        raise Invalid(f"Cannot write {file}: {error.strerror}.") from None
    click.echo(f"Saved {counted(rows, 'row')} to {file}.", err=True)


def _check_replaceable(file: Path) -> None:
    # SQLite's own files may be empty, or absent, at this moment.
    database = Path(db.engine.url.database or "").resolve()
    own = [f"{database}{end}" for end in ("", "-wal", "-shm", "-journal")] if is_sqlite() else []
    if str(file.resolve()) in own:
        raise Invalid(f"{file} belongs to the database itself. Choose another name.")
    if file.is_file():
        with file.open("rb") as existing:
            if not file.stat().st_size or is_backup(existing):
                return
    if file.exists():
        raise Invalid(f"{file} exists and is not a backup, so it is kept. Choose another name.")


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Overwrite a database that is in use.")
@with_database_as_found
def restore(file: Path, replace: bool) -> None:
    """Load a backup into the configured database, which may be of the other sort."""
    try:
        with file.open("rb") as source:
            rows = restore_backup(source, replace=replace)
    except OSError as error:
        raise Invalid(f"Cannot read {file}: {error.strerror}.") from None
    except Invalid as error:
        raise Invalid(f"{file}: {error}") from None
    install_builtins()
    click.echo(f"Restored {counted(rows, 'row')}. Everyone must log in again.", err=True)
    if kept := unknown_tables(stored_revision()):
        click.echo(
            f"These tables are unknown to this release, and were kept: {', '.join(kept)}. "
            "If the newer release made them, drop them before you upgrade again.",
            err=True,
        )
