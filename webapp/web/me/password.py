"""Changing one's own password."""

from flask import Blueprint, Response, abort

from webapp.changes.commands.logins import SetPassword
from webapp.logins import passwords
from webapp.text.messages import gettext, ngettext
from webapp.text.reading import Invalid
from webapp.web.auth.login import confirm_password, next_url
from webapp.web.common.access import LOGGED_IN_BEFORE_FIRST_STEPS, acting_user, actor, allow
from webapp.web.common.rendering import render_page
from webapp.web.forms.fields import PasswordField
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save

blueprint = Blueprint("my_password", __name__, url_prefix="/me")


@blueprint.route("/password", methods=["GET", "POST"])
@allow(LOGGED_IN_BEFORE_FIRST_STEPS)
def change() -> Response:
    is_temporary = acting_user().login.password_temporary
    if not (is_temporary or actor().has_password_permission("change", own=True)):
        abort(
            403,
            gettext(
                "Your products do not let you change your password. Ask your broker or an "
                "administrator."
            ),
        )
    help_text = ngettext(
        "At least {count} character. Your other sessions end.",
        "At least {count} characters. Your other sessions end.",
        passwords.MIN_LENGTH,
    )
    fields = {
        "current": PasswordField(
            gettext("Current password"),
            required=True,
            attributes={"autocomplete": "current-password"},
        ),
        "password": PasswordField(
            gettext("New password"),
            help_text,
            required=True,
            attributes={"autocomplete": "new-password"},
        ),
    }
    form = Form(fields)
    if form.is_ready() and confirm_password(form, "current") and (saved := _save_password(form)):
        return saved
    return render_page("me/password.html", form.status, form=form, is_temporary=is_temporary)


def _save_password(form: Form) -> Response | None:
    if form["password"].data == form["current"].data:
        form.reject("password", gettext("Choose one that differs from the current password."))
        return None
    try:
        password_hash = passwords.hash_new(form["password"].data, acting_user().username)
    except Invalid as error:
        form.reject("password", str(error))
        return None
    command = SetPassword(user_id=acting_user().id, password_hash=password_hash)
    return save(command, gettext("Your password is changed."), next_url(), form=form, review=False)
