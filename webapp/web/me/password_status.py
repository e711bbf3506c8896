"""Unblocking and disabling one's own password."""

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.access.actor import Actor
from webapp.changes.commands.logins import DisablePassword, EnablePassword
from webapp.logins.authentication import forgive_failed_logins
from webapp.text.messages import gettext
from webapp.web.auth.login import client_address, confirm_password
from webapp.web.common.access import Rule, acting_user, actor, allow
from webapp.web.common.rendering import redirect_to, render_page
from webapp.web.forms.fields import PasswordField
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save

blueprint = Blueprint("my_password_status", __name__, url_prefix="/me")


def _allowed_columns(viewer: Actor) -> set[str]:
    columns = ("unblock", "enable")
    return {column for column in columns if viewer.has_password_permission(column, own=True)}


@blueprint.route("/password/status", methods=["GET", "POST"])
@allow(
    Rule(
        gettext("Your products do not let you unblock or disable your password."),
        lambda viewer: bool(_allowed_columns(viewer)),
    )
)
def change() -> Response:
    allowed = _allowed_columns(actor())
    current = PasswordField(
        gettext("Current password"), required=True, attributes={"autocomplete": "current-password"}
    )
    form = Form({"current": current})
    if form.is_posted:
        column = "unblock" if request.form.get("action") == "unblock" else "enable"
        if column not in allowed:
            abort(403, gettext("Your “Passwords” permission does not include this."))
        if column == "unblock":
            forgive_failed_logins(acting_user(), actor().id, client_address())
            flash(gettext("Your failed logins are forgiven."), "success")
            return redirect_to(url_for(".change"))
        if form.is_ready() and confirm_password(form, "current") and (saved := _switch(form)):
            return saved
    return render_page(
        "me/password_status.html",
        form.status,
        form=form,
        allowed=allowed,
        is_disabled=acting_user().login.password_disabled,
    )


def _switch(form: Form) -> Response | None:
    user = acting_user()
    command: DisablePassword | EnablePassword
    if user.login.password_disabled:
        command, done = EnablePassword(user_id=user.id), gettext("The password works again.")
    else:
        command, done = DisablePassword(user_id=user.id), gettext("The password is disabled.")
    return save(command, done, url_for(".change"), form=form, review=False)
