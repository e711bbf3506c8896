"""Narrows down what a preview has to compare, so that it stays quick with many users.

Users differ mostly in products that have nothing to do with the change: a product that grants
only ads cannot alter what a new image limit does. Ignoring such products, and those that another
one outdoes, leaves a few classes of users to resolve.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import chain
from typing import Any, NamedTuple

from webapp.catalog.entities import BROKER, MEMBER, DirectoryGroup, Entity, Group, Product
from webapp.catalog.kinds import Grid, GroupPick, Restriction, Scope, SetKind
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.changes.planning.draft import Draft, changes_group_set
from webapp.decisions.classes.dominance import Dominance
from webapp.resolver import Network

# A topic is a set of settings whose merged values depend on each other. Most topics are named by
# the key of their main setting; these two span many settings.
_ACCOUNTS_TOPIC = "accounts"
_GROUPS_TOPIC = "groups"
# Stands among a topic's changed list members when the change is not limited to some members.
_WHOLE_TOPIC = None


class Relevance(NamedTuple):
    """The products and settings that matter for members and brokers who keep their cohort."""

    # Products that the change edits, or that grant something on a topic that it edits.
    products: frozenset[int] = frozenset()
    # The only settings whose merged value the change can alter.
    keys: frozenset[str] = frozenset()
    # Whether the change can give or take an account, a token type or a broker product.
    has_consequences: bool = False
    # Those of the products that are edited, assigned or unassigned.
    edited_products: frozenset[int] = frozenset()
    # Whether the change concerns scopes, in which "own group" differs from group to group.
    depends_on_group: bool = False
    dominance: Dominance | None = None
    # For each list of which only some members change: the products that give other members,
    # apart by where they count.
    givers_of_others: Sequence[list[int]] = ()


class _ValueChange(NamedTuple):
    product_id: int
    old: Mapping[str, Any]
    new: Mapping[str, Any]


def relevance_of(
    draft: Draft, moved_ids: Set[int] = frozenset(), *, changes_group: bool = False
) -> Relevance:
    """For users who move, name the products that they gain or lose, and any change of group."""
    edits = draft.edits()
    if not (edits or moved_ids or changes_group):
        return Relevance()
    before, after = draft.base, draft.network
    settings = {**catalog_of(before).settings, **catalog_of(after).settings}
    touched_ids: set[int] = set()
    changed_members: dict[str, set[Any]] = defaultdict(set)
    for product_id, old, new in chain(_value_changes(draft), _as_reassigned(moved_ids, draft)):
        touched_ids.add(product_id)
        for key in old.keys() | new.keys():
            if old.get(key) != new.get(key):
                setting = settings[key]
                members = _members(setting, old.get(key)) ^ _members(setting, new.get(key))
                changed_members[_topic(setting)] |= members or {_WHOLE_TOPIC}
    sets_change = any(map(changes_group_set, edits))
    if sets_change or changes_group:
        changed_members[_GROUPS_TOPIC].add(_WHOLE_TOPIC)
    if changes_group:
        # The guard and the warnings ask which accounts the users bring to their new group.
        changed_members[_ACCOUNTS_TOPIC].add(_WHOLE_TOPIC)

    keys = frozenset(key for key, setting in settings.items() if _topic(setting) in changed_members)
    touched_types = {
        getattr(network.entities.get(product_id), "type", MEMBER)
        for product_id in touched_ids
        for network in (before, after)
    }
    has_consequences = BROKER in touched_types or any(
        _gives_ownership(settings[key]) for key in keys
    )

    def is_relevant(product: Product) -> bool:
        if product.id in touched_ids or (has_consequences and product.type == BROKER):
            return True
        for key, value in before.product_values(product).effective.items():
            setting = settings[key]
            changed = changed_members.get(_topic(setting))
            if changed and (_WHOLE_TOPIC in changed or changed & _members(setting, value)):
                return True
            if has_consequences and _gives_ownership(setting):
                return True
        return False

    products = frozenset(product.id for product in before.products if is_relevant(product))
    in_part = {key: each for key, each in changed_members.items() if _WHOLE_TOPIC not in each}
    owned = {key for key in settings if has_consequences and _gives_ownership(settings[key])}
    dominance = Dominance(
        before, keys | owned, {key: in_part[key] for key in in_part.keys() - owned}
    )
    return Relevance(
        products,
        keys,
        has_consequences,
        frozenset(touched_ids),
        _GROUPS_TOPIC in changed_members,
        # A group set that changes alters what unedited products give.
        None if sets_change else dominance,
        [
            ids
            for key in sorted(in_part)
            for ids in _givers_of_others(settings[key], in_part[key], before)
        ],
    )


def _givers_of_others(setting: Setting, changed: Set[Any], network: Network) -> list[list[int]]:
    by_limits = defaultdict(list)
    for product in network.products:
        value = network.product_values(product).effective.get(setting.key)
        if value and _members(setting, value) - changed:
            by_limits[product.type, product.channels, product.methods].append(product.id)
    return list(by_limits.values())


def _gives_ownership(setting: Setting) -> bool:
    kind = setting.kind
    return _topic(setting) == _ACCOUNTS_TOPIC or (
        isinstance(kind, Grid) and any(column.everywhere for column in kind.columns.values())
    )


def _value_changes(draft: Draft) -> Iterator[_ValueChange]:
    """The old and new values of each product that is edited, or that a group gains or loses."""
    before, after = draft.base, draft.network
    for old, new in draft.edits():
        if isinstance(old, Product):
            if isinstance(new, Product) and _has_same_limits(old, new):
                yield _ValueChange(old.id, _values(before, old.id), _values(after, old.id))
                continue
            product_ids = {old.id}
        elif isinstance(old, Group):
            product_ids = _reassigned_products(old, new, draft)
        elif isinstance(old, DirectoryGroup):
            kept = new.products if isinstance(new, DirectoryGroup) else frozenset()
            product_ids = set(old.products ^ kept)
        else:
            continue
        yield from _as_reassigned(product_ids, draft)


def _as_reassigned(product_ids: Set[int], draft: Draft) -> Iterator[_ValueChange]:
    """Products that apply to other users or contexts, so that all their values count as changed."""
    for product_id in product_ids:
        yield _ValueChange(product_id, _values(draft.base, product_id), {})
        yield _ValueChange(product_id, {}, _values(draft.network, product_id))


def _has_same_limits(old: Product, new: Product) -> bool:
    return old.channels == new.channels and old.methods == new.methods


def _reassigned_products(old: Group, new: Entity | None, draft: Draft) -> set[int]:
    if not isinstance(new, Group):
        return set(old.products)
    product_ids = set(old.products ^ new.products)
    product_ids.update(period.product_id for period in old.periods ^ new.periods)
    if old.set_id != new.set_id:
        for network, set_id in ((draft.base, old.set_id), (draft.network, new.set_id)):
            group_set = network.entities.get(set_id or 0)
            if isinstance(group_set, Group):
                product_ids |= group_set.products
    return product_ids


def _values(network: Network, product_id: int) -> Mapping[str, Any]:
    product = network.entities.get(product_id)
    return network.product_values(product).effective if isinstance(product, Product) else {}


def _topic(setting: Setting) -> str:
    if isinstance(setting.kind, Scope | GroupPick):
        return _GROUPS_TOPIC
    if setting.per_account or setting.kind.fixed:
        return _ACCOUNTS_TOPIC
    if isinstance(setting.kind, Restriction):
        return setting.kind.of
    return setting.limited_by or setting.key


def _members(setting: Setting, value: Any) -> frozenset[Any]:
    """The members of a list that is a topic of its own. Each merges independently of the rest."""
    if isinstance(setting.kind, SetKind) and _topic(setting) == setting.key:
        return setting.kind.members(value)
    return frozenset()
