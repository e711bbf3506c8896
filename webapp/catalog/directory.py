"""An immutable set of things, indexed for look-up by id and by name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

from webapp.catalog.caching import Cache
from webapp.catalog.entities import GROUPS, NETWORK_ADMINS, PRODUCTS, Group, Item, Product, Thing
from webapp.text.messages import gettext, quoted, sentences
from webapp.text.names import fold, identity, sort_key
from webapp.text.reading import Invalid, read_scalar
from webapp.text.suggestions import suggestion

# A shelf, the id of a parent item and a folded name.
_Address = tuple[str, int | None, str]


def display_order(thing: Thing) -> tuple[bool, int, str]:
    position = thing.fields.get("position", 0) if isinstance(thing, Item) else 0
    return not thing.enabled, position, sort_key(thing.name)


class Directory:
    def __init__(self, things: Mapping[int, Thing]) -> None:
        self.things = things
        self.cache = Cache({})
        self._sorted: dict[str, Sequence[Thing]] = {}

    def index(self) -> None:
        """Builds the indexes now, so that copies of this directory share them."""
        for name in ("_shelves", "_by_key", "_by_name", "_by_identity", "_children"):
            getattr(self, name)

    def item(self, item_id: int) -> Item:
        return cast(Item, self.things[item_id])

    def product(self, product_id: int) -> Product:
        return cast(Product, self.things[product_id])

    def group(self, group_id: int) -> Group:
        return cast(Group, self.things[group_id])

    def shelf(self, shelf: str) -> Sequence[Thing]:
        """Products, groups or a list's items: by name, the disabled ones last."""
        if shelf not in self._sorted:
            self._sorted[shelf] = sorted(self._shelves.get(shelf, ()), key=display_order)
        return self._sorted[shelf]

    def items(self, shelf: str) -> Sequence[Item]:
        return cast(Sequence[Item], self.shelf(shelf))

    @property
    def products(self) -> Sequence[Product]:
        return cast(Sequence[Product], self.shelf(PRODUCTS))

    @property
    def groups(self) -> Sequence[Group]:
        """Groups and group sets."""
        return cast(Sequence[Group], self.shelf(GROUPS))

    @property
    def network_admins(self) -> Group:
        return cast(Group, self.find(GROUPS, NETWORK_ADMINS))

    def children(self, parent_id: int) -> Sequence[Thing]:
        """The groups of a set, or the fields of a record type."""
        return self._children.get(parent_id, ())

    def expand(self, group_ids: Iterable[int]) -> frozenset[int]:
        """The groups that some groups and group sets stand for."""
        groups: set[int] = set()
        for group_id in group_ids:
            if self.group(group_id).is_set:
                groups.update(child.id for child in self.children(group_id))
            else:
                groups.add(group_id)
        return frozenset(groups)

    def names(self, ids: Iterable[int]) -> list[str]:
        things = (self.things[thing_id] for thing_id in ids if thing_id in self.things)
        return [thing.name for thing in sorted(things, key=display_order)]

    def keys(self, ids: Iterable[int]) -> list[str]:
        return sorted(self.things[thing_id].key for thing_id in ids)

    def find(self, shelf: str, key: str, parent_id: int | None = None) -> Thing | None:
        if thing := self.find_exact(shelf, key, parent_id):
            return thing
        alike = self._by_identity.get(("key", shelf, parent_id, identity(key)), [])
        return alike[0] if len(alike) == 1 else None

    def find_exact(self, shelf: str, key: str, parent_id: int | None = None) -> Thing | None:
        """Unlike `find`, it tells internal names apart that differ in an invisible character."""
        return self._by_key.get((shelf, parent_id, fold(key)))

    def lookup(self, shelf: str, raw: Any, parent_id: int | None = None) -> Thing:
        """The thing that someone means by an internal name or, failing that, a name."""
        typed = read_scalar(raw)
        if thing := self.find_exact(shelf, typed, parent_id):
            return thing
        named = (
            self._by_name.get((shelf, parent_id, fold(typed)))
            or self._by_identity.get(("key", shelf, parent_id, identity(typed)))
            or self._by_identity.get(("name", shelf, parent_id, identity(typed)), [])
        )
        if len(named) == 1:
            return named[0]
        candidates = named or self.shelf(shelf)
        keys = (thing.key for thing in candidates if thing.parent_id == parent_id)
        error = gettext("There is no {name} in {collection}.", name=quoted(typed), collection=shelf)
        raise Invalid(sentences(error, suggestion(typed, keys)))

    @cached_property
    def _shelves(self) -> Mapping[str, list[Thing]]:
        shelves = defaultdict(list)
        for thing in self.things.values():
            shelves[thing.shelf].append(thing)
        return shelves

    @cached_property
    def _by_key(self) -> Mapping[_Address, Thing]:
        return {
            (thing.shelf, thing.parent_id, fold(thing.key)): thing for thing in self.things.values()
        }

    @cached_property
    def _by_name(self) -> Mapping[_Address, list[Thing]]:
        index = defaultdict(list)
        for thing in self.things.values():
            index[thing.shelf, thing.parent_id, fold(thing.name)].append(thing)
        return index

    @cached_property
    def _by_identity(self) -> Mapping[tuple[str, str, int | None, str], list[Thing]]:
        index = defaultdict(list)
        for thing in self.things.values():
            for field, text in (("key", thing.key), ("name", thing.name)):
                if visible := identity(text):
                    index[field, thing.shelf, thing.parent_id, visible].append(thing)
        return index

    @cached_property
    def _children(self) -> Mapping[int, list[Thing]]:
        children = defaultdict(list)
        for thing in self.things.values():
            parent_id = thing.set_id if isinstance(thing, Group) else thing.parent_id
            if parent_id:
                children[parent_id].append(thing)
        return {parent: sorted(things, key=display_order) for parent, things in children.items()}
