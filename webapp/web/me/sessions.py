"""Listing and ending one's own sessions."""

from flask import Blueprint, Response, flash, request, url_for

from webapp.logins import sessions
from webapp.text.messages import gettext
from webapp.web.common.access import LOGGED_IN, allow, myself, visit
from webapp.web.common.rendering import go, number_in, page

blueprint = Blueprint("my_sessions", __name__, url_prefix="/me")


@blueprint.route("/sessions", methods=["GET", "POST"])
@allow(LOGGED_IN)
def index() -> Response:
    user_id = myself().id
    if request.method == "POST":
        if session_id := number_in(request.form.get("session")):
            sessions.end_session(user_id, session_id, actor_id=user_id)
            flash(gettext("That session has ended."), "success")
        else:
            sessions.end_other_sessions(user_id, visit().session_id)
            flash(gettext("Your other sessions have ended."), "success")
        return go(url_for(".index"))
    return page(
        "me/sessions.html", rows=sessions.live_sessions_of(user_id), current_id=visit().session_id
    )
