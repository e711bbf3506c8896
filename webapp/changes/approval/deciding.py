"""Approving, declining and withdrawing. Each takes the write lock, so only one of them happens."""

from collections.abc import Callable

from webapp.access.actor import Actor
from webapp.changes.approval import notices
from webapp.changes.approval.inbox import may_decline, may_withdraw
from webapp.changes.approval.records import (
    STATUS_LABELS,
    Proposal,
    Status,
    close,
    command_of,
    proposal_by_id,
)
from webapp.changes.approval.reviewing import Review, review
from webapp.changes.locks import NetworkState
from webapp.changes.perform import ConfirmationRequired, Steps, carry_out, locked_network
from webapp.changes.planning.plan import Approval, Plan
from webapp.changes.problems import Conflict, Forbidden, Problem, Refused
from webapp.text.messages import gettext, quoted


def approve(
    actor: Actor, number: int, agreed: Callable[[Plan, bool], bool], answer: str = ""
) -> Plan:
    """Applies the proposal, or raises Refused or ConfirmationRequired and changes nothing.

    `agreed` gets the fresh plan, and whether it differs from what the author saw.
    """
    proposal = _open_proposal(number)

    def approved(approver: Actor, _: NetworkState) -> Plan:
        checked = review(_open_proposal(number), approver)
        plan = approvable_plan(checked)
        if not agreed(plan, checked.differs):
            raise ConfirmationRequired(plan)
        if proposal.is_request:
            plan.approval = Approval(number, requester_id=proposal.author_id)
        else:
            plan.approval = Approval(number, approver_id=approver.id)
        return plan

    def complete(plan: Plan, _: NetworkState) -> None:
        close(number, Status.APPROVED, actor.id, answer, plan.change_id)
        notices.tell_of_approval(proposal, actor.id, plan.after)

    steps = Steps(approved, complete, proposal.reason, recheck=lambda: _open_proposal(number))
    return carry_out(actor, steps, command_of(number).is_large)


def approvable_plan(checked: Review) -> Plan:
    """Raises Refused."""
    if checked.refusals:
        raise Forbidden(checked.refusals)
    if checked.blockers or checked.plan is None:
        raise Conflict(checked.blockers)
    return checked.plan


def decline(actor: Actor, number: int, answer: str) -> None:
    with locked_network(actor) as (decider, _):
        proposal = _open_proposal(number)
        if not may_decline(proposal, decider):
            message = gettext("Only someone else who could make this change can decline it.")
            raise Forbidden([Problem(message)])
        close(number, Status.DECLINED, decider.id, answer)
        notices.tell_of_refusal(proposal, decider.id, answer)


def withdraw(actor: Actor, number: int) -> None:
    with locked_network(actor) as (author, _):
        proposal = _open_proposal(number)
        if not may_withdraw(proposal, author):
            raise Forbidden([Problem(gettext("Only its author can withdraw it."))])
        close(number, Status.WITHDRAWN, author.id)
        notices.tell_of_withdrawal(proposal, author.id, author.network)


def require_open(proposal: Proposal) -> None:
    if not proposal.is_open:
        message = gettext(
            "It is no longer waiting: its status is {status}.",
            status=quoted(STATUS_LABELS[proposal.status]),
        )
        raise Conflict([Problem(message)])


def _open_proposal(number: int) -> Proposal:
    proposal = proposal_by_id(number)
    if proposal is None:
        raise Refused([Problem(gettext("There is no proposal {number}.", number=str(number)))])
    require_open(proposal)
    return proposal
