"""Recording that timed assignments have started or ended. The rights have moved already."""

import sqlalchemy as sa

from webapp.changes.draft import Draft, Sweep
from webapp.changes.perform import perform
from webapp.models import CohortProductRow, UserRow, db
from webapp.network.actor import Actor
from webapp.network.calendar import moment_from

SETTLED = "Timed assignments started or ended"


def settle_due_assignments() -> int:
    """Returns for how many groups and users."""
    plan = perform(Actor.operator(), _settle, title=SETTLED)
    return len(plan.edits) + sum(move.users for move in plan.moves)


def _settle(draft: Draft) -> None:
    moment = draft.base.moment
    draft.is_settling = True
    for group in draft.base.groups:
        if group.periods:
            draft.put(group.holding(group.assigned.settled(moment)))
    at = moment_from(moment)
    due = sa.select(CohortProductRow.cohort_id).where(
        (CohortProductRow.starts_at <= at) | (CohortProductRow.ends_at <= at)
    )
    if db.session.scalar(due.limit(1)):
        draft.sweep = Sweep(
            UserRow.cohort_id.in_(due),
            lambda cohort: cohort.holding(cohort.assigned.settled(moment)),
        )
