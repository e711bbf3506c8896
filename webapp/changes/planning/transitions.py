"""Who a change moves, by cohort: users are counted and selected in SQL, never one by one."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import Cohort
from webapp.changes.planning.draft import Draft
from webapp.models import UserRow, among
from webapp.network.cohorts import census, headcounts
from webapp.users.records import User


class Transition(NamedTuple):
    """Users who start in one cohort and end in another, or the same. None is not existing."""

    before: Cohort | None
    after: Cohort | None
    users: int
    # Those whom the change names one by one, with their statuses before and after...
    user_ids: tuple[int, ...] = ()
    statuses: tuple[str | None, str | None] | None = None
    # ...or else a stored cohort's other users: those in the bulk move, or the rest.
    cohort_id: int | None = None
    is_in_bulk_move: bool = False
    # Further cohorts that stay as they are and fare alike. The cohort given is what they share.
    alike: tuple[int, ...] = ()

    @property
    def is_staying(self) -> bool:
        """Whether only the configuration around these users changes."""
        return self.statuses is None and self.before == self.after


def transitions_of(draft: Draft, relevant: frozenset[int]) -> list[Transition]:
    named = defaultdict(list)
    for edit in draft.users.values():
        named[tuple(map(_standing, edit))].append(edit.subject.id)
    found = [
        Transition(old[0], new[0], len(ids), tuple(ids), (old[1], new[1]))
        for (old, new), ids in named.items()
    ]
    deleted = {key for key, entity in draft.entities.items() if entity is None}

    def surviving(cohort: Cohort) -> Cohort:
        return cohort.with_assignments(cohort.assigned.without(deleted)) if deleted else cohort

    counted: Counter[Cohort | None] = Counter()
    if draft.bulk_move:
        for cohort_id, cohort, users in census(
            draft.bulk_condition, ~among(UserRow.id, draft.users)
        ):
            moved = surviving(draft.after_bulk_move(cohort))
            found.append(
                Transition(cohort, moved, users, cohort_id=cohort_id, is_in_bulk_move=True)
            )
    for transition in found:
        counted[transition.before] += transition.users
    if not draft.edits():
        return found
    classes: dict[tuple[int, frozenset[int]], tuple[list[int], list[int]]] = {}
    for cohort_id, cohort, users in headcounts():
        if not (rest := users - counted.get(cohort, 0)):
            continue
        if cohort.periods or not deleted.isdisjoint(cohort.products):
            found.append(Transition(cohort, surviving(cohort), rest, cohort_id=cohort_id))
        else:
            ids, sizes = classes.setdefault((cohort.group_id, cohort.products & relevant), ([], []))
            ids.append(cohort_id)
            sizes.append(rest)
    for shared, (ids, sizes) in classes.items():
        found.append(
            Transition(
                Cohort(*shared), Cohort(*shared), sum(sizes), cohort_id=ids[0], alike=tuple(ids[1:])
            )
        )
    return found


def users_in(transitions: Iterable[Transition], draft: Draft) -> sa.ColumnElement[bool]:
    """Selects the stored users of some transitions, as long as the change is not yet applied."""
    every = list(transitions)
    found = among(UserRow.id, (user_id for each in every for user_id in each.user_ids))
    for is_in_bulk_move in (True, False):
        own = (t for t in every if t.cohort_id and t.is_in_bulk_move == is_in_bulk_move)
        cohorts = [cohort_id for t in own for cohort_id in (t.cohort_id, *t.alike)]
        if cohorts:
            found |= among(UserRow.cohort_id, cohorts) & unnamed_users(draft, is_in_bulk_move)
    return found


def unnamed_users(draft: Draft, is_in_bulk_move: bool) -> sa.ColumnElement[bool]:
    """Those whom the change does not name: those in the bulk move, or all the others."""
    unnamed = ~among(UserRow.id, draft.users)
    if draft.bulk_move is None:
        return unnamed
    if is_in_bulk_move:
        return unnamed & draft.bulk_condition
    # A condition that is NULL for a user did not match them.
    return unnamed & ~sa.func.coalesce(draft.bulk_condition, False, type_=sa.Boolean)


def _standing(user: User | None) -> tuple[Cohort | None, str | None]:
    return (user.cohort, user.status) if user else (None, None)
