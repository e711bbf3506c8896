"""Telling both sides what becomes of a proposal."""

from collections.abc import Iterable

from webapp.changes.approval.records import Proposal, reviewer_ids
from webapp.network.calendar import format_seconds
from webapp.notifications.choices import PROPOSALS_TYPE
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network


def tell_of_new(proposal: Proposal, reviewers: Iterable[int]) -> None:
    number = str(proposal.id)
    if not proposal.is_request:
        subject = NoticeCode.PROPOSAL_WAITING(user=ABOUT_USER, number=number)
        _send(reviewers, subject, proposal.author_id)
        return
    names = {"user": ABOUT_USER, "product": proposal.product_name, "number": number}
    _send(reviewers, NoticeCode.REQUEST_WAITING(**names), proposal.user_id)
    if proposal.user_id != proposal.author_id:
        _send([proposal.user_id], NoticeCode.REQUEST_MADE_BY_BROKER(**names), proposal.author_id)


def tell_of_approval(proposal: Proposal, approver_id: int | None, network: Network) -> None:
    number = str(proposal.id)
    if proposal.is_request:
        subject = NoticeCode.REQUEST_GRANTED(number=number, product=proposal.product_name)
        _send(_askers(proposal), subject, network=network)
    else:
        subject = NoticeCode.PROPOSAL_APPROVED(user=ABOUT_USER, number=number)
        _send(_askers(proposal), subject, approver_id, network=network)


def tell_of_refusal(proposal: Proposal, decider_id: int | None, answer: str) -> None:
    number = str(proposal.id)
    details = NoticeCode.REASON_GIVEN(reason=answer) if answer else ""
    if proposal.is_request:
        subject = NoticeCode.REQUEST_DECLINED(number=number, product=proposal.product_name)
        _send(_askers(proposal), subject, details=details)
    else:
        subject = NoticeCode.PROPOSAL_DECLINED(user=ABOUT_USER, number=number)
        _send(_askers(proposal), subject, decider_id, details)


def tell_of_withdrawal(proposal: Proposal, actor_id: int | None, network: Network) -> None:
    code = NoticeCode.REQUEST_WITHDRAWN if proposal.is_request else NoticeCode.PROPOSAL_WITHDRAWN
    others = (_askers(proposal) | set(reviewer_ids(proposal))) - {actor_id}
    _send(others, code(number=str(proposal.id)), network=network)


def tell_of_lapse(proposal: Proposal) -> None:
    code = NoticeCode.REQUEST_LAPSED if proposal.is_request else NoticeCode.PROPOSAL_LAPSED
    _send(_askers(proposal) | set(reviewer_ids(proposal)), code(number=str(proposal.id)))


def remind_of_end(request: Proposal, product_name: str, broker_ids: Iterable[int]) -> None:
    """Tells the holder and, if they asked and still are one, their broker."""
    assert request.ends
    names = {"product": product_name, "moment": format_seconds(request.ends)}
    _send([request.user_id], NoticeCode.REQUESTED_PRODUCT_ENDING(**names))
    subject = NoticeCode.MEMBER_PRODUCT_ENDING(user=ABOUT_USER, **names)
    _send({request.author_id}.intersection(broker_ids), subject, request.user_id)


def _askers(proposal: Proposal) -> set[int | None]:
    return {proposal.author_id, proposal.user_id}


def _send(
    user_ids: Iterable[int | None],
    subject: str,
    about_id: int | None = None,
    details: str = "",
    network: Network | None = None,
) -> None:
    # No product has a row for these notices, so they go to everyone concerned.
    notices = [
        Notice(user_id, PROPOSALS_TYPE, subject, about_id, details, is_mandatory=True)
        for user_id in sorted(filter(None, user_ids))
    ]
    send(notices, network)
