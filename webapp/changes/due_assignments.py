"""Recording that timed assignments have started or ended. The rights have moved already."""

from webapp.access.actor import Actor
from webapp.changes.commands.bulk import SettleDueAssignments
from webapp.changes.history.titles import TitleCode
from webapp.changes.perform import perform


def settle_due_assignments() -> int:
    """Returns for how many groups and users."""
    plan = perform(
        Actor.system(), SettleDueAssignments(), title=TitleCode.DUE_ASSIGNMENTS_SETTLED()
    )
    return len(plan.edits) + sum(move.users for move in plan.moves)
