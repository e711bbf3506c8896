"""Everyone's own pages: profile, notices, password, agreements and sessions."""

import sqlalchemy as sa
from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.catalog.entities import Item
from webapp.changes.commands.logins import SetPassword
from webapp.logins import passwords, sessions
from webapp.models import NoticeRow, SessionRow, db, writing
from webapp.models.bulk import update_where
from webapp.notifications.notices import received
from webapp.text.reading import Invalid
from webapp.users import agreements as agreeing
from webapp.users.records import users_by_id
from webapp.web.auth.login import confirm_password, next_url
from webapp.web.common.access import (
    ARRIVING,
    LOGGED_IN,
    actor,
    allow,
    has_permission,
    myself,
    visit,
)
from webapp.web.common.paging import PAGE_SIZE
from webapp.web.common.rendering import arg, go, number_in, page
from webapp.web.forms.fields import PasswordField
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save
from webapp.web.users.profile_form import profile_of, save_profile

blueprint = Blueprint("me", __name__, url_prefix="/me")

_RECENT_NOTICES = 5


@blueprint.route("", methods=["GET", "POST"])
@allow(LOGGED_IN)
def overview() -> Response:
    user, who = myself(), actor()
    form, facts = profile_of(user)
    if saved := save_profile(user, form, url_for("me.overview")):
        return saved
    most = None if who.has("show_brokers", "all") else 1 if who.has("show_brokers") else 0
    brokers = users_by_id(user.brokers[:most])
    return page(
        "me/overview.html",
        form.status,
        form=form,
        facts=facts,
        brokers=[brokers[each] for each in user.brokers[:most]],
        notices=received(user.id, _RECENT_NOTICES),
    )


@blueprint.route("/notices", methods=["GET", "POST"])
@allow(LOGGED_IN)
def notices() -> Response:
    if request.method == "POST":
        seen = NoticeRow.id <= (number_in(request.form.get("newest")) or 0)
        with writing():
            update_where(NoticeRow, (NoticeRow.user_id == myself().id) & seen, read=True)
        flash("Your notices are marked as read.", "success")
        return go(url_for(".notices"))
    found = received(myself().id, PAGE_SIZE + 1, number_in(arg("before")))
    return page("me/notices.html", notices=found[:PAGE_SIZE], has_older=len(found) > PAGE_SIZE)


@blueprint.route("/password", methods=["GET", "POST"])
@allow(ARRIVING)
def password() -> Response:
    user = myself()
    if not (user.login.password_temporary or actor().may_password("change", own=True)):
        abort(
            403,
            "Your products do not let you change your password. Ask your broker or an "
            "administrator.",
        )
    help_ = f"At least {passwords.MIN_LENGTH} characters. Your other sessions end."
    fields = {
        "current": PasswordField(
            "Current password", required=True, attributes={"autocomplete": "current-password"}
        ),
        "password": PasswordField(
            "New password", help_, required=True, attributes={"autocomplete": "new-password"}
        ),
    }
    form = Form(fields)
    if form.is_ready() and confirm_password(form, "current"):
        try:
            if form["password"].data == form["current"].data:
                raise Invalid("Choose one that differs from the current password.")
            password_hash = passwords.hash_new(form["password"].data, user.username)
            done = "Your password is changed."
            if saved := save(
                SetPassword(user_id=user.id, password_hash=password_hash),
                done,
                next_url(),
                form=form,
                review=False,
            ):
                return saved
        except Invalid as error:
            form.reject("password", str(error))
    return page("me/password.html", form.status, form=form)


@blueprint.route("/accept", methods=["GET", "POST"])
@allow(ARRIVING)
def accept() -> Response:
    known = agreeing.accepted_ids(myself().id)
    open_ones = [item for item in agreeing.agreements_of(actor().rights) if item.id not in known]
    ticked = _ticked(open_ones)
    missing = [item for item in open_ones if item.fields["required"] and item not in ticked]
    if not missing:
        if request.method == "POST":
            agreeing.save_choices(myself().id, ticked)
            flash("Thank you. Your acceptance is recorded.", "success")
        return go(next_url())
    is_refused = request.method == "POST"
    return page(
        "me/accept.html",
        422 if is_refused else 200,
        agreements=open_ones,
        ticked=ticked,
        missing=missing if is_refused else [],
    )


@blueprint.route("/agreements", methods=["GET", "POST"])
@allow(has_permission("manage_my_agreements"))
def agreements() -> Response:
    user_id = myself().id
    optional = [
        item for item in agreeing.agreements_of(actor().rights) if not item.fields["required"]
    ]
    if request.method == "POST":
        ticked = _ticked(optional)
        agreeing.save_choices(user_id, ticked, [item for item in optional if item not in ticked])
        flash("Your choices are saved.", "success")
        return go(url_for(".agreements"))
    known = agreeing.accepted_ids(user_id)
    ticked = [item for item in optional if item.id in known]
    return page(
        "me/agreements.html",
        agreements=optional,
        ticked=ticked,
        acceptances=agreeing.acceptances(user_id),
    )


@blueprint.route("/sessions", methods=["GET", "POST"])
@allow(LOGGED_IN)
def own_sessions() -> Response:
    mine = SessionRow.user_id == myself().id
    if request.method == "POST":
        chosen = number_in(request.form.get("session"))
        with writing():
            sessions.end_where(
                mine & (SessionRow.id == chosen if chosen else SessionRow.id != visit().session_id),
                myself().id,
            )
        flash("That session has ended." if chosen else "Your other sessions have ended.", "success")
        return go(url_for(".own_sessions"))
    query = sa.select(SessionRow).where(mine, sessions.is_live()).order_by(SessionRow.id.desc())
    return page(
        "me/sessions.html",
        rows=db.session.scalars(query.limit(200)).all(),
        current=visit().session_id,
    )


def _ticked(offered: list[Item]) -> list[Item]:
    return [item for item in offered if str(item.id) in request.form.getlist("agreement")]
