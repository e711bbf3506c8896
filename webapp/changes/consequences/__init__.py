"""What follows from gaining or losing an account, a token type or a brokering.

Each consequence is counted when a change is planned, and carried out in the change's own
transaction, before the users are stored: until then, their old cohorts select them.
"""

from webapp.changes.consequences import credits, disposals, holdings, list_items
from webapp.changes.consequences.outcome import Consequence, Outcome
from webapp.changes.consequences.ownership import OwnershipChanges
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.transitions import Transition

__all__ = ["Consequence", "Outcome", "outcome_later", "outcome_of"]


def outcome_of(draft: Draft, transitions: list[Transition]) -> Outcome:
    """`transitions` are those whose users' products or status may differ afterwards."""
    outcome, ownership = Outcome(), OwnershipChanges(draft, transitions)
    list_items.plan(draft, outcome)
    if not outcome.blockers:
        # Orders are cancelled first, since they hold money in the accounts that are emptied next.
        holdings.plan(ownership, outcome)
        disposals.plan(ownership, outcome)
        credits.plan(ownership, outcome)
        disposals.check_system_accounts(draft, outcome)
    return outcome


def outcome_later(draft: Draft, transitions: list[Transition], moment: int) -> list[str]:
    """What will follow for today's holdings by then. No account can be timed, so no money moves."""
    outcome = Outcome()
    holdings.plan(OwnershipChanges(draft, transitions, moment), outcome)
    return outcome.words
