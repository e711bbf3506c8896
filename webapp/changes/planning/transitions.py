"""Who a change moves, by cohort: users are counted and selected in SQL, never one by one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import Cohort
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.moving import Moving
from webapp.decisions.classes.user_class import UserClass, bits_in
from webapp.models import UserRow, is_in
from webapp.users.records import HOLDING_STATUSES, REMOVED_STATUSES, User, any_user


class MovedClass(NamedTuple):
    moving: Moving
    user_class: UserClass


class Transition(NamedTuple):
    """A batch of users whom a change treats alike: all go from one cohort to another.

    A cohort is a group together with individual assignments, so its users share one active
    product. The two cohorts are equal when only products or groups are edited. A batch holds
    either users whom the change edits one by one (`user_ids`), or all the other users of a stored
    cohort (`cohort_id`) or of a class of cohorts (`user_class`, `moved`), who are counted but
    never loaded.
    """

    # None for users who are created.
    before: Cohort | None
    # None for users who are deleted.
    after: Cohort | None
    users: int
    user_ids: tuple[int, ...] = ()
    # With `user_ids`: the status before and after.
    statuses: tuple[str | None, str | None] | None = None
    cohort_id: int | None = None
    # With `cohort_id` or `moved`: whether these are the users in the bulk move, or the remainder.
    is_in_bulk_move: bool = False
    # In place of `cohort_id`: a class of staying users, for all of whom `before` stands.
    user_class: UserClass | None = None
    # In place of `cohort_id`: a class of users who move, for whom `before` and `after` stand.
    moved: MovedClass | None = None

    @classmethod
    def of_class(cls, user_class: UserClass) -> "Transition":
        return cls(user_class.cohort, user_class.cohort, user_class.users, user_class=user_class)

    @classmethod
    def of_moved_class(cls, moving: Moving, user_class: UserClass) -> "Transition":
        return cls(
            user_class.cohort,
            moving.after(user_class.cohort),
            user_class.users,
            is_in_bulk_move=moving.is_in_bulk_move,
            moved=MovedClass(moving, user_class),
        )

    @property
    def any_class(self) -> UserClass | None:
        return self.moved.user_class if self.moved else self.user_class

    @property
    def cohort_ids(self) -> list[int]:
        """The stored cohorts of users who are not edited one by one."""
        if self.any_class:
            return self.any_class.cohort_ids
        return [self.cohort_id] if self.cohort_id else []

    @property
    def users_by_group(self) -> Mapping[int, int]:
        """Users are counted in the group where they end up, and deleted ones where they were."""
        cohort = self.after or self.before
        assert cohort
        if self.any_class and not (self.moved and self.moved.moving.target_id):
            return self.any_class.users_by_group
        return {cohort.group_id: self.users}

    @property
    def is_spread(self) -> bool:
        """Whether the users' starts and ends come at many times, of which theirs is the first."""
        return self.any_class is not None and self.any_class.is_spread

    @property
    def is_staying(self) -> bool:
        """Whether these users are not edited themselves, but only their products or groups."""
        return self.statuses is None and self.before == self.after

    @property
    def is_unnamed_move(self) -> bool:
        """Whether they change cohort through a bulk move or the deletion of a product."""
        return bool(self.cohort_id or self.moved) and self.before != self.after

    @property
    def removes_users(self) -> bool:
        """Whether existing users become removed or purged."""
        old, new = self.statuses or (None, None)
        return old is not None and old != new and new in REMOVED_STATUSES


def by_cohort(transitions: Iterable[Transition]) -> Iterator[Transition]:
    """With each class of users who move replaced by its cohorts, as they are stored."""
    for transition in transitions:
        if not transition.moved:
            yield transition
            continue
        moving, user_class = transition.moved
        headcount = user_class.headcount
        for position in user_class.positions:
            cohort = headcount.population.cohort(position)
            yield Transition(
                cohort,
                moving.after(cohort),
                headcount.users_at([position]),
                cohort_id=headcount.population.cohort_ids[position],
                is_in_bulk_move=moving.is_in_bulk_move,
            )


def moved_cohorts(transitions: Iterable[Transition]) -> dict[Moving, int]:
    """The cohorts of the classes of users who move, which a question can split anew."""
    classes = defaultdict(list)
    for moving, user_class in (each.moved for each in transitions if each.moved):
        classes[moving].append(user_class)
    return {moving: bits_in(own) for moving, own in classes.items()}


def users_in(transitions: Iterable[Transition], draft: Draft) -> sa.ColumnElement[bool]:
    """Selects the stored users of some transitions, as long as the change is not yet applied."""
    batches = list(transitions)
    condition = is_in(UserRow.id, (user_id for batch in batches for user_id in batch.user_ids))
    for is_in_bulk_move in (True, False):
        cohort_ids = [
            cohort_id
            for batch in batches
            if batch.is_in_bulk_move == is_in_bulk_move
            for cohort_id in batch.cohort_ids
        ]
        if cohort_ids:
            is_unnamed = unnamed_users(draft, is_in_bulk_move)
            condition |= is_in(UserRow.cohort_id, cohort_ids) & is_unnamed
    return condition


def drafted_users(transitions: Iterable[Transition], draft: Draft) -> list[User]:
    """Those whom the change edits one by one, as it leaves them, unless it leaves them removed."""
    user_ids = (user_id for transition in transitions for user_id in transition.user_ids)
    users = (draft.users[user_id].after for user_id in user_ids)
    return [user for user in users if user and user.status not in REMOVED_STATUSES]


def other_users(transitions: Iterable[Transition], draft: Draft) -> sa.ColumnElement[bool]:
    """Selects those whom the change does not edit one by one, unless they are removed."""
    unnamed = (transition for transition in transitions if not transition.user_ids)
    return users_in(unnamed, draft) & UserRow.status.not_in(REMOVED_STATUSES)


def has_users(transitions: Sequence[Transition], draft: Draft) -> bool:
    """Whether anyone in the transitions would hold anything, which a removed user does not."""
    classes = [transition.user_class for transition in transitions if transition.user_class]
    if classes and classes[0].headcount.population.headcount(HOLDING_STATUSES).users(
        bits_in(classes)
    ):
        return True
    single = [transition for transition in transitions if transition.cohort_id or transition.moved]
    return bool(drafted_users(transitions, draft)) or (
        bool(single) and any_user(other_users(single, draft))
    )


def unnamed_users(draft: Draft, is_in_bulk_move: bool) -> sa.ColumnElement[bool]:
    """Selects users whom the change does not edit one by one: in the bulk move, or outside it."""
    unnamed = ~is_in(UserRow.id, draft.users)
    if draft.bulk_move is None:
        return unnamed
    if is_in_bulk_move:
        return unnamed & draft.bulk_condition
    # A condition that is NULL for a user did not match them.
    return unnamed & ~sa.func.coalesce(draft.bulk_condition, False, type_=sa.Boolean)
