"""The page for API tokens."""

from datetime import datetime
from typing import NamedTuple

from flask import Blueprint, Response, request, url_for

from webapp.access.actor import MANAGE
from webapp.changes.commands.tokens import new_token, revocation_of, token_refusal
from webapp.changes.perform import perform
from webapp.changes.problems import Forbidden, Refused
from webapp.logins.tokens import all_tokens, status_of
from webapp.network.calendar import moment_from, read_seconds
from webapp.text.messages import gettext, quoted
from webapp.text.reading import read_name
from webapp.users.records import User, user_by_name, users_by_id
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.rendering import clean_filter_text, render_page
from webapp.web.forms.fields import Field
from webapp.web.forms.form import Form
from webapp.web.forms.saving import act

blueprint = Blueprint("tokens", __name__, url_prefix="/tokens")

_MANAGES_CONFIGURATION = has_permission("system_configuration", MANAGE)


class ListedToken(NamedTuple):
    name: str
    status: str
    acts_as: User | None
    expires: datetime | None
    last_used: datetime | None


@blueprint.route("", methods=["GET", "POST"])
@allow(_MANAGES_CONFIGURATION)
def index() -> Response:
    form = _form()
    secret = _issue(form) if form.is_ready() else ""
    return render_page(
        "auth/tokens.html", form.status, form=form, secret=secret, tokens=_listed_tokens()
    )


@blueprint.post("/revoke")
@allow(_MANAGES_CONFIGURATION)
def revoke() -> Response:
    name = clean_filter_text(request.form.get("name", ""))
    back = url_for(".index")
    action = gettext("Revoke {name}", name=name)
    try:
        command = revocation_of(name)
    except Refused as refused:
        return render_page(
            "forms/refused.html", 409, action=action, problems=[str(refused)], back=back
        )
    return act(
        command,
        gettext("{name} is revoked.", name=name),
        back,
        back=back,
        action=action,
        always_ask=True,
    )


def _listed_tokens() -> list[ListedToken]:
    """The tokens that the actor may manage."""
    rows = all_tokens()
    users = users_by_id(row.user_id for row in rows if row.user_id)
    tokens = []
    for row in rows:
        user = users.get(row.user_id) if row.user_id else None
        if not token_refusal(actor(), user):
            tokens.append(
                ListedToken(
                    name=row.name,
                    status=status_of(row, actor().network.moment),
                    acts_as=user,
                    expires=moment_from(row.expires) if row.expires else None,
                    last_used=moment_from(row.last_used) if row.last_used else None,
                )
            )
    return tokens


def _form() -> Form:
    acts_as_help = gettext(
        "Their user name: it then has their rights on the channel Web services. Left blank, it "
        "only asks for decisions."
    )
    return Form(
        {
            "name": Field(
                gettext("Name"), gettext("Which application gets it."), read_name, required=True
            ),
            "user": Field(gettext("Acts as"), acts_as_help, attributes={"autocapitalize": "none"}),
            "expires": Field(
                gettext("Expires"), gettext("Optional."), read_seconds, control="datetime-local"
            ),
        }
    )


def _issue(form: Form) -> str:
    """Creates the token and returns its secret. If that fails, the form says why."""
    data = form.data
    user = user_by_name(data["user"]) if data["user"] else None
    if data["user"] and not (user and (user.id == actor().id or actor().reach.includes(user))):
        form.reject("user", gettext("You know of no user {name}.", name=quoted(data["user"])))
        return ""
    command, secret = new_token(data["name"], user, data["expires"] or None)
    try:
        perform(actor(), command)
    except Refused as refused:
        form.place(refused.problems, None)
        form.refusal_status = 403 if isinstance(refused, Forbidden) else 422
        return ""
    return secret
