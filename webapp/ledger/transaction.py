"""The transaction in which money and holdings move, and how a move is refused."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from webapp.access.actor import Actor
from webapp.models import writing
from webapp.models.database import lock_named
from webapp.network.snapshot import current_network
from webapp.text.reading import Invalid
from webapp.users.records import User, user_by_id

T = TypeVar("T")


class Denied(Exception):
    """`reason` is a word for programs, and `field` the input that the message belongs beside."""

    def __init__(self, reason: str, message: str, field: str = "") -> None:
        super().__init__(message)
        self.reason, self.field = reason, field


@contextmanager
def transacting(actor: Actor) -> Iterator[Actor]:
    """Many of these run side by side, but none beside a change, which might take an account away.

    It yields the actor as they stand once that is certain.
    """
    with writing():
        lock_named("network", shared=True)
        current = actor.reloaded(current_network())
        if current is None:
            raise Denied("user_not_active", "You are no longer an active user.")
        yield current


def fresh(user: User) -> User:
    """A user who was read before the transaction began, as they stand now."""
    if found := user_by_id(user.id):
        return found
    raise Denied("not_found", f"{user.username} was deleted a moment ago.")


def read_input(field: str, reader: Callable[[Any], T], raw: Any) -> T:
    try:
        return reader(raw)
    except Invalid as error:
        raise Denied("invalid", str(error), field) from None
