"""What all commands share: the database, and turning refusals into messages and exit status 1."""

import errno
import functools
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, ParamSpec

import click
from flask import g
from sqlalchemy.exc import DBAPIError

from webapp import progress
from webapp.access.user_queries import usernames_from
from webapp.changes.problems import Refused
from webapp.config import CannotStart
from webapp.models.database import close_connections, db
from webapp.notifications import mail
from webapp.runtime import bare_app
from webapp.text.messages import gettext, quoted, sentences
from webapp.text.names import sort_key
from webapp.text.reading import Invalid
from webapp.text.suggestions import did_you_mean
from webapp.users.records import User, user_by_name

P = ParamSpec("P")


def fail(messages: Iterable[object]) -> NoReturn:
    for message in messages:
        click.echo(str(message), err=True)
    raise click.exceptions.Exit(1)


@contextmanager
def refusals() -> Iterator[None]:
    try:
        yield
    except (CannotStart, Invalid) as error:
        fail(error.args)
    except Refused as refused:
        fail(refused.problems)
    except DBAPIError as error:
        fail(
            [
                gettext(
                    "The database failed, and the change is either whole or absent: {reason}",
                    reason=str(error.orig),
                )
            ]
        )
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        # Python would try to write what is left once more as it exits.
        with suppress(OSError):
            sys.stdout.close()
        fail([gettext("The output is incomplete: {reason}.", reason=str(error.strerror))])


def with_database(command: Callable[P, None], *, prepare: bool = True) -> Callable[P, None]:
    @functools.wraps(command)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        with refusals(), bare_app(prepare=prepare).app_context(), progress.shown_on(sys.stderr):
            try:
                command(*args, **kwargs)
                if g.get("has_mail"):
                    mail.deliver()
            finally:
                close_connections()

    return run


def with_database_as_found(command: Callable[P, None]) -> Callable[P, None]:
    """Like `with_database`, but neither creates nor migrates the schema."""
    return with_database(command, prepare=False)


def end_read_transaction() -> None:
    """Call before waiting for a person, so that no database snapshot is held meanwhile."""
    db.session.rollback()


def named_users(names: Iterable[str]) -> list[User]:
    lookups = [(name, user_by_name(name)) for name in names]
    if unknown := [name for name, user in lookups if user is None]:
        raise Invalid(*map(_unknown_user_error, unknown))
    return [user for _, user in lookups if user]


def _unknown_user_error(name: str) -> str:
    return sentences(
        gettext("There is no user {name}.", name=quoted(name)), _suggest_username(name)
    )


def _suggest_username(name: str) -> str:
    start = sort_key(name)[:1]
    if not start.isprintable():
        return ""
    return did_you_mean(name, usernames_from(start, limit=2000))
