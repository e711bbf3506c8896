"""The command that vouches for an account."""

import click

from webapp.access.actor import Actor
from webapp.changes.commands.vouching import VouchFor
from webapp.changes.perform import perform
from webapp.cli.common import named_users, with_database
from webapp.text.messages import gettext


@click.command()
@click.argument("username", metavar="USER")
@with_database
def vouch(username: str) -> None:
    """Confirm that USER is a separate person from whoever set up their login.

    The two can then approve each other's proposals.
    """
    [user] = named_users([username])
    if perform(Actor.system(), VouchFor(user_id=user.id)).change_id:
        message = gettext("{user} now counts as a separate person.", user=user.username)
    else:
        message = gettext("{user} counts as a separate person already.", user=user.username)
    click.echo(message, err=True)
