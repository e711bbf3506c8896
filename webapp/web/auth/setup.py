"""Creating the first network administrator."""

import hmac

from flask import Blueprint, Response, abort

from webapp.access.actor import Actor
from webapp.changes.commands.users import RegisterFirstAdministrator
from webapp.changes.perform import perform
from webapp.changes.problems import Conflict, Refused
from webapp.logins.first_admin import setup_token
from webapp.logins.passwords import MIN_LENGTH, hash_new
from webapp.text.messages import gettext, ngettext
from webapp.text.reading import Invalid
from webapp.users.profile import read_value
from webapp.users.records import User
from webapp.web.auth.login import start_session
from webapp.web.common.access import PUBLIC, allow
from webapp.web.common.rendering import render_page
from webapp.web.forms.fields import Field, PasswordField
from webapp.web.forms.form import Form

blueprint = Blueprint("setup", __name__)


@blueprint.route("/setup/<token>", methods=["GET", "POST"])
@allow(PUBLIC)
def first_admin(token: str) -> Response:
    _require_setup_token(token)
    form = Form(
        {
            "username": Field(
                gettext("User name"),
                "",
                lambda raw: read_value("username", raw),
                required=True,
                attributes={"autocomplete": "username"},
            ),
            "password": PasswordField(
                gettext("Password"),
                ngettext("At least {count} character.", "At least {count} characters.", MIN_LENGTH),
                required=True,
                attributes={"autocomplete": "new-password"},
            ),
        }
    )
    if form.is_ready():
        try:
            return start_session(
                _create_administrator(form["username"].data, form["password"].data)
            )
        except Invalid as error:
            form.reject("password", str(error))
        except Conflict:
            # Someone else used the link a moment ago.
            abort(404)
        except Refused as refused:
            form.place(refused.problems, None)
    return render_page("auth/setup.html", form.status, form=form)


def _create_administrator(name: str, password: str) -> User:
    command = RegisterFirstAdministrator(username=name, password_hash=hash_new(password, name))
    plan = perform(Actor.system(), command)
    return plan.draft.user(plan.created_id)


def _require_setup_token(token: str) -> None:
    expected = setup_token()
    if not expected or not hmac.compare_digest(expected.encode(), token.encode()):
        abort(404)
