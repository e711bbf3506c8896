"""Who is logged in."""

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.catalog.entities import ADMINISTRATOR
from webapp.changes.guard.checks import login_change_refusal
from webapp.changes.history import logs
from webapp.text.messages import gettext
from webapp.users.records import usernames
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.loading import load_user
from webapp.web.common.paging import page_number
from webapp.web.common.rendering import parse_int, query_arg, redirect_to, render_search_page

blueprint = Blueprint("connected", __name__, url_prefix="/sessions")


@blueprint.get("")
@allow(has_permission("user_sessions", VIEW))
def index() -> Response:
    page = logs.live_sessions(logs.LogQuery(page_number(), query_arg("q")), actor())
    names = usernames(row.user_id for row in page.rows)
    return render_search_page(
        "history/sessions.html", "history/session_results.html", page=page, names=names
    )


@blueprint.post("/end")
@allow(has_permission("user_sessions", MANAGE))
def end() -> Response:
    session_id = parse_int(request.form.get("session")) or 0
    user = load_user(logs.session_user_id(session_id) or 0)
    manager = actor()
    if manager.network.group(user.group_id).type == ADMINISTRATOR and (
        reason := login_change_refusal(manager, user)
    ):
        abort(403, reason)
    logs.end_session(session_id, user.id, manager)
    flash(gettext("That session of {user} has ended.", user=user.username), "success")
    return redirect_to(url_for(".index"))
