"""The network as a change would leave it. Nothing is written while a draft is built."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar, cast

import sqlalchemy as sa

from webapp.catalog.text import quoted
from webapp.catalog.things import Cohort, Thing
from webapp.changes.problems import Conflict, Problem
from webapp.network.actor import Actor
from webapp.network.users import User, user_by_id, users_by_id
from webapp.resolver import Network

Subject = TypeVar("Subject", bound=Thing | User, covariant=True)
AnyThing = TypeVar("AnyThing", bound=Thing)


class Edit(NamedTuple, Generic[Subject]):
    """None stands for not existing."""

    before: Subject | None
    after: Subject | None

    @property
    def subject(self) -> Subject:
        return cast(Subject, self.after or self.before)


class Sweep(NamedTuple):
    """A move of all matching users at once, by cohort."""

    where: sa.ColumnElement[bool]
    move: Callable[[Cohort], Cohort]


class Deed(NamedTuple):
    """Something that is logged but has no image, such as a personal limit or an API token."""

    # `users` or `tokens`.
    shelf: str
    subject_id: int
    name: str
    differences: Sequence[Any]
    write: Callable[[], object]


class Draft:
    def __init__(self, actor: Actor, last_id: int) -> None:
        self.actor = actor
        self.base = actor.network
        self.last_id = last_id
        self.things: dict[int, Thing | None] = {}
        self.users: dict[int, Edit[User]] = {}
        # The users whose brokers a file states. No repair may overrule what it says.
        self.brokers_stated: set[int] = set()
        self.sweep: Sweep | None = None
        # Whoever adds a deed has checked that the actor may do it.
        self.deeds: list[Deed] = []
        # Edits as they were asked for, before repairs added to them. The guard judges these.
        self.asked: list[Edit[Thing]] = []
        self.asked_of_users: list[Edit[User]] = []
        # An undo may overwrite nothing later, and may delete the users whom it finds unused.
        self.is_undo = False
        # It records what time has already done, so its impact is measured from before that.
        self.is_settling = False
        self.problems: list[Problem] = []
        # What goes beyond the request: references cleared, brokerings ended.
        self.side_effects: list[str] = []
        self._network: Network | None = self.base

    def new_id(self) -> int:
        self.last_id += 1
        return self.last_id

    @property
    def network(self) -> Network:
        """Rebuilt after each put, so read it once before a loop that puts."""
        if self._network is None:
            things = {**self.base.things, **self.things}
            self._network = Network(
                {key: thing for key, thing in things.items() if thing}, self.base.moment
            )
        return self._network

    def put(self, thing: Thing) -> None:
        if thing != self._get(thing.id):
            self._network = None
        self.things[thing.id] = thing

    def delete(self, thing: Thing) -> None:
        self.things[thing.id] = None
        self._network = None

    def current(self, seen: AnyThing, *, unchanged: bool = False) -> AnyThing:
        """A thing that was read before the lock was taken, as it stands now."""
        thing = self._get(seen.id)
        _expect(thing, seen, unchanged)
        return cast(AnyThing, thing)

    def current_user(self, seen: User, *, unchanged: bool = False) -> User:
        user = self.users[seen.id].after if seen.id in self.users else user_by_id(seen.id)
        _expect(user, seen, unchanged)
        return cast(User, user)

    def find_users(self, user_ids: Iterable[int]) -> dict[int, User]:
        wanted = set(user_ids)
        drafted = (self.users[each].after for each in wanted & self.users.keys())
        stored = users_by_id(wanted - self.users.keys()) if wanted - self.users.keys() else {}
        return stored | {user.id: user for user in drafted if user}

    def put_user(self, before: User | None, after: User | None) -> None:
        user_id = Edit(before, after).subject.id
        first = self.users[user_id].before if user_id in self.users else before
        self.users[user_id] = Edit(first, after)

    def edits(self) -> list[Edit[Thing]]:
        every = (Edit(self.base.things.get(key), thing) for key, thing in self.things.items())
        return [edit for edit in every if edit.before != edit.after]

    def user_edits(self) -> list[Edit[User]]:
        return [edit for edit in self.users.values() if edit.before != edit.after]

    def _get(self, thing_id: int) -> Thing | None:
        return self.things.get(thing_id, self.base.things.get(thing_id))


Change = Callable[[Draft], object]


def _expect(found: Thing | User | None, seen: Thing | User, unchanged: bool) -> None:
    if found is None:
        raise Conflict([Problem(f"{quoted(seen.name)} was deleted a moment ago.")])
    if unchanged and found.revision != seen.revision:
        message = f"{quoted(seen.name)} was changed a moment ago. Save again to see how."
        raise Conflict([Problem(message)])
