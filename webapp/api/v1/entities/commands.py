"""From the body of a call to the command that creates or updates a product, a group or a set."""

from dataclasses import replace
from typing import Any

from webapp.access.actor import Actor
from webapp.api.v1.body_fields import NOTHING, Body
from webapp.catalog.entities import Assignments, Group, Product
from webapp.changes.commands.base import Command
from webapp.changes.commands.groups import CreateGroup, UpdateGroup
from webapp.changes.commands.products import CreateProduct, UpdateProduct
from webapp.files.network.entity_entries import read_product_or_group
from webapp.files.network.export import settings_entry
from webapp.resolver import Network
from webapp.text.reading import read_name


def creation(body: Body, blank: Product | Group, actor: Actor) -> Command:
    """`blank` has the type, and `OWN_ID` for an id."""
    if not body.key:
        return NOTHING
    new = _read(body, blank, body.entry.read("name", read_name, body.key), actor.network)
    if isinstance(new, Product):
        return CreateProduct(
            key=new.key,
            name=new.name,
            product_type=new.type,
            description=new.description,
            channels=new.channels,
            methods=new.methods,
            needs_approval=new.needs_approval,
            requestable=new.requestable,
            max_request_period=new.max_request_period,
            settings=dict(new.settings),
        )
    return CreateGroup(
        key=new.key,
        name=new.name,
        group_type=new.type,
        set_id=new.set_id,
        products=tuple(new.assigned.entries.values()),
        settings=dict(new.settings),
        initial_status=new.initial_status,
        needs_approval=new.needs_approval,
    )


def update(body: Body, stored: Product | Group, actor: Actor) -> Command:
    """What a reply left out of a list is not dropped by sending that list back."""
    if not body.key:
        return NOTHING
    default_name = body.key if body.has("name") and not stored.builtin else stored.name
    new = _read(body, stored, body.entry.read("name", read_name, default_name), actor.network)
    if isinstance(new, Product):
        # The period goes when the product can no longer be asked for.
        is_withdrawn = body.has("requestable") and not new.requestable
        sets_period = body.has("max_request_period") or is_withdrawn
        return UpdateProduct(
            product_id=stored.id,
            revision=stored.revision,
            key=new.key,
            name=new.name,
            description=new.description if body.has("description") else None,
            channels=new.channels if body.has("channels") else None,
            methods=new.methods if body.has("identification_methods") else None,
            needs_approval=new.needs_approval if body.has("needs_approval") else None,
            requestable=new.requestable if body.has("requestable") else None,
            max_request_period=new.max_request_period if sets_period else None,
            settings=_with_unseen_values(new, stored, actor) if body.has("settings") else None,
        )
    assert isinstance(stored, Group)
    unseen = (stored.assigned.entries[product_id] for product_id in unseen_products(stored, actor))
    assigned = Assignments.of([*new.assigned.entries.values(), *unseen])
    return UpdateGroup(
        group_id=stored.id,
        revision=stored.revision,
        key=new.key,
        name=new.name,
        set_id=new.set_id if body.has("group_set") else stored.set_id,
        products=tuple(assigned.entries.values()) if body.has("products") else None,
        settings=dict(new.settings) if body.has("settings") else None,
        initial_status=new.initial_status if body.has("initial_status") else None,
        needs_approval=new.needs_approval if body.has("needs_approval") else None,
    )


def with_stored_settings(
    patch: dict[str, Any], stored: Product | Group, network: Network
) -> dict[str, Any]:
    """Settings are read as a whole, since one decides whether and how another applies."""
    if patch.get("settings") is None:
        return patch
    return patch | {"settings": settings_entry(stored, network) | patch["settings"]}


def unseen_products(group: Group, actor: Actor) -> set[int]:
    return {
        product_id
        for product_id in group.products
        if not actor.may_see(actor.network.entities[product_id])
    }


def _read(body: Body, start: Product | Group, name: str, network: Network) -> Product | Group:
    # Its settings may name it, by the internal name that it is getting.
    named = replace(start, key=body.key, name=name)
    with_entity = Network({**network.entities, named.id: named}, network.moment)
    return read_product_or_group(named, start, body.entry, with_entity)[0]


def _with_unseen_values(new: Product, stored: Product | Group, actor: Actor) -> dict[str, Any]:
    product_values = actor.network.product_values(stored).with_values(new.settings)
    kept = {
        key: setting.kind.keeping_hidden(
            new.settings.get(key), stored.settings[key], actor.may_see, product_values
        )
        for key, setting in product_values.form.settings.items()
        if key in stored.settings and product_values.shows(setting)
    }
    return {key: value for key, value in {**new.settings, **kept}.items() if value is not None}
