"""What the handlers for products, groups and group sets share."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from webapp.access.actor import VIEW, Actor
from webapp.api.operation import Reply
from webapp.api.request import Failure
from webapp.api.v1 import changes, schemas
from webapp.api.v1.active import active_reply
from webapp.api.v1.body_fields import Body
from webapp.api.v1.changes import run
from webapp.api.v1.entities import commands
from webapp.api.v1.schemas import Changing, Paging
from webapp.catalog.entities import (
    ADMINISTRATOR,
    GROUPS,
    PRODUCTS,
    Cohort,
    Group,
    Product,
)
from webapp.files.network.export import group_entry, product_entry
from webapp.network.snapshot import current_network
from webapp.text.messages import gettext, quoted


def page(actor: Actor, visible: Sequence[Product | Group], query: Paging) -> dict[str, Any]:
    return changes.page_by_key(
        visible, lambda entity: entity.key, query, lambda entity: _to_json(entity, actor)
    )


def read(actor: Actor, entity: Product | Group) -> Reply:
    return Reply(_to_json(entity, actor), etag=str(entity.revision))


def create(actor: Actor, blank: Product | Group, body: BaseModel, query: Changing) -> Reply:
    """Check the actor's permission first: that a name is taken reveals what exists."""
    fields = body.model_dump(exclude_unset=True, exclude={"type"})
    key = fields.pop("key")
    with _key_must_be_free(key, blank):
        sent = Body(_section_of(blank), "key", key, fields)
        command = commands.creation(sent, blank, actor)
        return run(actor, command, query, body=sent, creates=True)


def update(actor: Actor, entity: Product | Group, body: BaseModel, query: Changing) -> Reply:
    patch = body.model_dump(exclude_unset=True)
    changes.check_version(entity.revision, required=True)
    new_key = patch.pop("key", None) or entity.key
    if isinstance(entity, Group) and not actor.may_configure_users and patch.keys() - {"products"}:
        if entity.is_set:
            raise Failure(
                403, gettext("To change a group set you need “User configuration: Manage”.")
            )
        raise Failure(403, gettext("To change a group you need “User configuration: Manage”."))
    with _key_must_be_free(new_key, entity):
        fields = commands.with_stored_settings(patch, entity, actor.network)
        sent = Body(_section_of(entity), "key", new_key, fields, entity.id)
        return run(actor, commands.update(sent, entity, actor), query, body=sent)


def active_product(
    actor: Actor, group: Group, query: schemas.Asking, role: str | None = None
) -> Reply:
    if not actor.may_see_rights_of(group):
        raise Failure(403, gettext("You may not see what its users may do."))
    return active_reply(actor.network, Cohort(group.id), query, role)


def _section_of(entity: Product | Group) -> str:
    """The entity's section in a network file, with which the place of an error starts."""
    if isinstance(entity, Product):
        return "products"
    return "group_sets" if entity.is_set else "groups"


def _key_must_be_free(key: str, owner: Product | Group) -> AbstractContextManager[None]:
    collection = PRODUCTS if isinstance(owner, Product) else GROUPS

    def is_taken() -> bool:
        namesake = current_network().find(collection, key)
        return namesake is not None and namesake.id != owner.id

    message = gettext("The internal name {name} is taken.", name=quoted(key))
    return changes.name_must_be_free(is_taken, message)


def _to_json(entity: Product | Group, actor: Actor) -> dict[str, Any]:
    """The entity's entry in a network file, with its defaults, and without what is hidden."""
    names = {"key": entity.key, "version": entity.revision, "name": entity.name}
    if isinstance(entity, Product):
        return names | _product_fields(entity, actor)
    return names | _group_fields(entity, actor)


def _product_fields(product: Product, actor: Actor) -> dict[str, Any]:
    product_values = actor.network.product_values(product)
    visible = {}
    for key, stored in product.settings.items():
        value = product_values.form.settings[key].kind.filtered(
            stored, actor.may_see, product_values
        )
        if value is not None:
            visible[key] = value
    return {
        "type": product.type,
        "description": "",
        "channels": [],
        "identification_methods": [],
        "needs_approval": False,
        "requestable": False,
        "max_request_period": None,
        "settings": {},
        **product_entry(replace(product, settings=visible), actor.network),
    }


def _group_fields(group: Group, actor: Actor) -> dict[str, Any]:
    defaults: dict[str, Any] = {}
    if not group.is_set:
        defaults = {"type": group.type, "group_set": None, "initial_status": group.initial_status}
    if group.type == ADMINISTRATOR:
        defaults["needs_approval"] = False
    hidden = commands.unseen_products(group, actor)
    visible = group.with_assignments(group.assigned.without(hidden))
    if not actor.has("user_configuration", VIEW):
        visible = replace(visible, settings={})
    return {**defaults, "products": [], **group_entry(visible, actor.network)}
