"""The command that sets a password."""

import sys

import click

from webapp.access.actor import Actor
from webapp.changes.commands.base import Batch, Command
from webapp.changes.commands.logins import EnablePassword, SetPassword, TurnOffTwoStep
from webapp.changes.perform import perform
from webapp.cli.common import end_read_transaction, named_users, with_database
from webapp.logins.passwords import MAX_LENGTH, hash_new
from webapp.text.message_codes import gettext_noop
from webapp.text.messages import Message, gettext
from webapp.text.reading import Invalid
from webapp.users.records import (
    ACTIVE,
    BLOCKED,
    DISABLED,
    PENDING,
    PURGED,
    REMOVED,
    REMOVED_STATUSES,
)

_CAN_NEVER_LOG_IN = {
    REMOVED: gettext_noop("{user} is removed, and can never log in again."),
    PURGED: gettext_noop("{user} is purged, and can never log in again."),
}
_CANNOT_LOG_IN_YET = {
    PENDING: gettext("They are pending, so they cannot log in yet."),
    BLOCKED: gettext("They are blocked, so they cannot log in yet."),
    DISABLED: gettext("They are disabled, so they cannot log in yet."),
}


@click.command()
@click.argument("username", metavar="USER")
@click.option("--reset-totp", is_flag=True, help="Also turn off two-step login.")
@with_database
def passwd(username: str, reset_totp: bool) -> None:
    """Set USER's password, from a prompt or from standard input.

    This also forgives their failed logins, and ends their sessions.
    """
    [user] = named_users([username])
    if user.status in REMOVED_STATUSES:
        raise Invalid(Message(_CAN_NEVER_LOG_IN[user.status], {"user": user.username}))
    end_read_transaction()
    commands: list[Command] = [
        SetPassword(user_id=user.id, password_hash=hash_new(_read_password(), user.username)),
        EnablePassword(user_id=user.id),
    ]
    if reset_totp:
        commands.append(TurnOffTwoStep(user_id=user.id))
    perform(Actor.system(), Batch(commands=tuple(commands)))
    click.echo(gettext("The password of {user} is set.", user=user.username), err=True)
    if user.status != ACTIVE:
        click.echo(_CANNOT_LOG_IN_YET[user.status], err=True)
    if user.login.totp_secret and not reset_totp:
        click.echo(
            gettext("Two-step login is still on. Pass --reset-totp to turn it off."), err=True
        )


def _read_password() -> str:
    if sys.stdin.isatty():
        return str(
            click.prompt(
                gettext("New password"), hide_input=True, confirmation_prompt=True, err=True
            )
        )
    return sys.stdin.readline(MAX_LENGTH + 3).lstrip("\ufeff").rstrip("\r\n")
