"""A managed user's password and two-step login."""

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.changes.commands.base import Command
from webapp.changes.commands.logins import (
    DisablePassword,
    EnablePassword,
    SetPassword,
    TurnOffTwoStep,
)
from webapp.changes.guard.checks import login_change_refusal
from webapp.changes.perform import perform
from webapp.changes.problems import Refused
from webapp.logins import passwords, throttle
from webapp.logins.access_log import log_access
from webapp.models import writing
from webapp.text.messages import gettext
from webapp.text.reading import Invalid
from webapp.users.records import GONE, User
from webapp.web.common.access import Rule, actor, allow, myself
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import go, page
from webapp.web.forms.fields import PasswordField
from webapp.web.forms.form import Form

blueprint = Blueprint("user_logins", __name__)

_COLUMNS = ("change", "enable", "unblock", "reset")
# By button: the column of "Passwords" that it needs, its command, and what is then said.
_SWITCHES: dict[str, tuple[str, type[DisablePassword | EnablePassword | TurnOffTwoStep], str]] = {
    "disable": ("enable", DisablePassword, "The password is disabled."),
    "enable": ("enable", EnablePassword, "The password works again."),
    "totp": ("reset", TurnOffTwoStep, "Two-step login is turned off."),
}


@blueprint.route("/users/<id:id>/login", methods=["GET", "POST"])
@allow(
    Rule(
        gettext("You need “Passwords” of other users for this."),
        lambda who: any(map(who.may_password, _COLUMNS)),
    )
)
def of_user(id: int) -> Response:
    user = load_user(id)
    help_ = f"At least {passwords.MIN_LENGTH} characters. Their sessions end."
    form = Form(
        {
            "password": PasswordField(
                "New password", help_, attributes={"autocomplete": "new-password"}
            )
        }
    )
    obstacle, temporary = _obstacle(user), ""
    if form.is_posted:
        action = request.form.get("action", "change")
        if obstacle or not actor().may_password(
            _SWITCHES[action][0] if action in _SWITCHES else action
        ):
            abort(403, obstacle or "Your “Passwords” permission does not include this.")
        try:
            temporary = _do(action, user, form["password"].data)
            if not temporary:
                return go(url_for(".of_user", id=id))
        except Invalid as error:
            form.reject("password", str(error))
        except Refused as refused:
            form.place(refused.problems, id)
    return page(
        "users/login.html",
        form.status,
        owner=user,
        form=form,
        obstacle=obstacle,
        temporary=temporary,
    )


def _obstacle(user: User) -> str:
    if user.id == myself().id:
        return "This is you. Change your own login under your name, at the top of the page."
    if user.status in GONE:
        return f"A {user.status} user can never log in again."
    return login_change_refusal(actor(), user)


def _do(action: str, user: User, typed: str) -> str:
    """Returns the temporary password of a reset, which is shown once and never stored."""
    if action == "unblock":
        with writing():
            throttle.forgive([user.username])
            log_access("unblocked", user.id, request.remote_addr or "", actor().id)
        flash("Their failed logins are forgiven.", "success")
        return ""
    temporary = passwords.generate() if action == "reset" else ""
    if action in _SWITCHES:
        _, switch, done = _SWITCHES[action]
        command: Command = switch(user_id=user.id)
    else:
        password_hash = passwords.hash_new(temporary or typed, user.username)
        command = SetPassword(
            user_id=user.id, password_hash=password_hash, is_temporary=bool(temporary)
        )
        done = f"The password of {user.username} is {'reset' if temporary else 'changed'}."
    perform(actor(), command)
    flash(done, "success")
    return temporary
