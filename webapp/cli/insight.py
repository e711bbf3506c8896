"""The commands that ask who holds a right, and undo a change."""

import click

from webapp.access.actor import Actor
from webapp.changes.commands.undo import UndoChange
from webapp.changes.history import undo as undoing
from webapp.cli.common import with_database
from webapp.cli.review import review_and_apply
from webapp.decisions.holders import holders_of
from webapp.decisions.rights import Right
from webapp.text.reading import Invalid


@click.command()
@click.argument("key")
@click.argument("item", default="")
@with_database
def who(key: str, item: str) -> None:
    """List the users who hold the setting KEY, on any channel.

    ITEM narrows that to a step, an option, a list item, a grid's ROW or ROW:COLUMN, or an amount.
    """
    actor = Actor.system()
    for user in holders_of([Right.read(actor.network, key, item)], actor).users():
        click.echo(user.username)


@click.command()
@click.argument("change", type=click.IntRange(1, 2**62), required=False)
@click.option("--yes", "-y", is_flag=True, help="Do not ask.")
@click.option("--comment", default="", help="A note for the history.")
@with_database
def undo(change: int | None, yes: bool, comment: str) -> None:
    """Plan and apply the reverse of CHANGE, by default the latest."""
    number = change or undoing.latest_undoable()
    if number is None:
        raise Invalid("There is no change to undo.")
    click.echo(f"Undoing change {number}.")
    review_and_apply(
        UndoChange(change_id=number),
        yes=yes,
        title=f"Undid change {number}",
        comment=comment,
    )
