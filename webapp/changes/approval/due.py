"""What `run-due` does here: it records lapses, and reminds holders of a requested product's end."""

from webapp.access.actor import Actor
from webapp.catalog.entities import Product
from webapp.changes.approval import notices
from webapp.changes.approval.records import Status, close, is_open, proposals_where
from webapp.changes.approval.requestable import (
    REMINDER,
    longest_seconds,
    present_end,
    reminder_seconds,
)
from webapp.changes.perform import locked_network
from webapp.models import ProposalRow
from webapp.models.bulk import update_where
from webapp.resolver import Network
from webapp.users.records import ACTIVE, users_by_id


def settle_proposals() -> None:
    with locked_network(Actor.system()) as (system, _):
        for proposal in proposals_where(ProposalRow.status == Status.OPEN, ~is_open()):
            close(proposal.id, Status.LAPSED)
            notices.tell_of_lapse(proposal)
        _remind_holders(system.network)


def _remind_holders(network: Network) -> None:
    now = network.moment
    granted = proposals_where(
        ProposalRow.status == Status.APPROVED,
        ~ProposalRow.is_reminded,
        ProposalRow.ends.between(int(now), int(now + REMINDER.total_seconds())),
    )
    holders = users_by_id(request.user_id or 0 for request in granted)
    for request in granted:
        assert request.ends
        product = network.entities.get(request.product_id or 0)
        if not isinstance(product, Product):
            continue
        # A renewal lasts longer than the maximum, by what was left of the period before it.
        length = min(request.ends - request.created_at.timestamp(), longest_seconds(product))
        if request.ends - now > reminder_seconds(length):
            continue
        update_where(ProposalRow, ProposalRow.id == request.id, is_reminded=True)
        holder = holders[request.user_id or 0]
        # An assignment that has been prolonged or cut short since no longer ends then.
        if holder.status == ACTIVE and present_end(holder, product, network) == request.ends:
            notices.remind_of_end(request, product.name, holder.brokers)
