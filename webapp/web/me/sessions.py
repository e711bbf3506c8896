"""Listing and ending one's own sessions."""

from flask import Blueprint, Response, flash, request, url_for

from webapp.logins import sessions
from webapp.text.messages import gettext
from webapp.web.common.access import LOGGED_IN, acting_user, allow, current_visit
from webapp.web.common.rendering import parse_int, redirect_to, render_page

blueprint = Blueprint("my_sessions", __name__, url_prefix="/me")


@blueprint.route("/sessions", methods=["GET", "POST"])
@allow(LOGGED_IN)
def index() -> Response:
    user_id = acting_user().id
    if request.method == "POST":
        if session_id := parse_int(request.form.get("session")):
            sessions.end_session(user_id, session_id, actor_id=user_id)
            flash(gettext("That session has ended."), "success")
        else:
            sessions.end_other_sessions(user_id, current_visit().session_id)
            flash(gettext("Your other sessions have ended."), "success")
        return redirect_to(url_for(".index"))
    return render_page(
        "me/sessions.html",
        rows=sessions.live_sessions_of(user_id),
        current_id=current_visit().session_id,
    )
