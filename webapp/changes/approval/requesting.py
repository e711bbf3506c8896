"""Asking for a product, which makes a proposal for those who may assign it."""

from webapp.access.actor import Actor
from webapp.catalog.entities import Product
from webapp.changes.approval.marks import ApprovalReason, Cause
from webapp.changes.approval.proposing import store_proposal
from webapp.changes.approval.records import LIFETIME, Proposal, is_open, proposals_where
from webapp.changes.approval.requestable import latest_end, request_refusal
from webapp.changes.commands.assignments import AssignProduct
from webapp.changes.perform import locked_network, plan_without_guard
from webapp.changes.planning.plan import Plan
from webapp.changes.problems import Conflict, Problem, Refused
from webapp.models import ProposalRow, now
from webapp.network.calendar import moment_from
from webapp.text.messages import gettext, listed, quoted
from webapp.users.records import User, user_by_id

MAX_OPEN_PER_USER = 5
_MAX_LISTED = 50


def request_product(
    actor: Actor, user_id: int, product_id: int, reason: str, ends: int | None
) -> int:
    """Returns the request's number. Without `ends`, it asks for as long as is allowed."""
    with locked_network(actor) as (author, _):
        user, product = user_by_id(user_id), author.network.entities.get(product_id)
        if user is None or not isinstance(product, Product):
            raise Conflict([Problem(gettext("That product or user has been deleted."))])
        ends = ends or latest_end(user, product, author.network)
        if refusal := request_refusal(author, user, product, ends):
            raise Refused([refusal])
        if not reason:
            raise Refused([Problem(gettext("Say why it is needed."), field="reason")])
        _check_open_requests(user, product)
        command = AssignProduct(holder_id=user.id, product_id=product.id, ends=ends)
        plan = plan_without_guard(Actor(author.network), command)
        _check_rules(plan)
        return store_proposal(
            author,
            plan,
            reason,
            [ApprovalReason(Cause.GRANTS, product.id, product.name)],
            min(filter(None, (now() + LIFETIME, moment_from(ends)))),
            user_id=user.id,
            product_id=product.id,
            ends=ends,
        )


def requests_for(user: User) -> list[Proposal]:
    """The latest ones, which the user and their brokers may see."""
    return proposals_where(ProposalRow.user_id == user.id, limit=_MAX_LISTED)


def _check_open_requests(user: User, product: Product) -> None:
    waiting = proposals_where(ProposalRow.user_id == user.id, is_open())
    if any(request.product_id == product.id for request in waiting):
        raise Conflict([Problem(gettext("A request for this product is waiting already."))])
    if len(waiting) >= MAX_OPEN_PER_USER:
        message = gettext(
            "At most {limit} requests can wait for one user. Withdraw one, or wait for an answer.",
            limit=MAX_OPEN_PER_USER,
        )
        raise Conflict([Problem(message)])


def _check_rules(plan: Plan) -> None:
    """The plan's own blockers may name what the author may not see, so only the rule is told."""
    if plan.errors:
        raise Refused([Problem(gettext("That product cannot be assigned to this user."))])
    if rule_ids := {breach.clause.rule_id for breach in plan.breaches.added}:
        rules = listed(map(quoted, plan.after.names(rule_ids)))
        message = gettext("It could not be granted, because of these rules: {rules}.", rules=rules)
        raise Refused([Problem(message)])
