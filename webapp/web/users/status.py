"""Changing a user's status, and deleting a pending user."""

from typing import NamedTuple

from flask import Blueprint, Response, abort, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.access.reach import SETTING_FOR_STATUS
from webapp.access.user_queries import is_last_network_admin
from webapp.changes.commands.users import DeleteUser, SetUserStatus
from webapp.text.messages import gettext
from webapp.users.records import (
    ACTIVE,
    BLOCKED,
    DISABLED,
    NEXT_STATUSES,
    PENDING,
    PURGED,
    REMOVED,
    REMOVED_STATUSES,
    User,
)
from webapp.web.common.access import actor, allow, any_of, has_permission
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import render_page
from webapp.web.forms.saving import act
from webapp.web.history.logs import history_of_field
from webapp.web.users.frame import group_or_status_refusal

blueprint = Blueprint("user_status", __name__, url_prefix="/users")


class StatusButton(NamedTuple):
    label: str
    help: str
    is_destructive: bool = False


class StatusMessages(NamedTuple):
    # The heading and the button of the review page.
    action: str
    done: str


_BUTTONS = {
    ACTIVE: StatusButton(
        gettext("Activate"), gettext("They can log in, and their products count again.")
    ),
    BLOCKED: StatusButton(
        gettext("Block"),
        gettext("They are logged out at once and allowed nothing, until you unblock them."),
    ),
    DISABLED: StatusButton(
        gettext("Disable"),
        gettext("As blocking, and they are also hidden from those who may not see disabled users."),
    ),
    REMOVED: StatusButton(
        gettext("Remove"),
        gettext("They lose every account and can never log in again. This cannot be undone."),
        is_destructive=True,
    ),
    PURGED: StatusButton(
        gettext("Purge"),
        gettext("Their personal data is erased, from the history too. This cannot be undone."),
        is_destructive=True,
    ),
}
_UNBLOCK_BUTTON = _BUTTONS[ACTIVE]._replace(label=gettext("Unblock"))


@blueprint.route("/<id:id>/status", methods=["GET", "POST"])
@allow(
    any_of(
        has_permission("user_block"),
        *(has_permission(key, VIEW) for key in SETTING_FOR_STATUS.values()),
    )
)
def change(id: int) -> Response:
    user = load_user(id)
    if request.method == "POST":
        return _set_status(user, request.form.get("status", ""))
    buttons = _buttons(user)
    return render_page(
        "users/status.html",
        owner=user,
        buttons=buttons,
        is_last_network_admin=is_last_network_admin(user, actor().network),
        refusal=group_or_status_refusal(user) if buttons else "",
        entries=history_of_field(user, "status"),
    )


@blueprint.route("/<id:id>/delete", methods=["GET", "POST"])
@allow(any_of(has_permission("user_pending", MANAGE), has_permission("user_removed", MANAGE)))
def delete(id: int) -> Response:
    """Deletes a pending user. Any other user is removed, and stays on record."""
    user = load_user(id)
    if user.status == PENDING:
        action = gettext("Delete {user}", user=user.username)
        done = gettext("{user} is deleted.", user=user.username)
    else:
        action = gettext("Remove {user} for good", user=user.username)
        done = gettext("{user} is removed.", user=user.username)
    return act(
        DeleteUser(user_id=id, revision=user.revision),
        done,
        url_for("user_search.index"),
        back=url_for("users.profile", id=id),
        is_destructive=True,
        action=action,
        always_ask=True,
    )


def _buttons(user: User) -> dict[str, StatusButton]:
    """The buttons that the actor may press, by the status that each sets."""
    buttons = {
        status: _BUTTONS[status]
        for status in NEXT_STATUSES[user.status]
        if actor().may_change_status(user.status, status)
    }
    if user.status == BLOCKED and ACTIVE in buttons:
        buttons[ACTIVE] = _UNBLOCK_BUTTON
    return buttons


def _set_status(user: User, status: str) -> Response:
    if status not in _BUTTONS:
        abort(400, gettext("Choose one of the statuses on the page."))
    if status == PURGED and user.status not in REMOVED_STATUSES:
        abort(409, gettext("Only a removed user can be purged. Remove them first."))
    status_url = url_for(".change", id=user.id)
    stays_in_reach = status in actor().reach.statuses and user.id != actor().id
    messages = _messages(user.username)[status]
    is_destructive = _BUTTONS[status].is_destructive
    return act(
        SetUserStatus(user_id=user.id, status=status),
        messages.done,
        status_url if stays_in_reach else url_for("user_search.index"),
        back=status_url,
        is_destructive=is_destructive,
        action=messages.action,
        always_ask=is_destructive,
    )


def _messages(username: str) -> dict[str, StatusMessages]:
    return {
        ACTIVE: StatusMessages(
            gettext("Activate {user}", user=username),
            gettext("{user} is now active.", user=username),
        ),
        BLOCKED: StatusMessages(
            gettext("Block {user}", user=username), gettext("{user} is now blocked.", user=username)
        ),
        DISABLED: StatusMessages(
            gettext("Disable {user}", user=username),
            gettext("{user} is now disabled.", user=username),
        ),
        REMOVED: StatusMessages(
            gettext("Remove {user} for good", user=username),
            gettext("{user} is now removed.", user=username),
        ),
        PURGED: StatusMessages(
            gettext("Purge {user} for good", user=username), gettext("The user is purged.")
        ),
    }
