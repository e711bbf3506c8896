"""The handlers under /proposals and /requests."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from pydantic import Field

from webapp.access.actor import Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1 import schemas
from webapp.api.v1.changes import failure_of
from webapp.api.v1.cursors import page_to_json, read_id_cursor
from webapp.api.v1.schemas import Changing, Moment, Page, Paging, Rehearsal, Strict
from webapp.catalog.entities import MEMBER, PRODUCTS, Product
from webapp.changes.approval import deciding, inbox, records
from webapp.changes.approval.records import MAX_REASON_LENGTH, Status
from webapp.changes.approval.requestable import (
    additions_of,
    latest_end,
    may_ask_for,
    requestable_products,
)
from webapp.changes.approval.requesting import request_product
from webapp.changes.approval.reviewing import review
from webapp.changes.approval.wording import names_in, summary_of
from webapp.changes.perform import ConfirmationRequired
from webapp.changes.planning.plan import Plan
from webapp.changes.problems import Refused
from webapp.changes.wording.plan_json import plan_as_json
from webapp.network.calendar import moment_from, moment_to_json, read_seconds
from webapp.text.messages import gettext, quoted
from webapp.text.reading import read_text
from webapp.users.records import User, user_by_name

operations = Operations("Approval")  # not a message


class Proposal(Strict):
    number: int
    kind: Literal["change", "request"]
    status: Literal["open", "approved", "declined", "withdrawn", "lapsed"]
    summary: str
    author: str
    reason: str
    created_at: str
    lapses_at: str
    closed_at: str | None
    closed_by: str | None
    answer: str = Field(description="What the person who decided said.")
    change: int | None = Field(description="Its number in the history, once it is approved.")
    user: str | None = Field(description="For a request: who is to get the product.")
    product: str | None
    ends: str | None


class ReviewedProposal(Proposal):
    plan: schemas.Plan | None = Field(description="What it would do now, while it is open.")
    differs: bool = Field(description="Whether that differs from what the author saw.")
    may_approve: bool
    obstacles: list[str] = Field(description="Why you cannot approve it.")


class ProposalSearch(Paging):
    status: Literal["open", "approved", "declined", "withdrawn", "lapsed", "all"] = "open"


class Declining(Strict):
    reason: str = Field("", max_length=MAX_REASON_LENGTH, description="The author reads it.")


class Asker(Strict):
    user: str = Field("", description="One of a broker's members. By default, the token's user.")


class NewRequest(Asker):
    product: str
    reason: str = Field(max_length=MAX_REASON_LENGTH)
    ends: Moment | None = Field(None, description="By default, as late as is allowed.")


class Requested(Strict):
    proposal: int


class Requestable(Strict):
    product: str
    name: str
    description: str
    latest_end: str | None
    gains: list[str]
    duties: list[str]


@operations.add("GET", "/proposals", Page[Proposal], query=ProposalSearch)
def list_proposals(actor: Actor, query: ProposalSearch) -> Any:
    """List your own proposals and those that you could decide, the newest first."""
    status = None if query.status == "all" else Status(query.status)
    page = inbox.visible_proposals(
        actor, inbox.InboxQuery(status, read_id_cursor(query), query.limit)
    )
    return page_to_json(_to_json(page.rows, actor), page.next_before_id)


@operations.add("GET", "/proposals/{number}", ReviewedProposal)
def read_proposal(actor: Actor, number: int) -> Any:
    """Read a proposal, with a fresh preview."""
    proposal = _load_proposal(actor, number)
    [fields] = _to_json([proposal], actor)
    if not proposal.is_open or (proposal.is_request and inbox.may_withdraw(proposal, actor)):
        return fields | {"plan": None, "differs": False, "may_approve": False, "obstacles": []}
    checked = review(proposal, actor)
    return fields | {
        "plan": checked.plan and _plan_json(checked.plan, number),
        "differs": checked.differs,
        "may_approve": checked.may_approve,
        "obstacles": [str(problem) for problem in (*checked.refusals, *checked.blockers)],
    }


@operations.add("POST", "/proposals/{number}/approve", schemas.Plan, query=Changing)
def approve(actor: Actor, number: int, query: Changing) -> Any:
    """Apply a proposal. If it differs from what its author saw, send its fingerprint in expect."""
    proposal = _load_proposal(actor, number)
    plan_json: dict[str, Any] = {}

    def agreed(plan: Plan, differs: bool) -> bool:
        plan_json.update(_plan_json(plan, number))
        return query.expect == plan.fingerprint if query.expect else not differs

    try:
        with _refusals_as_failures(actor):
            if query.dry_run:
                deciding.require_open(proposal)
                return _plan_json(deciding.approvable_plan(review(proposal, actor)), number)
            plan = deciding.approve(actor, number, agreed, query.comment)
    except ConfirmationRequired:
        message = gettext(
            "It no longer does what was last seen. Read it again, and send the fingerprint of its "
            "plan in expect."
        )
        raise Failure(409, message, reason="plan_moved") from None
    return plan_json | {"change": plan.change_id}


@operations.add("POST", "/proposals/{number}/decline", Proposal, body=Declining, query=Rehearsal)
def decline(actor: Actor, number: int, body: Declining) -> Any:
    """Decline a proposal."""
    _load_proposal(actor, number)
    with _refusals_as_failures(actor):
        deciding.decline(actor, number, read_text(body.reason))
    return _to_json([_load_proposal(actor, number)], actor)[0]


@operations.add("POST", "/proposals/{number}/withdraw", Proposal, query=Rehearsal)
def withdraw(actor: Actor, number: int) -> Any:
    """Withdraw your own proposal."""
    _load_proposal(actor, number)
    with _refusals_as_failures(actor):
        deciding.withdraw(actor, number)
    return _to_json([_load_proposal(actor, number)], actor)[0]


@operations.add("GET", "/requestable-products", Page[Requestable], query=Asker)
def list_requestable(actor: Actor, query: Asker) -> Any:
    """List the products that can be asked for, each with what it would add."""
    user, network = _load_user(actor, query.user), actor.network
    items = [
        {
            "product": product.key,
            "name": product.name,
            "description": product.description,
            "latest_end": moment_to_json(moment_from(latest_end(user, product, network))),
            **additions_of(product, user, actor)._asdict(),
        }
        for product in requestable_products(user, network)
    ]
    return page_to_json(items, None)


@operations.add("POST", "/requests", Requested, body=NewRequest, query=Rehearsal, may_wait=True)
def ask(actor: Actor, body: NewRequest) -> Reply:
    """Ask for a product. The request is a proposal for those who may assign it."""
    user, product = _load_user(actor, body.user), actor.network.find(PRODUCTS, body.product)
    if not (isinstance(product, Product) and product.requestable):
        message = gettext(
            "There is no product {name} that can be asked for.", name=quoted(body.product)
        )
        raise Failure(404, message)
    ends = read_seconds(body.ends) if body.ends else None
    with _refusals_as_failures(actor):
        number = request_product(actor, user.id, product.id, read_text(body.reason), ends)
    return Reply({"proposal": number}, 202)


@contextmanager
def _refusals_as_failures(actor: Actor) -> Iterator[None]:
    try:
        yield
    except Refused as refused:
        raise failure_of(refused, list(refused.problems), actor) from None


def _load_proposal(actor: Actor, number: int) -> records.Proposal:
    if proposal := inbox.visible_proposal(number, actor):
        return proposal
    message = gettext("There is no proposal {number} that you may see.", number=str(number))
    raise Failure(404, message)


def _load_user(actor: Actor, username: str) -> User:
    user = user_by_name(username) if username else actor.user
    if user is None or not may_ask_for(actor, user):
        raise Failure(
            403, gettext("Only an active member, or their broker, can ask for a product.")
        )
    return user


def _plan_json(plan: Plan, number: int) -> dict[str, Any]:
    return {
        "change": None,
        "proposal": number,
        "fingerprint": plan.fingerprint,
        **plan_as_json(plan),
    }


def _to_json(proposals: Sequence[records.Proposal], actor: Actor) -> list[dict[str, Any]]:
    names = names_in(proposals)
    return [_fields_of(proposal, names, actor) for proposal in proposals]


def _fields_of(proposal: records.Proposal, names: dict[int, str], actor: Actor) -> dict[str, Any]:
    product = actor.network.entities.get(proposal.product_id or 0)
    return {
        "number": proposal.id,
        "kind": "request" if proposal.is_request else "change",
        "status": proposal.status,
        "summary": summary_of(proposal, actor, names),
        "author": names[proposal.author_id],
        "reason": proposal.reason,
        "created_at": moment_to_json(proposal.created_at),
        "lapses_at": moment_to_json(proposal.lapses_at),
        "closed_at": moment_to_json(proposal.closed_at),
        "closed_by": None if actor.role == MEMBER else names.get(proposal.decider_id or 0),
        "answer": proposal.answer,
        "change": proposal.change_id,
        "user": names.get(proposal.user_id or 0),
        "product": product.key if product else None,
        "ends": moment_to_json(moment_from(proposal.ends)),
    }
