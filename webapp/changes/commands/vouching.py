"""The command by which a second person confirms that an account is in its owner's hands."""

from webapp.access.actor import Actor
from webapp.changes.approval.independence import controllers_of, is_independent, possible_people
from webapp.changes.commands.base import Command
from webapp.changes.planning.audited_writes import Vouched
from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Forbidden, Problem
from webapp.changes.wording.differences import Difference
from webapp.text.messages import gettext


class VouchFor(Command):
    user_id: int

    def edit(self, draft: Draft) -> None:
        user = draft.user(self.user_id)
        if refusal := vouching_refusal(draft.actor, user.id):
            raise Forbidden([Problem(refusal)])
        if controllers_of([user.id]):
            vouched = gettext("vouched for as a separate person")
            difference = Difference("vouched", gettext("Approvals"), "", vouched)
            draft.audited_writes.append(Vouched(user, [difference]))


def vouching_refusal(actor: Actor, user_id: int) -> str:
    if not actor.is_network_admin:
        return gettext("Only a network administrator can vouch for an account.")
    if not is_independent(user_id, possible_people(actor)):
        return gettext(
            "Your login and this one may be in the same hands, so another network administrator "
            "must vouch for it, or the command “grantbook vouch”."
        )
    return ""
