"""A proposal planned afresh, with all that keeps one person from approving it."""

from dataclasses import dataclass, field, replace

from webapp.access.actor import Actor
from webapp.changes.approval.independence import possible_people
from webapp.changes.approval.records import Proposal, command_of
from webapp.changes.approval.requestable import request_refusal
from webapp.changes.approval.reviewers import gaining_ids
from webapp.changes.commands.base import Command
from webapp.changes.perform import preview
from webapp.changes.planning.plan import Plan
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.logins.tokens import is_revoked
from webapp.text.messages import gettext, sentences
from webapp.users.records import ACTIVE, user_by_id, users_by_id

_IS_AUTHOR = gettext("It is your own, so someone else must approve it.")
_GAINS = gettext("You would gain by it, so someone else must approve it.")
_IS_DEPENDENT = sentences(
    gettext(
        "Your login and the author's may be in the same hands: one of you, or the same third "
        "person, set up the other's account, password or token."
    ),
    gettext("Someone else must approve it, or first vouch for that account on its Login tab."),
)
_AUTHOR_LOST_RIGHT = gettext("Its author may no longer make this change.")
_TOKEN_REVOKED = gettext("It was sent with a token that has been revoked since.")
_NOTHING_TO_DO = gettext("It would no longer change anything.")
_DIFFERENT_FOR_APPROVER = gettext("Made by you, it would not do what it does for its author.")


@dataclass
class Review:
    # As the reviewer may see it. None if they may not make the change, or it cannot be planned.
    plan: Plan | None = None
    # Whether the reviewer could make the change. None if that cannot be told any more.
    may_make: bool | None = None
    # Whether it would now do something else than its author saw.
    differs: bool = False
    # Why this person may not approve it.
    refusals: list[Problem] = field(default_factory=list)
    # Why nobody can.
    blockers: list[Problem] = field(default_factory=list)

    @property
    def may_approve(self) -> bool:
        return not (self.refusals or self.blockers)


def review(proposal: Proposal, actor: Actor) -> Review:
    """For an open proposal. It writes nothing."""
    command, author = command_of(proposal.id), _author_of(proposal, actor)
    result = plan_for(proposal, command, actor, author)
    if actor.id in (proposal.author_id, proposal.user_id):
        result.refusals = [Problem(_IS_AUTHOR)]
    elif result.plan and actor.user:
        people = possible_people(actor)
        if gaining_ids(result.plan, users_by_id(people).values()):
            result.refusals.append(Problem(_GAINS))
        if result.plan.approval_reasons or not proposal.is_request:
            authors = {*proposal.author_people, *possible_people(author)}
            if not authors.isdisjoint(people):
                result.refusals.append(Problem(_IS_DEPENDENT))
    if proposal.token_id and is_revoked(proposal.token_id):
        result.blockers.append(Problem(_TOKEN_REVOKED))
    if proposal.is_request:
        _check_request(result, proposal, author)
    else:
        _check_author(result, proposal, command, author)
    return result


def could_make(proposal: Proposal, actor: Actor) -> bool | None:
    """None if that cannot be told any more."""
    author = _author_of(proposal, actor)
    return plan_for(proposal, command_of(proposal.id), actor, author).may_make


def plan_for(proposal: Proposal, command: Command, actor: Actor, author: Actor) -> Review:
    try:
        plan = _guarded_plan(command, actor, None if proposal.is_request else author)
    except Forbidden as forbidden:
        return Review(may_make=False, refusals=list(forbidden.problems))
    except Refused as refused:
        return Review(blockers=list(refused.problems))
    # The guard has nothing to judge in these two cases, so it proves nothing.
    if plan.errors:
        return Review(blockers=plan.errors)
    if plan.is_empty:
        return Review(blockers=[Problem(_NOTHING_TO_DO)])
    return Review(plan, may_make=True, blockers=list(plan.blockers))


def _guarded_plan(command: Command, actor: Actor, author: Actor | None) -> Plan:
    if refusal := command.refusal_for(actor):
        raise Forbidden([Problem(refusal)])
    return preview(actor, command, author=author)


def _author_of(proposal: Proposal, reviewer: Actor) -> Actor:
    # Deleting a user deletes their proposals.
    user = user_by_id(proposal.author_id)
    assert user
    author = Actor.by_channel(reviewer.network, user, proposal.channel)
    return replace(author, token_id=proposal.token_id)


def _check_author(result: Review, proposal: Proposal, command: Command, author: Actor) -> None:
    own = plan_for(proposal, command, author, author)
    if own.plan is None:
        if own.refusals or not result.blockers:
            result.blockers.append(Problem(_AUTHOR_LOST_RIGHT))
        return
    result.differs = own.plan.fingerprint != proposal.fingerprint
    if result.plan and _writes(result.plan) != _writes(own.plan):
        result.refusals.append(Problem(_DIFFERENT_FOR_APPROVER))


def _writes(plan: Plan) -> object:
    return plan.edits, plan.user_edits, set(plan.cohort_moves)


def _check_request(result: Review, request: Proposal, author: Actor) -> None:
    if result.blockers:
        return
    user = user_by_id(request.user_id or 0)
    product = author.network.entities.get(request.product_id or 0)
    if user is None or product is None or not author.user or author.user.status != ACTIVE:
        result.blockers.append(Problem(gettext("Whoever asked is no longer active.")))
    elif refusal := request_refusal(author, user, author.network.product(product.id), request.ends):
        result.blockers.append(refusal)
    elif result.plan:
        # The stored fingerprint is that of the command line's plan, which hides nothing.
        whole = preview(Actor.system(), result.plan.command)
        result.differs = whole.fingerprint != request.fingerprint
