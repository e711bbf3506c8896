"""The transaction in which money and holdings move, and how a move is denied."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from webapp.access.actor import Actor
from webapp.models import write_transaction
from webapp.models.database import dry_run_transaction, lock_named
from webapp.network.snapshot import current_network
from webapp.text.messages import gettext
from webapp.text.reading import Invalid
from webapp.users.records import User, user_by_id

T = TypeVar("T")


class Denied(Exception):
    """A payment, or an action on a holding, is not possible.

    `reason` is a code for programs, and `field` the input that the message belongs beside.
    `without_names` is the same message for storing: a purge could not find a user name in it.
    """

    def __init__(
        self, reason: str, message: str, field: str = "", *, without_names: str = ""
    ) -> None:
        super().__init__(message)
        self.reason = reason
        self.message = message
        self.field = field
        self.without_names = without_names or message

    def __str__(self) -> str:
        return self.message


def raise_first(denials: Iterable[Denied]) -> None:
    for denial in denials:
        raise denial


@contextmanager
def transacting(actor: Actor) -> Iterator[Actor]:
    """Opens a transaction, and yields the actor with their current status and rights.

    Many of these run side by side, but none beside a change, which might take an account away.
    """
    with write_transaction():
        lock_named("network", shared=True)
        current = actor.reloaded(current_network())
        if current is None:
            raise Denied("user_not_active", gettext("You are no longer an active user."))
        yield current


def call_as_dry_run(action: Callable[[], T]) -> T:
    """What the action returns. Whatever it writes is rolled back afterwards."""
    with dry_run_transaction():
        return action()


def reload_user(user: User) -> User:
    """The current state of a user who was read before the transaction began."""
    if current := user_by_id(user.id):
        return current
    raise Denied("not_found", gettext("{user} was deleted a moment ago.", user=user.username))


def read_input(field: str, reader: Callable[[Any], T], raw: Any) -> T:
    try:
        return reader(raw)
    except Invalid as error:
        raise Denied("invalid", str(error), field) from None
