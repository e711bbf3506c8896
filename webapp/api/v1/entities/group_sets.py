"""The handlers under /group-sets."""

from typing import Any

from webapp.access.actor import Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1 import assignments, changes, schemas
from webapp.api.v1.active import IF_NONE_MATCH
from webapp.api.v1.changes import IF_MATCH, MAY_MATCH, run
from webapp.api.v1.entities import common
from webapp.api.v1.schemas import Changing, Page, Paging, Plan
from webapp.catalog.entities import (
    GROUP_SET,
    GROUPS,
    Group,
)
from webapp.changes.commands.groups import DeleteGroup
from webapp.changes.commands.settings import OWN_ID
from webapp.text.messages import gettext, quoted

operations = Operations("Configuration")  # not a message


def load_group_set(actor: Actor, key: str) -> Group:
    group_set = actor.network.find(GROUPS, key)
    if isinstance(group_set, Group) and group_set.is_set and actor.may_see(group_set):
        return group_set
    raise Failure(404, gettext("There is no group set {name} that you may see.", name=quoted(key)))


@operations.add("GET", "/group-sets", Page[schemas.GroupSet], query=Paging)
def list_group_sets(actor: Actor, query: Paging) -> Any:
    """List group sets."""
    visible = [
        group_set
        for group_set in actor.network.groups
        if group_set.is_set and actor.may_see(group_set)
    ]
    return common.page(actor, visible, query)


@operations.add("POST", "/group-sets", Plan, body=schemas.NewGroupSet, query=Changing, creates=True)
def create_group_set(actor: Actor, body: schemas.NewGroupSet, query: Changing) -> Reply:
    """Create a group set."""
    if not actor.may_configure_users:
        raise Failure(403, gettext("To create a group set you need “User configuration: Manage”."))
    return common.create(actor, Group(OWN_ID, "", "", GROUP_SET), body, query)


@operations.add("GET", "/group-sets/{key}", schemas.GroupSet)
def read_group_set(actor: Actor, key: str) -> Reply:
    """Read a group set."""
    return common.read(actor, load_group_set(actor, key))


@operations.add(
    "PATCH", "/group-sets/{key}", Plan, body=schemas.GroupSetPatch, query=Changing, headers=IF_MATCH
)
def update_group_set(actor: Actor, key: str, body: schemas.GroupSetPatch, query: Changing) -> Reply:
    """Change some fields of a group set."""
    return common.update(actor, load_group_set(actor, key), body, query)


@operations.add("DELETE", "/group-sets/{key}", Plan, query=Changing, headers=MAY_MATCH)
def delete_group_set(actor: Actor, key: str, query: Changing) -> Reply:
    """Delete a group set."""
    group_set = load_group_set(actor, key)
    changes.check_version(group_set.revision, required=False)
    return run(actor, DeleteGroup(group_id=group_set.id, revision=group_set.revision), query)


@operations.add(
    "PUT", "/group-sets/{key}/products/{product}", Plan, body=schemas.Timing, query=Changing
)
def assign_product(
    actor: Actor, key: str, product: str, body: schemas.Timing, query: Changing
) -> Reply:
    """Assign a product to a group set, perhaps for a time."""
    return assignments.assign(actor, load_group_set(actor, key), product, body, query)


@operations.add("DELETE", "/group-sets/{key}/products/{product}", Plan, query=Changing)
def unassign_product(actor: Actor, key: str, product: str, query: Changing) -> Reply:
    """Unassign a product from a group set."""
    return assignments.unassign(actor, load_group_set(actor, key), product, query)


@operations.add(
    "GET",
    "/group-sets/{key}/active-product",
    schemas.ActiveProduct,
    query=schemas.AskingForRole,
    headers=IF_NONE_MATCH,
)
def active_product(actor: Actor, key: str, query: schemas.AskingForRole) -> Reply:
    """The active product of a group set."""
    return common.active_product(actor, load_group_set(actor, key), query, query.role)
