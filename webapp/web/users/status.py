"""A user's group and status, each with its history."""

from flask import Blueprint, Response, abort, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.access.reach import STATUS_GATES
from webapp.catalog.entities import ADMINISTRATOR
from webapp.changes.commands.users import DeleteUser, MoveUser, SetUserStatus
from webapp.text.reading import read_text
from webapp.users.records import ACTIVE, BLOCKED, GONE, NEXT_STATUSES, PENDING, PURGED, STATUSES
from webapp.web.common.access import actor, allow, any_of, has_permission, require
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import page
from webapp.web.forms.fields import ChoiceField, Field
from webapp.web.forms.form import Form
from webapp.web.forms.saving import MAX_COMMENT_LENGTH, act, save
from webapp.web.history.logs import history_of_field
from webapp.web.users.pages import groups_on_offer

blueprint = Blueprint("user_standing", __name__, url_prefix="/users")

_ACTIONS = {
    "active": ("Activate", "They can log in, and their products count again."),
    "blocked": (
        "Block",
        "They are logged out at once and allowed nothing, until you unblock them.",
    ),
    "disabled": (
        "Disable",
        "As blocking, and they are also hidden from those who may not see disabled users.",
    ),
    "removed": (
        "Remove",
        "They lose every account and can never log in again. This cannot be undone.",
    ),
    "purged": (
        "Purge",
        "Their personal data is erased, from the history too. This cannot be undone.",
    ),
}


@blueprint.route("/<id:id>/group", methods=["GET", "POST"])
@allow(has_permission("user_change_group", VIEW))
def group(id: int) -> Response:
    user, who = load_user(id), actor()
    may_be_administrator = user.status not in GONE or (
        who.network.group(user.group_id).type == ADMINISTRATOR
    )
    targets = groups_on_offer(
        lambda each: (
            each.id != user.group_id
            and who.may_place_in(each)
            and (may_be_administrator or each.type != ADMINISTRATOR)
        ),
        user.cohort,
    )
    help_ = (
        f"They stay {user.status}. Moving them only frees their group to be deleted."
        if user.status in GONE
        else "They lose the products of their present group, and gain those of the new one."
    )
    fields = {
        "group_id": ChoiceField(
            "New group",
            help_,
            targets,
            blank="Choose a group",
            required=True,
        ),
        "comment": Field(
            "Comment", "Kept in the history.", lambda raw: read_text(raw, MAX_COMMENT_LENGTH)
        ),
    }
    form = Form(fields)
    if form.is_posted:
        require(has_permission("user_change_group", MANAGE))
    if form.is_ready():
        target = who.network.group(int(form["group_id"].data))
        to = (
            url_for(".group", id=id)
            if who.reach.includes_group(target)
            else url_for("user_search.index")
        )
        done = f"{user.username} is moved to {target.name}."
        if saved := save(MoveUser(user_id=id, group_id=target.id), done, to, form=form):
            return saved
    return page(
        "users/group.html",
        form.status,
        owner=user,
        form=form,
        entries=history_of_field(user, "group_id"),
    )


@blueprint.route("/<id:id>/status", methods=["GET", "POST"])
@allow(
    any_of(
        has_permission("user_block"), *(has_permission(key, VIEW) for key in STATUS_GATES.values())
    )
)
def status(id: int) -> Response:
    user, who, here = load_user(id), actor(), url_for(".status", id=id)
    if request.method == "POST":
        new = request.form.get("status", "")
        if new not in STATUSES or new == PENDING:
            abort(400, "Choose one of the statuses on the page.")
        if new == PURGED and user.status not in GONE:
            abort(409, "Only a removed user can be purged. Remove them first.")
        return act(
            SetUserStatus(user_id=id, status=new),
            f"{user.username} is now {new}." if new != PURGED else "The user is purged.",
            here if new in who.reach.statuses and id != who.id else url_for("user_search.index"),
            back=here,
            is_destructive=new in GONE,
            action=f"{_ACTIONS[new][0]} {user.username}" + (" for good" if new in GONE else ""),
            always_ask=new in GONE,
        )
    actions = {
        new: _ACTIONS[new]
        for new in NEXT_STATUSES[user.status]
        if who.may_change_status(user.status, new)
    }
    if user.status == BLOCKED and ACTIVE in actions:
        actions[ACTIVE] = ("Unblock", _ACTIONS[ACTIVE][1])
    return page(
        "users/status.html", owner=user, actions=actions, entries=history_of_field(user, "status")
    )


@blueprint.route("/<id:id>/delete", methods=["GET", "POST"])
@allow(any_of(has_permission("user_pending", MANAGE), has_permission("user_removed", MANAGE)))
def delete(id: int) -> Response:
    """Deletes a pending user. Any other is removed, and stays on record."""
    user = load_user(id)
    verb, done = ("Delete", "deleted") if user.status == PENDING else ("Remove", "removed")
    return act(
        DeleteUser(user_id=id, revision=user.revision),
        f"{user.username} is {done}.",
        url_for("user_search.index"),
        back=url_for("users.profile", id=id),
        is_destructive=True,
        action=f"{verb} {user.username}" + ("" if user.status == PENDING else " for good"),
        always_ask=True,
    )
