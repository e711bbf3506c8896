"""Short ways to make, preview and undo changes."""

from datetime import UTC, datetime

from webapp.access.actor import Actor
from webapp.changes.commands.undo import UndoChange
from webapp.changes.perform import preview
from webapp.network.snapshot import current_network

NEW_YEAR = datetime(2040, 1, 1, tzinfo=UTC)
BULK = {"user_bulk_actions": "manage", "user_view_permissions": True}


def entity(world, collection, key):
    with world.app.app_context():
        return current_network().lookup(collection, key)


def read_preview(world, change, read):
    """The result of `read(plan)`, since a plan is valid only within its app context."""
    with world.app.app_context():
        return read(preview(Actor.system(), change))


def undo(world, plan, actor=None):
    return world.perform(UndoChange(change_id=plan.change_id), actor)


def undo_url(plan):
    return f"/changes/{plan.change_id}/undo"


def products_of(world, key, section="users"):
    return world.exported()[section][key].get("products", [])


def max_images(world, username):
    return world.active(username)["settings"]["max_profile_images"]


def timed_assignment(product, ends, **more):
    return {"product": product, "ends": ends, **more}
