"""The command that lists who holds a right."""

import click

from webapp.access.actor import Actor
from webapp.cli.common import with_database
from webapp.decisions.holders import holders_of
from webapp.decisions.rights import Right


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
