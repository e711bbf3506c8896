"""An immutable set of entities, indexed for look-up by id and by name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, cast

from webapp.catalog.caching import Cache, cached
from webapp.catalog.entities import (
    DIRECTORY_GROUPS,
    GROUPS,
    NETWORK_ADMINS,
    PRODUCTS,
    RULES,
    Cohort,
    DirectoryGroup,
    Entity,
    Group,
    Item,
    NetworkRule,
    Product,
    is_marked,
)
from webapp.text.messages import gettext, quoted, sentences
from webapp.text.names import fold, identity, sort_key
from webapp.text.reading import Invalid, read_scalar
from webapp.text.suggestions import suggestion

# A collection, the id of a parent item and a folded name.
_Address = tuple[str, int | None, str]
# A preview sorts the same few names for every class of users.
name_sort_key = lru_cache(8192)(sort_key)


def display_order(entity: Entity) -> tuple[bool, int, str]:
    position = entity.fields.get("position", 0) if isinstance(entity, Item) else 0
    return not entity.enabled, position, name_sort_key(entity.name)


class Directory:
    def __init__(self, entities: Mapping[int, Entity]) -> None:
        self.entities = entities
        self.cache = Cache({})
        self._sorted: dict[str, Sequence[Entity]] = {}
        # A preview can name the same entities in a thousand lines.
        self._display_orders: dict[int, tuple[bool, int, str]] = {}

    def index(self) -> None:
        """Builds the indexes now, so that copies of this directory share them."""
        for name in ("_collections", "_by_key", "_by_name", "_by_identity", "_children"):
            getattr(self, name)

    def item(self, item_id: int) -> Item:
        return cast(Item, self.entities[item_id])

    def product(self, product_id: int) -> Product:
        return cast(Product, self.entities[product_id])

    def group(self, group_id: int) -> Group:
        return cast(Group, self.entities[group_id])

    def collection(self, collection: str) -> Sequence[Entity]:
        """Products, groups or a list's items: by name, the disabled ones last."""
        if collection not in self._sorted:
            self._sorted[collection] = sorted(
                self._collections.get(collection, ()), key=display_order
            )
        return self._sorted[collection]

    def items(self, collection: str) -> Sequence[Item]:
        return cast(Sequence[Item], self.collection(collection))

    @property
    def products(self) -> Sequence[Product]:
        return cast(Sequence[Product], self.collection(PRODUCTS))

    @property
    def groups(self) -> Sequence[Group]:
        """Groups and group sets."""
        return cast(Sequence[Group], self.collection(GROUPS))

    @property
    def rules(self) -> Sequence[NetworkRule]:
        return cast(Sequence[NetworkRule], self.collection(RULES))

    @property
    def directory_groups(self) -> Sequence[DirectoryGroup]:
        return cast(Sequence[DirectoryGroup], self.collection(DIRECTORY_GROUPS))

    def directory_groups_of(self, cohort: Cohort) -> list[DirectoryGroup]:
        """The oldest first."""
        entities = map(self.entities.get, sorted(cohort.directory_groups))
        return [entity for entity in entities if isinstance(entity, DirectoryGroup)]

    def directory_groups_giving(self, product_ids: Iterable[int]) -> frozenset[int]:
        wanted = set(product_ids)
        return frozenset(
            group.id for group in self.directory_groups if not wanted.isdisjoint(group.products)
        )

    def personal_products(self, cohort: Cohort) -> frozenset[int]:
        """The products that do not come with the group: individual ones, and a directory's."""
        if not cohort.directory_groups:
            return cohort.products
        linked = (group.products for group in self.directory_groups_of(cohort))
        return cohort.products.union(*linked)

    def without_directory(self, cohort: Cohort) -> Cohort:
        """A cohort with the same rights, in which a directory's products count as individual."""
        if not cohort.directory_groups:
            return cohort
        linked = self.personal_products(cohort._replace(products=frozenset()))
        periods = cohort.assigned.without(linked).periods
        return Cohort(cohort.group_id, cohort.products | linked, periods)

    @property
    @cached
    def marked_ids(self) -> frozenset[int]:
        """The products and groups that need approval."""
        owners = chain(self._collections.get(PRODUCTS, ()), self._collections.get(GROUPS, ()))
        return frozenset(entity.id for entity in owners if is_marked(entity))

    @property
    @cached
    def requestable_ids(self) -> frozenset[int]:
        return frozenset(product.id for product in self.products if product.requestable)

    @property
    def has_proposals(self) -> bool:
        """Whether anything can lead to a proposal."""
        return bool(self.marked_ids or self.requestable_ids)

    @property
    def network_admins(self) -> Group:
        return cast(Group, self.find(GROUPS, NETWORK_ADMINS))

    def children(self, parent_id: int) -> Sequence[Entity]:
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
        entities, orders = self.entities, self._display_orders
        known = [entity_id for entity_id in ids if entity_id in entities]
        orders.update((each, display_order(entities[each])) for each in known if each not in orders)
        return [entities[each].name for each in sorted(known, key=orders.__getitem__)]

    def name_of(self, entity_id: int | None) -> str:
        """Empty if there is no such entity."""
        entity = self.entities.get(entity_id or 0)
        return entity.name if entity else ""

    def keys(self, ids: Iterable[int]) -> list[str]:
        return sorted(self.entities[entity_id].key for entity_id in ids)

    def find(self, collection: str, key: str, parent_id: int | None = None) -> Entity | None:
        if entity := self.find_exact(collection, key, parent_id):
            return entity
        alike = self._by_identity.get(("key", collection, parent_id, identity(key)), [])
        return alike[0] if len(alike) == 1 else None

    def find_exact(self, collection: str, key: str, parent_id: int | None = None) -> Entity | None:
        """Unlike `find`, it tells internal names apart that differ in an invisible character."""
        return self._by_key.get((collection, parent_id, fold(key)))

    def lookup(self, collection: str, raw: Any, parent_id: int | None = None) -> Entity:
        """The entity that someone means by an internal name or, failing that, a name."""
        typed = read_scalar(raw)
        if entity := self.find_exact(collection, typed, parent_id):
            return entity
        named = (
            self._by_name.get((collection, parent_id, fold(typed)))
            or self._by_identity.get(("key", collection, parent_id, identity(typed)))
            or self._by_identity.get(("name", collection, parent_id, identity(typed)), [])
        )
        if len(named) == 1:
            return named[0]
        candidates = named or self.collection(collection)
        keys = (entity.key for entity in candidates if entity.parent_id == parent_id)
        error = gettext(
            "There is no {name} in {collection}.", name=quoted(typed), collection=collection
        )
        raise Invalid(sentences(error, suggestion(typed, keys)))

    @cached_property
    def _collections(self) -> Mapping[str, list[Entity]]:
        collections = defaultdict(list)
        for entity in self.entities.values():
            collections[entity.collection].append(entity)
        return collections

    @cached_property
    def _by_key(self) -> Mapping[_Address, Entity]:
        return {
            (entity.collection, entity.parent_id, fold(entity.key)): entity
            for entity in self.entities.values()
        }

    @cached_property
    def _by_name(self) -> Mapping[_Address, list[Entity]]:
        index = defaultdict(list)
        for entity in self.entities.values():
            index[entity.collection, entity.parent_id, fold(entity.name)].append(entity)
        return index

    @cached_property
    def _by_identity(self) -> Mapping[tuple[str, str, int | None, str], list[Entity]]:
        index = defaultdict(list)
        for entity in self.entities.values():
            for field, text in (("key", entity.key), ("name", entity.name)):
                if visible := identity(text):
                    index[field, entity.collection, entity.parent_id, visible].append(entity)
        return index

    @cached_property
    def _children(self) -> Mapping[int, list[Entity]]:
        children = defaultdict(list)
        for entity in self.entities.values():
            parent_id = entity.set_id if isinstance(entity, Group) else entity.parent_id
            if parent_id:
                children[parent_id].append(entity)
        return {
            parent: sorted(entities, key=display_order) for parent, entities in children.items()
        }
