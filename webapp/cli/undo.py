"""The command that undoes a change."""

import click

from webapp.changes.commands.undo import UndoChange
from webapp.changes.history import undo as undoing
from webapp.cli.common import with_database
from webapp.cli.review import review_and_apply
from webapp.text.messages import gettext
from webapp.text.reading import Invalid


@click.command()
@click.argument("change", type=click.IntRange(1, 2**62), required=False)
@click.option("--yes", "-y", is_flag=True, help="Do not ask.")
@click.option("--comment", default="", help="A note for the history.")
@with_database
def undo(change: int | None, yes: bool, comment: str) -> None:
    """Plan and apply the reverse of CHANGE, by default the latest."""
    number = change or undoing.latest_undoable()
    if number is None:
        raise Invalid(gettext("There is no change to undo."))
    click.echo(gettext("Undoing change {number}.", number=str(number)))
    review_and_apply(
        UndoChange(change_id=number),
        yes=yes,
        comment=comment,
    )
