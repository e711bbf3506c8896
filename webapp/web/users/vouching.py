"""Vouching that an account is a separate person, on a user's Login tab."""

from typing import NamedTuple

from flask import Blueprint, Response, url_for

from webapp.changes.approval.independence import controllers_of
from webapp.changes.commands.vouching import VouchFor, vouching_refusal
from webapp.text.messages import gettext, listed
from webapp.users.records import User, usernames
from webapp.web.common.access import Rule, actor, allow
from webapp.web.common.loading import load_user
from webapp.web.forms.saving import act

blueprint = Blueprint("vouching", __name__)

_NETWORK_ADMINS = Rule(
    gettext("Only a network administrator can vouch for an account."),
    lambda actor: actor.is_network_admin,
)


class Dependence(NamedTuple):
    controllers: str
    # Why the actor may not vouch. Empty if they may.
    refusal: str


@blueprint.app_template_global()
def dependence_of(user: User) -> Dependence | None:
    """Who set up the user's login, if that keeps them from approving for each other."""
    controller_ids = controllers_of([user.id]) if actor().is_network_admin else ()
    if not controller_ids:
        return None
    names = listed(sorted(usernames(controller_ids).values())) or gettext("a deleted user")
    return Dependence(names, vouching_refusal(actor(), user.id))


@blueprint.route("/users/<id:id>/vouch", methods=["GET", "POST"])
@allow(_NETWORK_ADMINS)
def vouch(id: int) -> Response:
    user = load_user(id)
    back = url_for("user_logins.of_user", id=id)
    return act(
        VouchFor(user_id=id),
        gettext("{user} now counts as a separate person.", user=user.username),
        back,
        back=back,
        action=gettext("Vouch for {user}", user=user.username),
        always_ask=True,
    )
