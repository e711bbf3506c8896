"""Who is logged in."""

import sqlalchemy as sa
from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.access.user_search import UserFilter
from webapp.catalog.entities import ADMINISTRATOR
from webapp.changes.guard.checks import login_change_refusal
from webapp.logins import sessions
from webapp.models import SessionRow, UserRow, db, writing
from webapp.users.records import usernames
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.loading import load_user
from webapp.web.common.paging import page_of_rows
from webapp.web.common.rendering import arg, go, number_in, searchable

blueprint = Blueprint("connected", __name__, url_prefix="/sessions")


@blueprint.get("")
@allow(has_permission("user_sessions", VIEW))
def index() -> Response:
    is_found = sa.exists().where(
        UserRow.id == SessionRow.user_id, UserFilter(arg("q")).condition(actor())
    )
    found = page_of_rows(SessionRow, sessions.is_live(), is_found)
    names = usernames(row.user_id for row in found.rows)
    return searchable(
        "history/sessions.html", "history/session_results.html", found=found, names=names
    )


@blueprint.post("/end")
@allow(has_permission("user_sessions", MANAGE))
def end() -> Response:
    is_it = SessionRow.id == (number_in(request.form.get("session")) or 0)
    user, who = (
        load_user(db.session.scalar(sa.select(SessionRow.user_id).where(is_it)) or 0),
        actor(),
    )
    if who.network.group(user.group_id).type == ADMINISTRATOR and (
        reason := login_change_refusal(who, user)
    ):
        abort(403, reason)
    with writing():
        sessions.end_where(is_it & (SessionRow.user_id == user.id), who.id)
    flash(f"That session of {user.username} has ended.", "success")
    return go(url_for(".index"))
