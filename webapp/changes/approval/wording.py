"""Why a change waits, in words."""

from collections.abc import Iterable

from webapp.access.actor import VIEW, Actor
from webapp.changes.approval.marks import ApprovalReason, Cause
from webapp.changes.approval.records import Proposal
from webapp.network.calendar import format_moment, moment_from
from webapp.text.message_codes import gettext_noop
from webapp.text.messages import Message, gettext, sentences

_SENTENCES = {
    Cause.EDITS: gettext_noop("It edits {name}."),
    Cause.DELETES: gettext_noop("It deletes {name}."),
    Cause.UNMARKS: gettext_noop("It ends the need for approval of {name}."),
    Cause.STRENGTHENS: gettext_noop("It adds to what {name} may do."),
    Cause.GRANTS: gettext_noop("It gives {name} to someone."),
    Cause.CHANGES_RULE: gettext_noop("It changes the rule {name}."),
}
_HIDDEN = gettext("It concerns something that needs approval, and that you may not see.")
_MAX_REASONS = 5


def describe_reasons(reasons: Iterable[ApprovalReason], actor: Actor) -> list[str]:
    return list(dict.fromkeys(_describe_reason(reason, actor) for reason in reasons))


def _describe_reason(reason: ApprovalReason, actor: Actor) -> str:
    entity = actor.network.entities.get(reason.entity_id)
    is_visible = actor.may_see(entity) if entity else actor.has("user_configuration", VIEW)
    return Message(_SENTENCES[reason.cause], {"name": reason.name}) if is_visible else _HIDDEN


def summary_of(proposal: Proposal, actor: Actor, names: dict[int, str]) -> str:
    """What it is about, without planning it. `names` holds user names by id."""
    if not proposal.is_request:
        return sentences(*describe_reasons(proposal.causes, actor)[:_MAX_REASONS])
    parameters = {"product": proposal.product_name, "user": names[proposal.user_id or 0]}
    if end := moment_from(proposal.ends):
        return gettext(
            "{product} for {user}, until {moment}.", moment=format_moment(end), **parameters
        )
    return gettext("{product} for {user}.", **parameters)
