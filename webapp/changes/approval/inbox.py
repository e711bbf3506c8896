"""The proposals that someone may see, and those that wait for them."""

from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import BROKER, MEMBER
from webapp.changes.approval.records import (
    Proposal,
    Status,
    count_proposals,
    has_status,
    is_open,
    proposals_where,
    reviewer_ids,
)
from webapp.changes.approval.reviewing import Review, could_make
from webapp.models import ProposalRow, ReviewerRow, UserRow, is_in
from webapp.network.paging import CursorPage

_IS_REQUEST = ProposalRow.product_id.is_not(None)


class InboxQuery(NamedTuple):
    # None for any.
    status: Status | None
    before_id: int | None
    limit: int


def visible_proposals(actor: Actor, query: InboxQuery) -> CursorPage[Proposal]:
    conditions = [has_status(query.status)] if query.status else []
    if query.before_id:
        conditions.append(ProposalRow.id < query.before_id)
    rows = proposals_where(*conditions, _is_visible(actor, *conditions), limit=query.limit + 1)
    shown = rows[: query.limit]
    return CursorPage(shown, shown[-1].id if rows[query.limit :] else None)


def visible_proposal(number: int, actor: Actor) -> Proposal | None:
    is_it = ProposalRow.id == number
    return next(iter(proposals_where(is_it, _is_visible(actor, is_it))), None)


def count_waiting_for(actor: Actor) -> int:
    """One query, for every page. So for changes it goes by who was told, and plans nothing."""
    if actor.role == MEMBER:
        return 0
    is_for_them: sa.ColumnElement[bool] = sa.true()
    if not actor.is_network_admin:
        is_for_them = _may_grant(actor) | (~_IS_REQUEST & _was_told(actor))
    return count_proposals(is_open(), is_for_them, ProposalRow.author_id != actor.id)


def may_decline(proposal: Proposal, actor: Actor, checked: Review | None = None) -> bool:
    """`checked` is the actor's review of it, if there is one, which saves planning it again."""
    if actor.id in (proposal.author_id, proposal.user_id):
        return False
    if proposal.is_request and not actor.is_network_admin:
        return bool(count_proposals(ProposalRow.id == proposal.id, _may_grant(actor)))
    return actor.is_network_admin or _is_reviewer(proposal, actor, checked)


def may_withdraw(proposal: Proposal, actor: Actor) -> bool:
    return actor.id in (proposal.author_id, proposal.user_id)


def _is_visible(actor: Actor, *among: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    """Whether an open change is visible takes a plan, so `among` narrows those that are tried."""
    if actor.is_network_admin:
        return sa.true()
    is_own = (ProposalRow.author_id == actor.id) | (_IS_REQUEST & (ProposalRow.user_id == actor.id))
    if actor.role == MEMBER:
        return is_own
    if actor.role == BROKER:
        is_own |= _IS_REQUEST & _is_for_reached_user(actor)
    changes = proposals_where(is_open(), ~_IS_REQUEST, ProposalRow.author_id != actor.id, *among)
    reviewable = (proposal.id for proposal in changes if _is_reviewer(proposal, actor))
    was_involved = ~is_open() & (_was_told(actor) | (ProposalRow.decider_id == actor.id))
    return is_own | _may_grant(actor) | is_in(ProposalRow.id, reviewable) | was_involved


def _is_reviewer(proposal: Proposal, actor: Actor, checked: Review | None = None) -> bool:
    verdict = checked.may_make if checked else could_make(proposal, actor)
    return actor.id in reviewer_ids(proposal) if verdict is None else verdict


def _may_grant(actor: Actor) -> sa.ColumnElement[bool]:
    assignable = actor.rights.value("user_individual_products")
    return is_in(ProposalRow.product_id, assignable) & _is_for_reached_user(actor)


def _is_for_reached_user(actor: Actor) -> sa.ColumnElement[bool]:
    return sa.exists().where(UserRow.id == ProposalRow.user_id, actor.reach.condition())


def _was_told(actor: Actor) -> sa.ColumnElement[bool]:
    return sa.exists().where(
        ReviewerRow.proposal_id == ProposalRow.id, ReviewerRow.user_id == actor.id
    )
