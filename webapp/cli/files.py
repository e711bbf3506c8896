"""The commands that read and write the network file."""

import json
import sys
from pathlib import Path

import click

from webapp.catalog.text import Invalid
from webapp.changes.perform import preview
from webapp.changes.reporting import plan_as_json
from webapp.cli.reviewing import review_and_apply, show
from webapp.cli.running import fail, with_database
from webapp.files import export as exporting
from webapp.files.decoding import refuse_past
from webapp.files.network_file import MAX_BYTES, NetworkFile
from webapp.files.user_import import UserImport
from webapp.network.actor import Actor
from webapp.network.snapshot import current_network

_file = click.argument("file")
_prune = click.option(
    "--prune",
    is_flag=True,
    help="Also delete what the file does not name. Users are removed for good.",
)


@click.command()
@_file
@_prune
@click.option("--json", "as_json", is_flag=True, help="Print the plan as one JSON object.")
@with_database
def plan(file: str, prune: bool, as_json: bool) -> None:
    """Show what applying FILE would change."""
    change = _read(file, prune)
    planned = preview(Actor.operator(), change)
    if not as_json:
        show(planned, change.messages)
        return
    blockers = change.messages(planned.blockers)
    click.echo(json.dumps(plan_as_json(planned) | {"blockers": blockers}))
    if blockers:
        fail(blockers)


@click.command()
@_file
@click.option("--yes", "-y", is_flag=True, help="Do not ask.")
@_prune
@click.option("--comment", default="", help="A note for the history.")
@with_database
def apply(file: str, yes: bool, prune: bool, comment: str) -> None:
    """Make the network equal to FILE, which is YAML or JSON; - is standard input."""
    change = _read(file, prune)
    title = f"Applied {Path(change.name).name}".encode(errors="replace").decode()
    review_and_apply(change, yes=yes, wording=change.messages, title=title, comment=comment)


@click.command()
@with_database
def export() -> None:
    """Print the network as a file."""
    for piece in exporting.export(current_network()):
        click.echo(piece.encode(), nl=False)


@click.command("import-users")
@_file
@click.option("--yes", "-y", is_flag=True, help="Do not ask.")
@with_database
def import_users(file: str, yes: bool) -> None:
    """Create or update the users in FILE, which is CSV or xlsx. It is all or nothing."""
    change = UserImport(*_contents(file))
    review_and_apply(change, yes=yes, wording=change.messages, title="Imported users")


def _read(file: str, prune: bool) -> NetworkFile:
    return NetworkFile(*_contents(file), prune=prune)


def _contents(file: str) -> tuple[bytes, str]:
    if file == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1), "standard input"
    try:
        refuse_past(Path(file).stat().st_size, MAX_BYTES)
        with open(file, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except (OSError, Invalid) as error:
        raise Invalid(f"{file}: {getattr(error, 'strerror', error)}") from None
    return data, file
