"""What must hold of products, groups and lists after any change, by whichever route it came."""

from collections.abc import Iterator

from webapp.catalog import validation
from webapp.catalog.entities import (
    ADMINISTRATOR,
    CUSTOM_SETTINGS,
    PRODUCT_TYPES_OF,
    Assignments,
    Entity,
    Group,
    Item,
    Product,
)
from webapp.catalog.forms import FORMS
from webapp.catalog.lists.types import LISTS
from webapp.catalog.registry import catalog_of, custom_key_errors
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.validation.names import entity_name_problems
from webapp.changes.problems import Problem
from webapp.changes.wording.differences import heading_of
from webapp.resolver import Network
from webapp.text.messages import listed, quoted

# The field at fault, and why.
Errors = Iterator[tuple[str, str]]
KIND_IS_FIXED = "It cannot change after creation. Make a new setting."


def entity_problems(draft: Draft) -> Iterator[Problem]:
    network, edits = draft.network, draft.edits()
    for before, after in edits:
        if (
            after
            and after.collection == CUSTOM_SETTINGS
            and (not before or before.key != after.key)
        ):
            yield from _placed(after, custom_key_errors(after.key), network)
        if before:
            yield from _placed(before, _transition_errors(before, after, network), network)
    # A deleted thing or an edited item can spoil what the change never named.
    is_wide = any(e.after is None or (e.before and isinstance(e.before, Item)) for e in edits)
    for entity in network.entities.values() if is_wide else draft.entities.values():
        # The groups of a deleted set are named in the refusal of that deletion.
        if entity and draft.entities.get(getattr(entity, "set_id", None) or 0, entity):
            yield from _placed(entity, _errors(entity, network), network)
    yield from entity_name_problems(draft)


def _placed(entity: Entity, errors: Errors, network: Network) -> Iterator[Problem]:
    for field, message in errors:
        label = _label(entity, field, network)
        yield Problem(
            message, entity.id, field, heading_of(entity) + (f", {label}" if label else "")
        )


def _label(entity: Entity, field: str, network: Network) -> str:
    if isinstance(entity, Item):
        return next(
            (each.label for each in LISTS[entity.collection].fields if each.key == field), ""
        )
    _, dot, key = field.partition(".")
    setting = catalog_of(network).settings.get(key) if dot else None
    return setting.label if setting else ""


def _transition_errors(before: Entity, after: Entity | None, network: Network) -> Errors:
    if before.builtin and isinstance(before, Group):
        yield "", "It is built in and holds every permission, so it cannot be edited or deleted."
    elif before.builtin and after is None:
        yield "", "It is built in, so it can be disabled but not deleted."
    elif after is None:
        if isinstance(before, Group) and (groups := network.children(before.id)):
            names = listed(group.name for group in groups)
            yield "", f"It still has groups: {names}. Move them out or delete them first."
    elif isinstance(before, Item) and isinstance(after, Item):
        if before.builtin and (before.key, before.fields) != (after.key, after.fields):
            yield "key", "It is built in, so only its name and whether it is enabled can change."
        elif before.collection == CUSTOM_SETTINGS and before.fields["kind"] != after.fields["kind"]:
            yield "kind", KIND_IS_FIXED
    elif not isinstance(before, Item) and not isinstance(after, Item):
        if before.type != after.type:
            yield "type", f"Its type is {before.type}, and cannot change after it was created."
        for key, setting in FORMS[before.type].settings.items() if before.type in FORMS else ():
            if setting.kind.fixed and before.settings.get(key) != after.settings.get(key):
                yield f"settings.{key}", "It cannot change after creation. Make a new product."


def _errors(entity: Entity, network: Network) -> Errors:
    if isinstance(entity, Item):
        yield from _item_errors(entity, network)
        return
    if entity.type in FORMS and not entity.builtin:
        for key, message in validation.errors(network.product_values(entity)):
            yield f"settings.{key}", message
    if isinstance(entity, Group):
        yield from _group_errors(entity, network)
        return
    for field, noun in (("channels", "channel"), ("methods", "identification method")):
        if getattr(entity, field) - network.entities.keys():
            yield field, f"Its last {noun} cannot be deleted. Limit it to another {noun} first."


def _item_errors(item: Item, network: Network) -> Errors:
    list_type = LISTS[item.collection]
    for field in list_type.fields:
        if field.key in item.fields:
            yield from ((field.key, error) for error in field.errors(item, network))
        elif field.required and field.applies(item.fields):
            yield field.key, "It is required."
    if item.parent_id and item.parent_id not in network.entities:
        yield "", "What it belongs to no longer exists."
    yield from list_type.rule(item, network)


def _group_errors(group: Group, network: Network) -> Errors:
    if group.set_id:
        parent = network.entities.get(group.set_id)
        if group.type == ADMINISTRATOR or group.is_set:
            yield "set_id", "Only member and broker groups belong to a group set."
        elif parent is None:
            yield "set_id", "Its group set would no longer exist. Move it out of the set first."
        elif not (isinstance(parent, Group) and parent.is_set):
            yield "set_id", "Choose a group set that exists."
    if group.settings and group.type != ADMINISTRATOR:
        yield "settings", "Only an administrator group has permissions of its own."
    holder = "a group set" if group.is_set else f"{group.type} groups"
    yield from assignment_errors(group.assigned, PRODUCT_TYPES_OF[group.type], holder, network)


def assignment_errors(
    assigned: Assignments, types: tuple[str, ...], holder: str, network: Network
) -> Errors:
    for product_id, starts, ends in assigned.entries.values():
        product = network.entities.get(product_id)
        if not isinstance(product, Product):
            yield "products", "One of its products no longer exists."
        elif product.type not in types:
            yield (
                "products",
                f"The {product.type} product {quoted(product.name)} cannot be assigned to "
                f"{holder}.",
            )
        elif (starts or ends) and (product.account_id or product.type == ADMINISTRATOR):
            why = "gives an account" if product.account_id else "is an administrator product"
            yield "products", f"{quoted(product.name)} {why}, so it cannot be timed."
        elif starts and ends and ends <= starts:
            yield "products", f"The assignment of {quoted(product.name)} must end after it starts."
