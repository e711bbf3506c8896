"""Why a change waits, in words."""

from collections.abc import Iterable, Sequence

from webapp.access.actor import VIEW, Actor
from webapp.changes.approval.marks import ApprovalReason, Cause
from webapp.changes.approval.records import Proposal
from webapp.network.calendar import format_seconds
from webapp.text.message_codes import gettext_noop
from webapp.text.messages import Message, gettext, sentences
from webapp.users.records import usernames

_SENTENCES = {
    Cause.EDITS: gettext_noop("It edits {name}."),
    Cause.DELETES: gettext_noop("It deletes {name}."),
    Cause.UNMARKS: gettext_noop("It ends the need for approval of {name}."),
    Cause.STRENGTHENS: gettext_noop("It adds to what {name} may do."),
    Cause.GRANTS: gettext_noop("It gives {name} to new holders."),
    Cause.CHANGES_RULE: gettext_noop("It changes the rule {name}."),
}
_HIDDEN = gettext("It concerns something that needs approval, and that you may not see.")
_MAX_REASONS = 5


def describe_reasons(reasons: Sequence[ApprovalReason], actor: Actor) -> list[str]:
    user_ids = [reason.user_id for reason in reasons if reason.user_id]
    return _describe_reasons(reasons, actor, usernames(user_ids) if user_ids else {})


def _describe_reasons(
    reasons: Sequence[ApprovalReason], actor: Actor, names: dict[int, str]
) -> list[str]:
    return list(dict.fromkeys(_describe_reason(reason, actor, names) for reason in reasons))


def _describe_reason(reason: ApprovalReason, actor: Actor, names: dict[int, str]) -> str:
    entity = actor.network.entities.get(reason.entity_id)
    is_visible = actor.may_see(entity) if entity else actor.has("user_configuration", VIEW)
    if not is_visible:
        return _HIDDEN
    if user := names.get(reason.user_id or 0):
        return gettext("It gives {name} to {user}.", name=reason.name, user=user)
    return Message(_SENTENCES[reason.cause], {"name": reason.name})


def names_in(proposals: Iterable[Proposal]) -> dict[int, str]:
    """The names of the users whom the proposals mention, by id."""
    ids: list[int | None] = []
    for proposal in proposals:
        ids += [proposal.author_id, proposal.user_id, proposal.decider_id]
        ids += [cause.user_id for cause in proposal.causes]
    return usernames(ids)


def summary_of(proposal: Proposal, actor: Actor, names: dict[int, str]) -> str:
    """What it is about, without planning it. `names` comes from `names_in`."""
    if not proposal.is_request:
        return sentences(*_describe_reasons(proposal.causes, actor, names)[:_MAX_REASONS])
    parameters = {"product": proposal.product_name, "user": names[proposal.user_id or 0]}
    if proposal.ends:
        return gettext(
            "{product} for {user}, until {moment}.",
            moment=format_seconds(proposal.ends),
            **parameters,
        )
    return gettext("{product} for {user}.", **parameters)
