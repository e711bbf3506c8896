"""Recording that timed assignments have started or ended. The rights have moved already."""

from webapp.access.actor import Actor
from webapp.changes.commands.bulk import SettleDueAssignments
from webapp.changes.perform import perform


def settle_due_assignments() -> int:
    """Returns the number of groups and users whose assignments were updated."""
    plan = perform(Actor.system(), SettleDueAssignments())
    return len(plan.edits) + sum(move.users for move in plan.moves)
