"""The inbox, and one proposal with its fresh preview."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.catalog.entities import MEMBER
from webapp.changes.approval import deciding, inbox
from webapp.changes.approval.records import STATUS_LABELS, Proposal, Status, edits_of
from webapp.changes.approval.reviewing import Review, review
from webapp.changes.approval.wording import names_in, summary_of
from webapp.changes.perform import ConfirmationRequired
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.text.messages import gettext
from webapp.users.records import usernames
from webapp.web.common.access import LOGGED_IN, MANAGERS, actor, allow, may_open
from webapp.web.common.paging import PAGE_SIZE
from webapp.web.common.rendering import parse_int, query_arg, redirect_to, render_page
from webapp.web.forms.review import plan_context
from webapp.web.forms.saving import read_comment

blueprint = Blueprint("proposals", __name__, url_prefix="/proposals")


class ProposalRow(NamedTuple):
    proposal: Proposal
    title: str
    summary: str
    author: str
    status: str


@blueprint.app_template_global()
def waiting_count() -> int | None:
    """For the top bar. None where it needs no link, because nothing can be proposed."""
    if actor().role == MEMBER or not actor().network.has_proposals:
        return None
    return inbox.count_waiting_for(actor())


def rows_of(proposals: Sequence[Proposal]) -> list[ProposalRow]:
    names = names_in(proposals)
    return [
        ProposalRow(
            proposal,
            _title(proposal),
            summary_of(proposal, actor(), names),
            names[proposal.author_id],
            STATUS_LABELS[proposal.status],
        )
        for proposal in proposals
    ]


def _title(proposal: Proposal) -> str:
    if proposal.is_request:
        return gettext("Request {number}", number=str(proposal.id))
    return gettext("Proposal {number}", number=str(proposal.id))


@blueprint.get("")
@allow(MANAGERS)
def index() -> Response:
    shows_all = bool(query_arg("all"))
    query = inbox.InboxQuery(
        None if shows_all else Status.OPEN, parse_int(query_arg("before")), PAGE_SIZE
    )
    page = inbox.visible_proposals(actor(), query)
    return render_page(
        "proposals/index.html",
        rows=rows_of(page.rows),
        older=page.next_before_id,
        shows_all=shows_all,
    )


@blueprint.route("/<id:id>", methods=["GET", "POST"])
@allow(LOGGED_IN)
def details(id: int) -> Response:
    proposal = _load_proposal(id)
    if not (decision := request.form.get("decision")):
        return _render(proposal)
    try:
        done = _decide(proposal, decision)
    except ConfirmationRequired:
        return _render(_load_proposal(id), 409, is_outdated=True)
    except Refused as refused:
        status = 403 if isinstance(refused, Forbidden) else 409
        return _render(_load_proposal(id), status, problems=refused.problems)
    if not done:
        problem = Problem(gettext("Say why you decline it."))
        return _render(proposal, 422, problems=[problem])
    flash(done, "success")
    return redirect_to(_parent_link()[1])


def _decide(proposal: Proposal, decision: str) -> str:
    """The message of success. Empty if a reason is missing."""
    title = _title(proposal)
    if decision == "approve":
        shown = request.form.get("agreed")
        deciding.approve(
            actor(), proposal.id, lambda plan, _: plan.fingerprint == shown, read_comment()
        )
        return gettext("{proposal} is approved and applied.", proposal=title)
    if decision == "withdraw":
        deciding.withdraw(actor(), proposal.id)
        return gettext("{proposal} is withdrawn.", proposal=title)
    if decision != "decline":
        abort(400)
    if not (answer := read_comment()):
        return ""
    deciding.decline(actor(), proposal.id, answer)
    return gettext("{proposal} is declined.", proposal=title)


def _load_proposal(number: int) -> Proposal:
    return inbox.visible_proposal(number, actor()) or abort(404)


def _parent_link() -> tuple[str, str]:
    if may_open("proposals.index"):
        return gettext("Proposals"), url_for(".index")
    return gettext("Ask for a product"), url_for("requests.own_index")


def _render(
    proposal: Proposal,
    status: int = 200,
    *,
    is_outdated: bool = False,
    problems: Sequence[Problem] = (),
) -> Response:
    is_own = inbox.may_withdraw(proposal, actor())
    is_reviewed = proposal.is_open and not (is_own and proposal.is_request)
    checked = review(proposal, actor()) if is_reviewed else Review()
    shown = [*checked.refusals, *checked.blockers]
    sees_authors_view = proposal.author_id == actor().id or actor().is_network_admin
    context: dict[str, Any] = {
        "row": rows_of([proposal])[0],
        "parent": _parent_link(),
        "review": checked,
        "problems": [problem for problem in problems if problem not in shown],
        "is_outdated": is_outdated,
        "may_approve": is_reviewed and checked.may_approve,
        "may_decline": proposal.is_open and inbox.may_decline(proposal, actor(), checked),
        "may_withdraw": proposal.is_open and is_own,
        # A member need not know the names of administrators.
        "decider": actor().role != MEMBER
        and usernames([proposal.decider_id]).get(proposal.decider_id or 0),
        "proposed_edits": edits_of(proposal) if sees_authors_view else [],
        "plan": None,
    }
    if checked.plan:
        context |= plan_context(checked.plan)
    return render_page("proposals/details.html", status, **context)
