"""A managed user's password and two-step login."""

from typing import NamedTuple

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.access.actor import Actor
from webapp.catalog.kinds import Grid
from webapp.catalog.settings import SETTINGS
from webapp.changes.commands.logins import (
    DisablePassword,
    EnablePassword,
    SetPassword,
    TurnOffTwoStep,
)
from webapp.changes.guard.checks import login_change_refusal
from webapp.changes.perform import perform
from webapp.changes.problems import Refused
from webapp.logins import passwords
from webapp.logins.authentication import forgive_failed_logins
from webapp.text.messages import gettext, listed, ngettext, pgettext, quoted
from webapp.text.reading import Invalid
from webapp.users.records import PURGED, REMOVED, Login, User
from webapp.web.auth.login import client_address
from webapp.web.common.access import Rule, actor, allow
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import redirect_to, render_page
from webapp.web.forms.fields import PasswordField
from webapp.web.forms.form import Form

blueprint = Blueprint("user_logins", __name__)

# The columns of the permission "Passwords".
_COLUMNS = ("change", "enable", "unblock", "reset")


class _Switch(NamedTuple):
    """A button that turns something on or off."""

    column: str
    command: type[DisablePassword | EnablePassword | TurnOffTwoStep]
    done: str


_SWITCHES = {
    "disable": _Switch("enable", DisablePassword, gettext("The password is disabled.")),
    "enable": _Switch("enable", EnablePassword, gettext("The password works again.")),
    "totp": _Switch("reset", TurnOffTwoStep, gettext("Two-step login is turned off.")),
}
_GONE_REFUSALS = {
    REMOVED: gettext("A removed user can never log in again."),
    PURGED: gettext("A purged user can never log in again."),
}


def _allowed_columns(viewer: Actor) -> set[str]:
    return set(filter(viewer.has_password_permission, _COLUMNS))


@blueprint.route("/users/<id:id>/login", methods=["GET", "POST"])
@allow(
    Rule(
        gettext("You need “Passwords” of other users for this."),
        lambda viewer: bool(_allowed_columns(viewer)),
    )
)
def of_user(id: int) -> Response:
    user = load_user(id)
    help_text = ngettext(
        "At least {count} character. Their sessions end.",
        "At least {count} characters. Their sessions end.",
        passwords.MIN_LENGTH,
    )
    attributes = {"autocomplete": "new-password"}
    form = Form(
        {"password": PasswordField(gettext("New password"), help_text, attributes=attributes)}
    )
    refusal = login_page_refusal(actor(), user)
    allowed = _allowed_columns(actor())
    temporary_password = ""
    if form.is_posted:
        action = request.form.get("action", "change")
        column = _SWITCHES[action].column if action in _SWITCHES else action
        if refusal or column not in allowed:
            abort(403, refusal or gettext("Your “Passwords” permission does not include this."))
        try:
            if action == "reset":
                temporary_password = _reset_password(user)
            else:
                _perform_action(action, user, form["password"].data)
                return redirect_to(url_for(".of_user", id=id))
        except Invalid as error:
            form.reject("password", str(error))
        except Refused as refused:
            form.place(refused.problems, id)
    return render_page(
        "users/login.html",
        form.status,
        owner=user,
        form=form,
        refusal=refusal,
        allowed=allowed,
        omitted_actions=_describe_omitted_actions(allowed),
        password_state=_describe_password(user.login, was_reset=bool(temporary_password)),
        temporary_password=temporary_password,
    )


def login_page_refusal(viewer: Actor, user: User) -> str:
    """Why the page offers the viewer nothing for this user; empty if it does."""
    if user.id == viewer.id:
        return gettext(
            "This is you. Change your own login under your name, at the top of the page."
        )
    return _GONE_REFUSALS.get(user.status) or login_change_refusal(viewer, user)


def _describe_omitted_actions(allowed: set[str]) -> str:
    setting = SETTINGS["user_passwords"]
    assert isinstance(setting.kind, Grid)
    lacking = [
        quoted(setting.kind.columns[column].label) for column in _COLUMNS if column not in allowed
    ]
    if not lacking:
        return ""
    return gettext(
        "Some actions are left out, because your “{setting}” permission lacks {columns}.",
        setting=setting.label,
        columns=listed(lacking, len(_COLUMNS)),
    )


def _describe_password(login: Login, *, was_reset: bool) -> str:
    if login.password_disabled:
        return pgettext("password", "Disabled")
    if was_reset or login.password_temporary:
        return pgettext("password", "Temporary")
    return pgettext("password", "Set") if login.password_hash else pgettext("password", "Not set")


def _reset_password(user: User) -> str:
    """Returns the temporary password, which is shown once and stored only as a hash."""
    password = passwords.generate()
    password_hash = passwords.hash_new(password, user.username)
    perform(actor(), SetPassword(user_id=user.id, password_hash=password_hash, is_temporary=True))
    flash(gettext("The password of {user} is reset.", user=user.username), "success")
    return password


def _perform_action(action: str, user: User, new_password: str) -> None:
    if action == "unblock":
        forgive_failed_logins(user, actor().id, client_address())
        flash(gettext("Their failed logins are forgiven."), "success")
    elif switch := _SWITCHES.get(action):
        perform(actor(), switch.command(user_id=user.id))
        flash(switch.done, "success")
    else:
        password_hash = passwords.hash_new(new_password, user.username)
        perform(actor(), SetPassword(user_id=user.id, password_hash=password_hash))
        flash(gettext("The password of {user} is changed.", user=user.username), "success")
