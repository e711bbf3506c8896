"""Products, groups, group sets and their assignments; whole files; undo."""

import json
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import BaseModel

from webapp.access.actor import MANAGE, VIEW, Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1 import changes, product_commands, schemas
from webapp.api.v1.active import IF_NONE_MATCH, active_reply
from webapp.api.v1.body_fields import Body
from webapp.api.v1.changes import IF_MATCH, MAY_MATCH, run
from webapp.api.v1.schemas import Changing, Page, Paging, Plan
from webapp.catalog.entities import (
    GROUP_SET,
    GROUPS,
    MEMBER,
    PRODUCTS,
    Cohort,
    Entity,
    Group,
    Product,
)
from webapp.catalog.registry import catalog_of
from webapp.catalog.settings import SETTINGS
from webapp.changes.commands.assignments import AssignProduct, UnassignProduct
from webapp.changes.commands.groups import DeleteGroup
from webapp.changes.commands.products import DeleteProduct
from webapp.changes.commands.settings import OWN_ID
from webapp.changes.commands.undo import UndoChange
from webapp.changes.guard.wording import permission_label
from webapp.decisions.questions import actions_of
from webapp.decisions.rights import is_askable
from webapp.files.commands import ApplyNetworkFile
from webapp.files.network.export import group_entry, product_entry
from webapp.network.calendar import read_seconds
from webapp.network.snapshot import current_network
from webapp.text.messages import gettext, quoted
from webapp.users.records import User

operations = Operations("Configuration")


class Sort(NamedTuple):
    section: str
    noun: str
    shown: type[BaseModel]
    new: type[BaseModel]
    patch: type[BaseModel]

    @property
    def collection(self) -> str:
        return PRODUCTS if self.section == PRODUCTS else GROUPS

    def has(self, entity: Entity | None, actor: Actor) -> bool:
        if isinstance(entity, Product):
            return actor.may_product(VIEW, entity)
        return (
            isinstance(entity, Group)
            and entity.is_set == (self.section == "group_sets")
            and actor.sees(entity)
        )

    def may_create(self, actor: Actor) -> bool:
        if self.collection == PRODUCTS:
            return actor.may_all_products(MANAGE, MEMBER)
        return actor.configures_users

    def blank(self, role: str) -> Product | Group:
        if self.section == PRODUCTS:
            return Product(OWN_ID, "", "", role)
        return Group(OWN_ID, "", "", GROUP_SET if self.section == "group_sets" else role)

    def key_must_be_free(self, key: str, owner: Entity) -> AbstractContextManager[None]:
        return changes.name_must_be_free(
            lambda: (current_network().find(self.collection, key) or owner).id != owner.id,
            gettext("The internal name {name} is taken.", name=quoted(key)),
        )

    def load(self, actor: Actor, key: str) -> Any:
        entity = actor.network.find(self.collection, key)
        if not self.has(entity, actor):
            raise Failure(404, f"There is no {self.noun} {quoted(key)} that you may see.")
        return entity


@operations.add("GET", "/settings", Page[schemas.Setting], query=Paging)
def list_settings(actor: Actor, query: Paging) -> Any:
    """The settings of this installation, built-in and custom."""
    catalog = catalog_of(actor.network)

    def spell(each: Any) -> dict[str, Any]:
        types = [role for role, form in catalog.forms.items() if each.key in form.settings]
        named = {
            "key": catalog.names[each.key],
            "label": each.label,
            "help": each.help,
            "kind": each.kind.name,
        }
        return named | {
            "types": types,
            "per_account": each.per_account,
            "custom": each.key not in SETTINGS,
            "actions": actions_of(each.kind) if is_askable(each) else [],
        }

    return changes.page_by_key(
        list(catalog.settings.values()), lambda each: catalog.names[each.key], query, spell
    )


def _declare(sort: Sort) -> None:
    path, noun = "/" + sort.section.replace("_", "-"), sort.noun

    @operations.add("GET", path, Page[sort.shown], query=Paging, summary=f"List {noun}s.")  # type: ignore[name-defined]
    def list_all(actor: Actor, query: Paging) -> Any:
        entities: Sequence[Any] = [
            each for each in actor.network.collection(sort.collection) if sort.has(each, actor)
        ]
        return changes.page_by_key(
            entities, lambda each: each.key, query, lambda each: _spell(each, actor)
        )

    @operations.add(
        "POST", path, Plan, body=sort.new, query=Changing, creates=True, summary=f"Create a {noun}."
    )
    def create(actor: Actor, body: BaseModel, query: Changing) -> Reply:
        # Before the name is looked up, since its being taken tells of what exists.
        if not sort.may_create(actor):
            raise Failure(
                403,
                f"To create a {noun} you need {permission_label('user_configuration', MANAGE)}.",
            )
        fields = body.model_dump(exclude_unset=True)
        key, blank = fields.pop("key"), sort.blank(fields.pop("type", MEMBER))
        with sort.key_must_be_free(key, blank):
            sent = Body(sort.section, "key", key, fields)
            command = product_commands.creation(sent, blank, actor)
            return run(actor, command, query, body=sent, creates=True)

    @operations.add("GET", path + "/{key}", sort.shown, summary=f"Read a {noun}.")
    def read(actor: Actor, key: str) -> Reply:
        entity = sort.load(actor, key)
        return Reply(_spell(entity, actor), etag=str(entity.revision))

    @operations.add(
        "PATCH",
        path + "/{key}",
        Plan,
        body=sort.patch,
        query=Changing,
        headers=IF_MATCH,
        summary=f"Change some fields of a {noun}.",
    )
    def update(actor: Actor, key: str, body: BaseModel, query: Changing) -> Reply:
        entity, patch = sort.load(actor, key), body.model_dump(exclude_unset=True)
        changes.check_version(entity.revision, required=True)
        new_key = patch.pop("key", None) or entity.key
        if isinstance(entity, Group) and not actor.configures_users and patch.keys() - {"products"}:
            raise Failure(
                403,
                f"To change a {noun} you need {permission_label('user_configuration', MANAGE)}.",
            )
        with sort.key_must_be_free(new_key, entity):
            fields = product_commands.with_stored_settings(patch, entity, actor.network)
            sent = Body(sort.section, "key", new_key, fields, entity.id)
            return run(actor, product_commands.update(sent, entity, actor), query, body=sent)

    @operations.add(
        "DELETE",
        path + "/{key}",
        Plan,
        query=schemas.DeletingGroup if sort.section == "groups" else Changing,
        headers=MAY_MATCH,
        summary=f"Delete a {noun}.",
    )
    def delete(actor: Actor, key: str, query: Changing) -> Reply:
        entity = sort.load(actor, key)
        changes.check_version(entity.revision, required=False)
        if isinstance(entity, Product):
            return run(actor, DeleteProduct(product_id=entity.id, revision=entity.revision), query)
        target_id = None
        if isinstance(query, schemas.DeletingGroup) and query.move_removed_users_to:
            target_id = sort.load(actor, query.move_removed_users_to).id
        command = DeleteGroup(
            group_id=entity.id, revision=entity.revision, move_removed_users_to=target_id
        )
        return run(actor, command, query)

    if sort.collection == GROUPS:
        declare_assignments(operations, path + "/{key}", noun, sort.load)

        @operations.add(
            "GET",
            path + "/{key}/active-product",
            schemas.ActiveProduct,
            query=schemas.AskingForRole if sort.section == "group_sets" else schemas.Asking,
            headers=IF_NONE_MATCH,
            summary=f"The active product of a {noun}.",
        )
        def active(actor: Actor, key: str, query: schemas.Asking) -> Reply:
            group = sort.load(actor, key)
            if not actor.sees_rights_of(group):
                raise Failure(403, "You may not see what its users may do.")
            return active_reply(
                actor.network, Cohort(group.id), query, getattr(query, "role", None)
            )


def declare_assignments(declared: Operations, path: str, noun: str, load: Any) -> None:
    def both(actor: Actor, product: str, names: dict[str, str]) -> tuple[Group | User, Product]:
        holder, found = load(actor, *names.values()), actor.network.find(PRODUCTS, product)
        if not isinstance(found, Product) or not actor.sees(found):
            raise Failure(404, f"There is no product {quoted(product)} that you may see.")
        return holder, found

    @declared.add(
        "PUT",
        path + "/products/{product}",
        Plan,
        body=schemas.Timing,
        query=Changing,
        summary=f"Assign a product to a {noun}, perhaps for a time.",
    )
    def assign(
        actor: Actor, product: str, body: schemas.Timing, query: Changing, **names: str
    ) -> Reply:
        holder, found = both(actor, product, names)
        starts, ends = (read_seconds(each) if each else None for each in (body.starts, body.ends))
        command = AssignProduct(holder_id=holder.id, product_id=found.id, starts=starts, ends=ends)
        return run(actor, command, query)

    @declared.add(
        "DELETE",
        path + "/products/{product}",
        Plan,
        query=Changing,
        summary=f"Unassign a product from a {noun}.",
    )
    def unassign(actor: Actor, product: str, query: Changing, **names: str) -> Reply:
        holder, found = both(actor, product, names)
        return run(actor, UnassignProduct(holder_id=holder.id, product_id=found.id), query)


_declare(Sort("products", "product", schemas.Product, schemas.NewProduct, schemas.ProductPatch))
_declare(Sort("groups", "group", schemas.Group, schemas.NewGroup, schemas.GroupPatch))
_declare(
    Sort("group_sets", "group set", schemas.GroupSet, schemas.NewGroupSet, schemas.GroupSetPatch)
)


@operations.add("POST", "/changes", Plan, body=schemas.NetworkFile, query=schemas.Applying)
def apply_file(actor: Actor, body: schemas.NetworkFile, query: schemas.Applying) -> Reply:
    """Apply a network file: lists, custom settings and many things at once."""
    if not (actor.configures_users and actor.sees_everything):
        raise Failure(
            403, "You need “User configuration: Manage”, and to see all that a file can hold."
        )
    command = ApplyNetworkFile.read(json.dumps(body.model_dump()).encode(), "", prune=query.prune)
    return run(
        actor, command, query, wording=command.messages, title="Applied a file through the API"
    )


@operations.add("POST", "/changes/{number}/undo", Plan, query=Changing)
def undo(actor: Actor, number: int, query: Changing) -> Reply:
    """Apply the reverse of a change."""
    return run(actor, UndoChange(change_id=number), query, title=f"Undid change {number}")


def _entry(entity: Product | Group, actor: Actor) -> dict[str, Any]:
    return dict(
        product_entry(entity, actor.network)
        if isinstance(entity, Product)
        else group_entry(entity, actor.network)
    )


def _spell(entity: Product | Group, actor: Actor) -> dict[str, Any]:
    usual: dict[str, Any] = {"key": entity.key, "version": entity.revision, "name": entity.name}
    if isinstance(entity, Product):
        product_values = actor.network.product_values(entity)
        seen = {
            key: product_values.form.settings[key].kind.filtered(value, actor.sees, product_values)
            for key, value in entity.settings.items()
        }
        usual |= {
            "type": entity.type,
            "description": "",
            "channels": [],
            "identification_methods": [],
            "settings": {},
        }
        return usual | _entry(
            replace(entity, settings={k: v for k, v in seen.items() if v is not None}), actor
        )
    usual |= (
        {"products": []}
        if entity.is_set
        else {"type": entity.type, "group_set": None, "products": []}
    )
    shown = entity if actor.has("user_configuration", VIEW) else replace(entity, settings={})
    return usual | _entry(
        shown.with_assignments(
            entity.assigned.without(product_commands.unseen_products(entity, actor))
        ),
        actor,
    )
