"""The handlers under /groups."""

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
    GROUPS,
    Group,
)
from webapp.changes.commands.groups import DeleteGroup
from webapp.changes.commands.settings import OWN_ID
from webapp.text.messages import gettext, quoted

operations = Operations("Configuration")  # not a message


def load_group(actor: Actor, key: str) -> Group:
    group = actor.network.find(GROUPS, key)
    if isinstance(group, Group) and not group.is_set and actor.may_see(group):
        return group
    raise Failure(404, gettext("There is no group {name} that you may see.", name=quoted(key)))


@operations.add("GET", "/groups", Page[schemas.Group], query=Paging)
def list_groups(actor: Actor, query: Paging) -> Any:
    """List groups."""
    visible = [group for group in actor.network.groups if not group.is_set and actor.may_see(group)]
    return common.page(actor, visible, query)


@operations.add("POST", "/groups", Plan, body=schemas.NewGroup, query=Changing, creates=True)
def create_group(actor: Actor, body: schemas.NewGroup, query: Changing) -> Reply:
    """Create a group."""
    if not actor.may_configure_users:
        raise Failure(403, gettext("To create a group you need “User configuration: Manage”."))
    return common.create(actor, Group(OWN_ID, "", "", body.type), body, query)


@operations.add("GET", "/groups/{key}", schemas.Group)
def read_group(actor: Actor, key: str) -> Reply:
    """Read a group."""
    return common.read(actor, load_group(actor, key))


@operations.add(
    "PATCH", "/groups/{key}", Plan, body=schemas.GroupPatch, query=Changing, headers=IF_MATCH
)
def update_group(actor: Actor, key: str, body: schemas.GroupPatch, query: Changing) -> Reply:
    """Change some fields of a group."""
    return common.update(actor, load_group(actor, key), body, query)


@operations.add("DELETE", "/groups/{key}", Plan, query=schemas.DeletingGroup, headers=MAY_MATCH)
def delete_group(actor: Actor, key: str, query: schemas.DeletingGroup) -> Reply:
    """Delete a group."""
    group = load_group(actor, key)
    changes.check_version(group.revision, required=False)
    target_key = query.move_removed_users_to
    target_id = load_group(actor, target_key).id if target_key else None
    command = DeleteGroup(
        group_id=group.id, revision=group.revision, move_removed_users_to=target_id
    )
    return run(actor, command, query)


@operations.add(
    "PUT", "/groups/{key}/products/{product}", Plan, body=schemas.Timing, query=Changing
)
def assign_product(
    actor: Actor, key: str, product: str, body: schemas.Timing, query: Changing
) -> Reply:
    """Assign a product to a group, perhaps for a time."""
    return assignments.assign(actor, load_group(actor, key), product, body, query)


@operations.add("DELETE", "/groups/{key}/products/{product}", Plan, query=Changing)
def unassign_product(actor: Actor, key: str, product: str, query: Changing) -> Reply:
    """Unassign a product from a group."""
    return assignments.unassign(actor, load_group(actor, key), product, query)


@operations.add(
    "GET",
    "/groups/{key}/active-product",
    schemas.ActiveProduct,
    query=schemas.Asking,
    headers=IF_NONE_MATCH,
)
def active_product(actor: Actor, key: str, query: schemas.Asking) -> Reply:
    """The active product of a group."""
    return common.active_product(actor, load_group(actor, key), query)
