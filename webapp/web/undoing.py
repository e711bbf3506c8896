"""One change as a whole, and undoing it."""

from collections.abc import Sequence

from flask import Blueprint, Response, abort, url_for

from webapp.catalog.lists import LISTS
from webapp.catalog.things import Product
from webapp.changes import history
from webapp.changes.undoing import undo as reverse
from webapp.models import EntryRow
from webapp.network.actor import MANAGE
from webapp.network.users import USERS
from webapp.web.access import actor, allow, any_of, may_open
from webapp.web.logs import CONFIGURATION, USER_LOG
from webapp.web.paging import page_of_rows
from webapp.web.rendering import page
from webapp.web.saving import act

blueprint = Blueprint("undoing", __name__, url_prefix="/changes")


@blueprint.app_template_global()
def may_undo(entries: Sequence[history.Entry]) -> bool:
    """Whether to offer it. The guard has the last word, on the plan as a whole."""
    undoable = [entry for entry in entries if entry.is_undoable]
    return bool(undoable) and all(_may_change(entry) for entry in undoable)


def _may_change(entry: history.Entry) -> bool:
    who = actor()
    thing = who.network.things.get(entry.subject_id)
    if entry.shelf in LISTS:
        return who.may_list(MANAGE, LISTS[entry.shelf])
    if entry.shelf != USERS:
        return who.configures_users or (
            isinstance(thing, Product)
            and entry.verb == "changed"
            and who.may_product(MANAGE, thing)
        )
    fields = {difference.field.partition(".")[0] for difference in entry.differences}
    gates = {
        "group_id": ("user_change_group", MANAGE),
        "brokers": ("user_brokers", MANAGE),
        "products": ("user_individual_products",),
        "status": ("user_block",),
    }
    if entry.verb != "changed":
        return who.has("user_removed", MANAGE)
    return all(who.has(*gates[field]) for field in fields & gates.keys())


@blueprint.get("/<id:id>")
@allow(any_of(CONFIGURATION, USER_LOG))
def change(id: int) -> Response:
    found = page_of_rows(EntryRow, EntryRow.change_id == id, history.is_visible(actor()))
    entries = history.entries_from(found.rows, actor()) or abort(404)
    is_whole = history.is_wholly_visible(id, actor())
    return page(
        "logs/change.html",
        change=entries[0].change,
        author=entries[0].author,
        found=found.holding(entries),
        is_whole=is_whole,
    )


@blueprint.route("/<id:id>/undo", methods=["GET", "POST"])
@allow(any_of(CONFIGURATION, USER_LOG))
def undo(id: int) -> Response:
    return act(
        lambda draft: reverse(draft, id),
        f"Change {id} is undone.",
        lambda plan: url_for(
            "logs.index" if plan.edits or not may_open("logs.users") else "logs.users"
        ),
        back=url_for(".change", id=id),
        verb=f"Undo change {id}",
        always_ask=True,
        title=f"Undid change {id}",
    )
