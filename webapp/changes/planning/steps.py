"""The edits of a plan, as far as its actor may see them."""

from collections import Counter
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from webapp.catalog.entities import Cohort, Entity, Period
from webapp.changes.planning.audited_writes import AuditedWrite
from webapp.changes.planning.bulk_moves import OWN_DATE
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.transitions import Transition
from webapp.users.records import User

if TYPE_CHECKING:
    from webapp.changes.planning.plan import Plan


class StepKind(Enum):
    CREATE = auto()
    CHANGE = auto()
    DELETE = auto()


class MoveStep(NamedTuple):
    """The same edit of the group or the individual products of many users."""

    # The cohorts of one of those users.
    before: Cohort
    after: Cohort
    users: int


class Steps(NamedTuple):
    entity_edits: list[Edit[Entity]]
    user_edits: list[Edit[User]]
    audited_writes: list[AuditedWrite]
    moves: list[MoveStep]
    # Repairs can edit what the actor may not see. The actor learns that they do, but no number.
    has_hidden_entities: bool
    has_hidden_users: bool


def step_kind(edit: Edit[Entity | User]) -> StepKind:
    if edit.before is None:
        return StepKind.CREATE
    return StepKind.DELETE if edit.after is None else StepKind.CHANGE


def steps_of(plan: "Plan") -> Steps:
    actor = plan.actor
    entity_edits = [edit for edit in plan.edits if not edit.before or actor.may_see(edit.before)]
    user_edits = plan.user_edits
    if not actor.is_network_admin:
        user_edits = [
            edit
            for edit in user_edits
            if not edit.before or edit.before.id == actor.id or actor.reach.includes(edit.before)
        ]
    has_hidden_moves = not all(map(plan.impact.is_reached, plan.moves))
    return Steps(
        entity_edits,
        user_edits,
        plan.draft.audited_writes,
        _move_steps(plan),
        has_hidden_entities=len(entity_edits) < len(plan.edits),
        has_hidden_users=len(user_edits) < len(plan.user_edits) or has_hidden_moves,
    )


class CohortDifference(NamedTuple):
    """What a move changes, leaving out what the two cohorts share."""

    group_ids: tuple[int, int] | None
    # Each assignment as (product id, start, end).
    removed: frozenset[tuple[int, int | None, int | None]]
    added: frozenset[tuple[int, int | None, int | None]]


def cohort_difference(before: Cohort, after: Cohort) -> CohortDifference:
    old = frozenset(before.assigned.entries.values())
    new = frozenset(after.assigned.entries.values())
    group_ids = None if before.group_id == after.group_id else (before.group_id, after.group_id)
    return CohortDifference(group_ids, removed=old - new, added=new - old)


def _move_steps(plan: "Plan") -> list[MoveStep]:
    users: Counter[CohortDifference] = Counter()
    examples = {}
    for move in filter(plan.impact.is_reached, plan.moves):
        assert move.before and move.after
        before, after = move.before, move.after
        if move.moved:
            before, after = (_without_own_dates(each, move, plan) for each in (before, after))
        difference = cohort_difference(before, after)
        users[difference] += move.users
        examples[difference] = before, after
    return [MoveStep(*examples[difference], count) for difference, count in users.items()]


def _without_own_dates(cohort: Cohort, move: Transition, plan: "Plan") -> Cohort:
    """A class does not tell passed dates apart, nor coming ones if they are many."""
    assert move.moved
    shared, now = move.moved.moving.moments, plan.before.moment

    def shown(moment: int | None) -> int | None:
        is_own = moment and moment not in shared and (move.is_spread or moment <= now)
        return OWN_DATE if is_own else moment

    periods = (Period(key, shown(starts), shown(ends)) for key, starts, ends in cohort.periods)
    return cohort._replace(periods=frozenset(periods))
