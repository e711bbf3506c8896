"""Who a change moves, by cohort: users are counted and selected in SQL, never one by one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import ADMINISTRATOR, Cohort, DirectoryGroup, Group, Product
from webapp.changes.planning.draft import Draft, changes_group_set
from webapp.changes.planning.effects.relevance import Relevance
from webapp.changes.planning.moving import Moving, goes_by_class
from webapp.changes.planning.staying import distinctions_of_edits, distinctions_of_effects
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.splitting import Distinctions, classes_of
from webapp.decisions.classes.user_class import UserClass, bits_in
from webapp.models import UserRow, is_in
from webapp.network.bitsets import positions_in
from webapp.network.cohorts import cohorts_by_id, signature_of, users_by_cohort_id
from webapp.network.population import Headcount, Population
from webapp.network.population_cache import current_population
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
    # With `cohort_id` or `moved`: whether these are the cohort's users in the bulk move, or the remainder.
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


def transitions_of(draft: Draft, relevance: Relevance) -> list[Transition]:
    """Splits the users whom the draft may affect into batches, each user into exactly one."""
    deleted_ids = {entity_id for entity_id, entity in draft.entities.items() if entity is None}
    transitions = _named_transitions(draft) + _bulk_transitions(draft, deleted_ids)
    if draft.edits():
        transitions += _remaining_transitions(draft, transitions, relevance, deleted_ids)
    return transitions


def with_everyone_else(draft: Draft, transitions: list[Transition]) -> list[Transition]:
    """The draft's transitions, and one for each cohort that they leave out."""
    if draft.edits():
        return transitions
    return transitions + _remaining_transitions(draft, transitions, Relevance(), set())


def _named_transitions(draft: Draft) -> list[Transition]:
    batches = defaultdict(list)
    for edit in draft.users.values():
        batch = _cohort_and_status(edit.before), _cohort_and_status(edit.after)
        batches[batch].append(edit.subject.id)
    return [
        Transition(old_cohort, new_cohort, len(ids), tuple(ids), (old_status, new_status))
        for ((old_cohort, old_status), (new_cohort, new_status)), ids in batches.items()
    ]


def _bulk_transitions(draft: Draft, deleted_ids: set[int]) -> list[Transition]:
    if not draft.bulk_move:
        return []
    conditions = (draft.bulk_condition, ~is_in(UserRow.id, draft.users))
    counts, edit = users_by_cohort_id(*conditions), draft.bulk_move.edit
    if goes_by_class(draft, edit, len(counts)):
        population = current_population()
        positions = population.positions_by_id
        headcount = population.headcount_of({positions[key]: counts[key] for key in counts})
        return _moved_classes(Moving(draft, headcount, edit, deleted_ids))
    transitions = []
    for cohort_id, cohort in cohorts_by_id(counts).items():
        after = draft.after_bulk_move(cohort).without(deleted_ids)
        transitions.append(
            Transition(cohort, after, counts[cohort_id], cohort_id=cohort_id, is_in_bulk_move=True)
        )
    return transitions


def _moved_classes(moving: Moving) -> list[Transition]:
    return [Transition.of_moved_class(moving, user_class) for user_class in moving.classes()]


def _remaining_transitions(
    draft: Draft, earlier: list[Transition], relevance: Relevance, deleted_ids: set[int]
) -> list[Transition]:
    """All users who are in none of the earlier transitions."""
    population = current_population()
    counted = _headcount_in(earlier, population)
    remaining = population.headcount().without(counted)
    # A deleted group keeps its users in place, which validation then refuses.
    unassigned = [key for key in deleted_ids if not isinstance(draft.base.entities.get(key), Group)]
    losing = population.of_any(unassigned) & remaining.everyone
    singled_out = (counted.everyone | losing) & remaining.everyone
    transitions = []
    one_by_one = singled_out
    if goes_by_class(draft, None, losing.bit_count()):
        transitions += _moved_classes(Moving(draft, remaining.among(losing), None, deleted_ids))
        one_by_one &= ~losing
    for position in positions_in(one_by_one):
        cohort, cohort_id = population.cohort(position), population.cohort_ids[position]
        users = remaining.users_at([position])
        transitions.append(
            Transition(cohort, cohort.without(deleted_ids), users, cohort_id=cohort_id)
        )
    stored = Assignees(remaining, draft.base)
    concerned = _concerned_cohorts(draft, stored)
    of_edits = distinctions_of_edits(draft, relevance, stored)
    wanted = distinctions_of_effects(draft, relevance, stored, of_edits)
    classes = classes_of(stored, concerned & ~singled_out, wanted)
    classes += classes_of(stored, ~concerned & ~singled_out, Distinctions())
    return transitions + [Transition.of_class(user_class) for user_class in classes]


def _headcount_in(transitions: list[Transition], population: Population) -> Headcount:
    """The stored users among them. A `Moving` is there with all its classes, or not at all."""
    counts: Counter[int] = Counter()
    for transition in transitions:
        if transition.before and not transition.moved:
            counts[population.positions[signature_of(transition.before)]] += transition.users
    headcount = population.headcount_of(counts)
    for moving in {transition.moved.moving for transition in transitions if transition.moved}:
        headcount = headcount.plus(moving.stored.headcount)
    return headcount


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


def _concerned_cohorts(draft: Draft, stored: Assignees) -> int:
    """At least those for which `Impact.may_matter`. The others need not be told apart."""
    edits = draft.edits()
    if any(map(changes_group_set, edits)):
        return stored.headcount.everyone
    concerned = stored.of_role(ADMINISTRATOR)
    for entity, _ in edits:
        if isinstance(entity, Product):
            concerned |= stored.at_any_time(entity.id)
        elif isinstance(entity, Group):
            concerned |= stored.population.of_any(draft.base.expand([entity.id]))
        elif isinstance(entity, DirectoryGroup):
            concerned |= stored.population.of(entity.id)
    return concerned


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


def _cohort_and_status(user: User | None) -> tuple[Cohort | None, str | None]:
    return (user.cohort, user.status) if user else (None, None)
