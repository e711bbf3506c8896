"""The commands that back the database up and restore it."""

import os
import tempfile
from pathlib import Path

import click

from webapp.catalog.text import Invalid, counted
from webapp.changes.install import install_builtins
from webapp.cli.running import with_database_as_found
from webapp.files.backup import restore_backup, write_backup


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@with_database_as_found
def backup(file: Path) -> None:
    """Write everything to FILE, consistently, also while serving. It holds secrets."""
    try:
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
    except Invalid as fault:
        raise Invalid(f"{file}: {fault}") from None
    install_builtins()
    click.echo(f"Restored {counted(rows, 'row')}. Everyone must log in again.", err=True)
