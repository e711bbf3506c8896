"""One change as a whole, and undoing it."""

from flask import Blueprint, Response, abort, url_for

from webapp.changes.commands.undo import UndoChange
from webapp.changes.history import logs, reading
from webapp.changes.perform import preview
from webapp.changes.problems import Forbidden, Refused
from webapp.text.messages import gettext
from webapp.web.common.access import actor, allow, any_of, may_open
from webapp.web.common.paging import page_number
from webapp.web.common.rendering import render_page
from webapp.web.forms.saving import act
from webapp.web.history.logs import CONFIGURATION, USER_LOG

blueprint = Blueprint("undoing", __name__, url_prefix="/changes")


def _may_undo(change_id: int) -> bool:
    """Whether the guard allows the undo, which takes planning it."""
    try:
        if not actor().is_network_admin:
            preview(actor(), UndoChange(change_id=change_id))
    except Refused as refused:
        return not isinstance(refused, Forbidden)
    return True


@blueprint.get("/<id:id>")
@allow(any_of(CONFIGURATION, USER_LOG))
def change(id: int) -> Response:
    page = logs.change_entries(id, logs.LogQuery(page_number()), actor())
    entries = page.rows
    if not entries:
        abort(404)
    is_whole = reading.is_wholly_visible(id, actor())
    return render_page(
        "history/change.html",
        change=entries[0].change,
        author=entries[0].author,
        page=page,
        is_whole=is_whole,
        consequences=reading.consequences_of(entries[0].change, actor()),
        may_undo=is_whole and any(entry.is_undoable for entry in entries) and _may_undo(id),
    )


@blueprint.route("/<id:id>/undo", methods=["GET", "POST"])
@allow(any_of(CONFIGURATION, USER_LOG))
def undo(id: int) -> Response:
    return act(
        UndoChange(change_id=id),
        gettext("Change {number} is undone.", number=str(id)),
        lambda plan: url_for(
            "logs.index" if plan.edits or not may_open("logs.users") else "logs.users"
        ),
        back=url_for(".change", id=id),
        action=gettext("Undo change {number}", number=str(id)),
        always_ask=True,
    )
