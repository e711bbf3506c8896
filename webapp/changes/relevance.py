"""Which individual products can alter what a change does to their holders.

Cohorts of one group that differ only in other products fare alike, and are worked out once.
A million users have tens of thousands of cohorts, but only a few hundred such classes.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from webapp.catalog.kinds import Grid, GroupPick, Restriction, Scope, SetKind
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.catalog.things import MEMBER, Group, Product
from webapp.changes.draft import Draft
from webapp.resolver import Network


def relevant_products(draft: Draft) -> frozenset[int]:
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

    def has_say(product: Product) -> bool:
        for key, value in before.sheet(product).effective.items():
            setting = settings[key]
            # Accounts and token types decide a change's consequences.
            if setting.per_account or (
                isinstance(setting.kind, Grid) and setting.kind.anywhere(value)
            ):
                return True
            if (changed := topics.get(_topic(setting))) and (
                None in changed or not changed.isdisjoint(_members(setting, value))
            ):
                return True
        return False

    return frozenset(
        product.id
        for product in before.products
        if product.id in touched
        or product.type != MEMBER
        or product.channels
        or product.methods
        or has_say(product)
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
        found |= getattr(network.things.get(set_id or 0), "products", set())
    return found


def _values(network: Network, product_id: int) -> Any:
    product = network.things.get(product_id)
    return network.sheet(product).effective if isinstance(product, Product) else {}


def _topic(setting: Setting) -> str:
    if isinstance(setting.kind, Scope | GroupPick):
        return "groups"
    return (
        setting.kind.of if isinstance(setting.kind, Restriction) else setting.cut_to or setting.key
    )


def _members(setting: Setting, value: Any) -> frozenset[Any]:
    is_plain_list = isinstance(setting.kind, SetKind) and _topic(setting) == setting.key
    return (
        setting.kind.members(value)
        if is_plain_list and isinstance(setting.kind, SetKind)
        else frozenset()
    )
