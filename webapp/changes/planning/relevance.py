"""Which individual products can alter what a change does to their holders.

Cohorts of one group that differ only in other products fare alike, and are worked out once.
A million users have tens of thousands of cohorts, but only a few hundred such classes.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from webapp.catalog.entities import BROKER, MEMBER, Group, Product
from webapp.catalog.kinds import Grid, GroupPick, Restriction, Scope, SetKind
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.changes.planning.draft import Draft
from webapp.resolver import Network

_ACCOUNTS = "accounts"


class Relevance(NamedTuple):
    """What a change of configuration can mean to members and brokers who stay in their cohort."""

    products: frozenset[int] = frozenset()
    # The only settings whose merged value it can alter.
    keys: frozenset[str] = frozenset()
    # Whether it can give or take an account, a token type or a broker product.
    has_consequences: bool = False


def relevance_of(draft: Draft) -> Relevance:
    if not draft.edits():
        return Relevance()
    before, after = draft.base, draft.network
    settings = {**catalog_of(before).settings, **catalog_of(after).settings}
    touched: set[int] = set()
    # Settings that are merged together are one topic. In a plain list, each member is a topic.
    topics: dict[str, set[Any]] = defaultdict(set)
    for product_id, old, new in _moved_values(draft):
        touched.add(product_id)
        for key in old.keys() | new.keys():
            if old.get(key) != new.get(key):
                setting = settings[key]
                topics[_topic(setting)] |= _members(setting, old.get(key)) ^ _members(
                    setting, new.get(key)
                ) or {None}
    if any(
        isinstance(e.subject, Group) and len({getattr(side, "set_id", None) for side in e}) > 1
        for e in draft.edits()
    ):
        topics["groups"].add(None)

    keys = frozenset(key for key, setting in settings.items() if _topic(setting) in topics)
    types = {
        getattr(side.entities.get(each), "type", MEMBER)
        for each in touched
        for side in (before, after)
    }
    has_consequences = BROKER in types or any(_gives_ownership(settings[key]) for key in keys)

    def has_say(product: Product) -> bool:
        for key, value in before.product_values(product).effective.items():
            setting, changed = settings[key], topics.get(_topic(settings[key]))
            if changed and (None in changed or not changed.isdisjoint(_members(setting, value))):
                return True
            if has_consequences and _gives_ownership(setting):
                return True
        return False

    products = (
        each.id
        for each in before.products
        if each.id in touched
        or each.type != MEMBER
        or each.channels
        or each.methods
        or has_say(each)
    )
    return Relevance(frozenset(products), keys, has_consequences)


def _gives_ownership(setting: Setting) -> bool:
    kind = setting.kind
    return _topic(setting) == _ACCOUNTS or (
        isinstance(kind, Grid) and any(each.everywhere for each in kind.columns.values())
    )


def _moved_values(draft: Draft) -> Iterator[tuple[int, Any, Any]]:
    """Each product that is edited, or comes or goes for a group, with old and new values."""
    before, after = draft.base, draft.network
    for old, new in draft.edits():
        if (
            isinstance(old, Product)
            and isinstance(new, Product)
            and (old.channels, old.methods) == (new.channels, new.methods)
        ):
            yield old.id, _values(before, old.id), _values(after, old.id)
        elif isinstance(old, Product | Group):
            for product_id in (
                {old.id} if isinstance(old, Product) else _reassigned(old, new, draft)
            ):
                yield product_id, _values(before, product_id), {}
                yield product_id, {}, _values(after, product_id)


def _reassigned(old: Group, new: object, draft: Draft) -> set[int]:
    if not isinstance(new, Group):
        return set(old.products)
    found = set(old.products ^ new.products) | {
        period.product_id for period in old.periods ^ new.periods
    }
    for network, set_id in (
        ((draft.base, old.set_id), (draft.network, new.set_id)) if old.set_id != new.set_id else ()
    ):
        found |= getattr(network.entities.get(set_id or 0), "products", set())
    return found


def _values(network: Network, product_id: int) -> Any:
    product = network.entities.get(product_id)
    return network.product_values(product).effective if isinstance(product, Product) else {}


def _topic(setting: Setting) -> str:
    if isinstance(setting.kind, Scope | GroupPick):
        return "groups"
    if setting.per_account or setting.kind.fixed:
        return _ACCOUNTS
    return (
        setting.kind.of
        if isinstance(setting.kind, Restriction)
        else setting.limited_by or setting.key
    )


def _members(setting: Setting, value: Any) -> frozenset[Any]:
    is_plain_list = isinstance(setting.kind, SetKind) and _topic(setting) == setting.key
    return (
        setting.kind.members(value)
        if is_plain_list and isinstance(setting.kind, SetKind)
        else frozenset()
    )
