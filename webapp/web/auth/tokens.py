"""The page for API tokens."""

from flask import Blueprint, Response, request, url_for

from webapp.access.actor import MANAGE
from webapp.changes.commands.tokens import new_token, revocation_of, token_refusal
from webapp.changes.perform import perform
from webapp.changes.problems import Forbidden, Refused
from webapp.logins.tokens import all_tokens, status_of
from webapp.network.calendar import moment_from, read_seconds
from webapp.text.messages import gettext, quoted
from webapp.text.reading import read_name
from webapp.users.records import user_by_name, users_by_id
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.rendering import page, typed
from webapp.web.forms.fields import Field
from webapp.web.forms.form import Form
from webapp.web.forms.saving import act

blueprint = Blueprint("tokens", __name__, url_prefix="/tokens")

_MANAGES = has_permission("system_configuration", MANAGE)


@blueprint.route("", methods=["GET", "POST"])
@allow(_MANAGES)
def index() -> Response:
    who, form = actor(), _form()
    secret = _issue(form) if form.is_ready() else ""
    rows = all_tokens()
    users = users_by_id(row.user_id for row in rows if row.user_id)
    shown = [(row, users.get(row.user_id or 0)) for row in rows]
    lines = [
        (row, user, status_of(row, who.network.moment))
        for row, user in shown
        if not token_refusal(who, user)
    ]
    return page(
        "auth/tokens.html",
        form.status,
        form=form,
        secret=secret,
        lines=lines,
        moment_from=moment_from,
    )


@blueprint.post("/revoke")
@allow(_MANAGES)
def revoke() -> Response:
    name, back = typed(request.form.get("name", "")), url_for(".index")
    action = gettext("Revoke {name}", name=name)
    try:
        command = revocation_of(name)
    except Refused as refused:
        return page("forms/refused.html", 409, action=action, problems=[str(refused)], back=back)
    return act(
        command,
        f"{name} is revoked.",
        back,
        back=back,
        action=action,
        always_ask=True,
    )


def _form() -> Form:
    acts = (
        "Their user name: it then has their rights on the channel Web services. Left blank, it "
        "only asks for decisions."
    )
    return Form(
        {
            "name": Field("Name", "Which application gets it.", read_name, required=True),
            "user": Field("Acts as", acts, attributes={"autocapitalize": "none"}),
            "expires": Field("Expires", "Optional.", read_seconds, control="datetime-local"),
        }
    )


def _issue(form: Form) -> str:
    data, who = form.data, actor()
    user = user_by_name(data["user"]) if data["user"] else None
    if data["user"] and not (user and (user.id == who.id or who.reach.includes(user))):
        form.reject("user", f"You know of no user {quoted(data['user'])}.")
        return ""
    command, secret = new_token(data["name"], user, data["expires"] or None)
    try:
        perform(who, command)
    except Refused as refused:
        form.place(refused.problems, None)
        form.refusal_status = 403 if isinstance(refused, Forbidden) else 422
        return ""
    return secret
