"""The commands that back the database up and restore it."""

import os
import tempfile
from pathlib import Path

import click

from webapp.changes.install import install_builtins
from webapp.cli.common import with_database_as_found
from webapp.files.backup import (
    check_replaceable,
    restore_backup,
    tables_kept_by_restore,
    write_backup,
)
from webapp.text.messages import gettext, ngettext
from webapp.text.reading import Invalid


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@with_database_as_found
def backup(file: Path) -> None:
    """Write everything to FILE, consistently, also while serving. It holds secrets."""
    try:
        check_replaceable(file)
        # Only a finished backup takes the name, so a failed one never replaces a good one.
        with tempfile.TemporaryDirectory(dir=file.parent, prefix=".grantbook-") as folder:
            unfinished = Path(folder) / "backup"
            unfinished.touch(0o600)
            with unfinished.open("wb") as target:
                rows = write_backup(target)
                target.flush()
                os.fsync(target.fileno())
            unfinished.replace(file)
    except OSError as error:
        raise Invalid(
            gettext("Cannot write {file}: {reason}.", file=str(file), reason=str(error.strerror))
        ) from None
    click.echo(
        ngettext(
            "Saved {count} row to {file}.", "Saved {count} rows to {file}.", rows, file=str(file)
        ),
        err=True,
    )


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Overwrite a database that is in use.")
@with_database_as_found
def restore(file: Path, replace: bool) -> None:
    """Load a backup into the configured database, which may be SQLite or PostgreSQL."""
    try:
        with file.open("rb") as source:
            rows = restore_backup(source, replace=replace)
    except OSError as error:
        raise Invalid(
            gettext("Cannot read {file}: {reason}.", file=str(file), reason=str(error.strerror))
        ) from None
    except Invalid as error:
        raise Invalid(gettext("{file}: {message}", file=str(file), message=error.message)) from None
    install_builtins()
    click.echo(
        ngettext(
            "Restored {count} row. Everyone must log in again.",
            "Restored {count} rows. Everyone must log in again.",
            rows,
        ),
        err=True,
    )
    if kept := tables_kept_by_restore():
        click.echo(
            gettext(
                "These tables are unknown to this release, and were kept: {tables}. If "
                "the newer release made them, drop them before you upgrade again.",
                tables=", ".join(kept),
            ),
            err=True,
        )
