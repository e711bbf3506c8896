"""Reading a network file's lists, products, group sets and groups into a draft."""

from collections.abc import Callable, Set
from dataclasses import replace
from functools import partial
from typing import Any

from webapp.catalog.entities import (
    ADMINISTRATOR,
    CUSTOM_SETTINGS,
    GROUP_SET,
    GROUPS,
    MEMBER,
    PRODUCTS,
    ROLES,
    Assignments,
    Group,
    Item,
    Product,
    Thing,
)
from webapp.catalog.kinds.base import read_each
from webapp.catalog.lists.builtin import BUILTIN_ITEMS
from webapp.catalog.lists.fields import LimitField
from webapp.catalog.lists.types import LISTS, ListType
from webapp.catalog.registry import catalog_of
from webapp.catalog.values import Sheet
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.validation.entities import KIND_IS_FIXED
from webapp.files.network.assignments import read_assignments
from webapp.files.network.entries import Entry, identify, renames_in_vain
from webapp.resolver import Network
from webapp.text.reading import read_bool, read_list, read_name, read_text, read_word

_COMMON = ("name", "renamed_from")
_PRODUCT = (*_COMMON, "type", "description", "channels", "identification_methods", "settings")
_GROUP_SET = (*_COMMON, "products")
_GROUP = (*_GROUP_SET, "type", "group_set", "settings")


def ids_in(network: Network, shelf: str) -> Callable[[Any], frozenset[int]]:
    return lambda raw: frozenset(read_each(read_list(raw), lambda e: network.lookup(shelf, e).id))


class ThingReader:
    """Declares every name first, so that entries may point at each other in any order."""

    def __init__(self, draft: Draft, top: Entry, prunes: bool) -> None:
        self.draft, self.top, self._prunes = draft, top, prunes
        self.entries: dict[int, Entry] = {}
        self.settings: dict[int, Entry] = {}

    def declare(self) -> None:
        lists = self.top.part("lists", [key for key, each in LISTS.items() if each.is_plain])
        for key in lists.fields:
            self._declare_items(lists, key, LISTS[key], None)
        for section, known in (
            ("products", _PRODUCT),
            ("group_sets", _GROUP_SET),
            ("groups", _GROUP),
        ):
            shelf = PRODUCTS if section == "products" else GROUPS
            entries = self.top.entries(section, known)
            for entry, stored in zip(entries, self._identify(entries, shelf), strict=True):
                self._declare_holder(entry, stored, section)
        self._declare_items(self.top, CUSTOM_SETTINGS, LISTS[CUSTOM_SETTINGS], None)

    def prune(self, still_occupied: Set[int]) -> None:
        """Deletes what the file does not name. Built-in items go back to how they were shipped."""
        for thing in self.draft.base.things.values():
            if thing.id in self.draft.things:
                continue
            if isinstance(thing, Item) and thing.builtin:
                self.draft.put(replace(BUILTIN_ITEMS[thing.shelf, thing.key], id=thing.id))
            elif isinstance(thing, Group) and thing.id in still_occupied and not thing.builtin:
                emptied = replace(thing, set_id=None, settings={}).holding(Assignments())
                self.draft.put(emptied)
                if emptied != thing:
                    self.draft.side_effects.append(
                        f"The group {thing.name} is emptied but stays, because removed users "
                        "are in it. To delete it, list them in the file with another group."
                    )
            elif not thing.builtin:
                self.draft.delete(thing)

    def fill(self) -> None:
        # Amounts are read last, once the references that lead to their currency are in place.
        self._fill_each(partial(self._with_fields, amounts=False))
        self._fill_each(partial(self._with_fields, amounts=True))
        self._fill_each(self._with_settings)

    def _identify(
        self, entries: list[Entry], shelf: str, parent_id: int | None = None
    ) -> list[Any]:
        base = self.draft.base
        found = identify(entries, lambda key: base.find_exact(shelf, key, parent_id))

        def left_over() -> list[str]:
            taken = {each.id for each in found if each} | self.entries.keys()
            siblings = base.children(parent_id) if parent_id else base.shelf(shelf)
            return [each.key for each in siblings if each.id not in taken and not each.builtin]

        # An item's fields are always made equal to those that it lists.
        prunes = self._prunes or bool(parent_id)
        self.draft.side_effects += renames_in_vain(entries, found, left_over, prunes)
        return found

    def _fill_each(self, filled: Callable[[Thing, Entry, Network], Thing]) -> None:
        network = self.draft.network
        for thing_id, entry in self.entries.items():
            self.draft.put(filled(network.things[thing_id], entry, network))

    def _declare_items(
        self, owner: Entry, field: str, list_type: ListType, parent_id: int | None
    ) -> None:
        child = list_type.child
        known = [
            *_COMMON,
            "enabled",
            *(each.key for each in list_type.fields),
            *([child.field_name] if child else []),
            list_type.name_field,
        ]
        entries = owner.entries(field, known, may_be_list=True)
        stored = self._identify(entries, list_type.key, parent_id)
        for entry, found in zip(entries, stored, strict=True):
            item_id = found.id if found else self.draft.new_id()
            item = Item(
                item_id,
                entry.key,
                entry.key,
                list_type.key,
                True,
                list_type.completed({}),
                parent_id,
            )
            if found and found.builtin:
                shipped = BUILTIN_ITEMS[found.shelf, found.key]
                item = replace(
                    shipped, id=item_id, key=entry.key if entry.raw("renamed_from") else found.key
                )
            name, enabled = (
                entry.read(
                    list_type.name_field, read_name, entry.read("name", read_name, item.name)
                ),
                entry.read("enabled", read_bool, True),
            )
            self._put(replace(item, name=name, enabled=enabled), entry)
            if child:
                self._declare_items(entry, child.field_name, child, item_id)
                for old in self.draft.base.children(item_id):
                    if old.id not in self.entries:
                        self.draft.delete(old)

    def _declare_holder(self, entry: Entry, stored: Thing | None, section: str) -> None:
        if stored and stored.id in self.entries:
            entry.fail("", "A group and a group set cannot have the same internal name.")
            return
        is_builtin = bool(stored and stored.builtin)
        thing_id = stored.id if stored else self.draft.new_id()
        name = entry.read("name", read_name, stored.name if stored and is_builtin else entry.key)
        role = entry.read(
            "type", lambda raw: read_word(raw, ROLES), ADMINISTRATOR if is_builtin else MEMBER
        )
        if section == "products":
            self._put(Product(thing_id, entry.key, name, role), entry)
        else:
            role = GROUP_SET if section == "group_sets" else role
            self._put(Group(thing_id, entry.key, name, role, builtin=is_builtin), entry)

    def _put(self, thing: Thing, entry: Entry) -> None:
        self.entries[thing.id] = entry
        self.draft.put(thing)

    def _with_fields(self, thing: Thing, entry: Entry, network: Network, amounts: bool) -> Thing:
        if not isinstance(thing, Item):
            return thing
        list_type, values = LISTS[thing.shelf], dict(thing.fields)
        for field in list_type.fields:
            if isinstance(field, LimitField) != amounts or entry.raw(field.key) is None:
                continue
            values[field.key] = entry.read(
                field.key, partial(field.read, siblings=values, directory=network), None
            )
            if field.when and values[field.key] is not None and not field.applies(values):
                entry.fail(field.key, f"It applies only while {' is '.join(field.when)}.")
        stored = self.draft.base.things.get(thing.id)
        if thing.shelf == CUSTOM_SETTINGS and isinstance(stored, Item):
            # Products hold values of the stored kind, and are read against it from here on.
            if values["kind"] != stored.fields["kind"]:
                if values["kind"] is not None:
                    entry.fail("kind", KIND_IS_FIXED)
                return replace(thing, fields=stored.fields)
        return replace(thing, fields=list_type.completed(values))

    def _with_settings(self, thing: Thing, entry: Entry, network: Network) -> Thing:
        if isinstance(thing, Item):
            return thing
        stored = self.draft.base.things.get(thing.id)
        filled, settings_entry = read_product_or_group(thing, stored, entry, network)
        if settings_entry:
            self.settings[thing.id] = settings_entry
        return filled


def read_product_or_group(
    start: Product | Group, stored: Thing | None, entry: Entry, network: Network
) -> tuple[Product | Group, Entry | None]:
    """With all but its names and type as the entry has them, and the entry of its settings."""
    part, settings = _settings_entry(start, entry, network), {}
    if part:
        settings = read_settings(part, Sheet(network, catalog_of(network).forms[start.type], {}))
    if isinstance(start, Group):
        set_id = entry.read("group_set", lambda raw: network.lookup(GROUPS, raw).id, None)
        group = replace(start, set_id=set_id, settings=settings)
        return group.holding(read_assignments(entry, stored, network)), part
    none: frozenset[int] = frozenset()
    product = replace(
        start,
        description=entry.read("description", read_text, ""),
        channels=entry.read("channels", ids_in(network, "channels"), none),
        methods=entry.read(
            "identification_methods", ids_in(network, "identification_methods"), none
        ),
        settings=settings,
    )
    return product, part


def _settings_entry(owner: Product | Group, entry: Entry, network: Network) -> Entry | None:
    if not entry.raw("settings") or "type" in entry.failed:
        return None
    if isinstance(owner, Group) and owner.type != ADMINISTRATOR:
        entry.fail("settings", "Only an administrator group has settings. Use a product.")
        return None
    return entry.part("settings", catalog_of(network).by_name)


def read_settings(part: Entry, empty: Sheet) -> dict[str, Any]:
    values: dict[str, Any] = {}
    sheet, form, catalog = empty.holding(values), empty.form, catalog_of(empty.directory)
    written = {catalog.by_name[name].key: name for name in part.fields}
    for key in written.keys() - form.settings.keys():
        types = " and ".join(name for name, other in catalog.forms.items() if key in other.settings)
        part.fail(
            written[key], f"It is a setting of {types} products, not of {form.type} products."
        )
    # In the form's order, the account and so its currency come before any amount.
    for key, setting in form.settings.items():
        value = part.read(written.get(key, ""), partial(setting.kind.read, sheet=sheet), None)
        if setting.when and set(setting.when.keys) & set(part.failed):
            part.fail(key)
        # A default is dropped only where it is shown, so that a hidden one is still refused.
        elif value is not None and (value != setting.kind.default or not sheet.shows(setting)):
            values[key] = value
    return values
