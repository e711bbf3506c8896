"""The commands for API tokens."""

import click

from webapp.access.actor import Actor
from webapp.changes.commands.tokens import new_token, revocation_of
from webapp.changes.perform import perform
from webapp.cli.common import named_users, with_database
from webapp.logins.tokens import all_tokens, status_of
from webapp.network.calendar import moment_from, moment_to_json, read_seconds
from webapp.network.snapshot import current_network
from webapp.text.messages import gettext
from webapp.text.reading import read_line, read_name
from webapp.users.records import usernames


@click.group()
def token() -> None:
    """Create, list and revoke API tokens."""


@token.command()
@click.argument("name")
@click.option("--user", help="Act as this user. Without it, the token only asks for decisions.")
@click.option("--expires", metavar="TIME", help="Such as 2030-01-31, or 2030-01-31T18:00.")
@with_database
def create(name: str, user: str | None, expires: str | None) -> None:
    """Print a new token. It is shown only this once."""
    name = read_name(name)
    end = read_seconds(expires) if expires else None
    acting_as = named_users([user])[0] if user is not None else None
    command, secret = new_token(name, acting_as, end)
    perform(Actor.system(), command)
    click.echo(secret)


@token.command("list")
@with_database
def list_tokens() -> None:
    """Print name, status, user, expiry and last use, with tabs between."""
    rows = all_tokens()
    moment = current_network().moment
    names = usernames(row.user_id for row in rows)
    for row in rows:
        times = (
            moment_to_json(moment_from(seconds)) or "never"
            for seconds in (row.expires, row.last_used)
        )
        click.echo(
            "\t".join(
                [
                    row.name,
                    status_of(row, moment),
                    names.get(row.user_id or 0, "(decisions)"),
                    *times,
                ]
            )
        )


@token.command()
@click.argument("name")
@with_database
def revoke(name: str) -> None:
    """Stop a token from working, at once."""
    perform(Actor.system(), revocation_of(read_line(name)))
    click.echo(gettext("The token {name} is revoked.", name=name), err=True)
