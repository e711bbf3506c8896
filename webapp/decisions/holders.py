"""Who holds a right, a list item or a product, and by which route. It goes by cohort."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import Cohort, Item, Product
from webapp.catalog.kinds import Grid, Pick, SetKind
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.decisions.differences import ACCOUNT, contexts_of, where_words
from webapp.decisions.rights import Right
from webapp.models import UserRow, among
from webapp.network.cohorts import census
from webapp.resolver import ActiveProduct, AssignedProduct, Context, Network
from webapp.text.names import sort_key
from webapp.users.records import GONE, User, users_where

Sought = Sequence[Right] | Product
_MANY = 20_000


class Holders(NamedTuple):
    # For each cohort that holds it: its id, how many users, and its routes in words.
    cohorts: dict[Cohort, tuple[int, int, list[str]]]
    reach: sa.ColumnElement[bool]

    @property
    def condition(self) -> sa.ColumnElement[bool]:
        # Many holders are met sooner by walking the names in order than by sorting them all, and
        # an expression keeps the database from choosing the cohorts' index.
        is_common = sum(each[1] for each in self.cohorts.values()) > _MANY
        cohort_id = UserRow.cohort_id + 0 if is_common else UserRow.cohort_id
        return self.reach & among(cohort_id, (each[0] for each in self.cohorts.values()))

    def routes(self, user: User) -> list[str]:
        return self.cohorts[user.cohort][2]

    def users(self) -> Iterator[User]:
        return users_where(self.condition)


def holders_of(sought: Sought, actor: Actor) -> Holders:
    """On any channel and method, within the actor's reach. A removed user holds nothing."""
    reach = actor.reach.condition() & UserRow.status.not_in(GONE)
    found, bearing = {}, _bearing_on(sought, actor.network)
    routes_of = cache(lambda cohort: _routes(sought, actor.network.resolve(cohort), actor))
    for cohort_id, cohort, users in census(reach):
        if routes := routes_of(cohort.only(bearing)):
            found[cohort] = cohort_id, users, routes
    return Holders(found, reach)


def _bearing_on(sought: Sought, network: Network) -> frozenset[int]:
    """The products that can make a difference to who holds it, or by which route."""
    if isinstance(sought, Product):
        return frozenset({sought.id})

    def bears(right: Right, values: Mapping[str, Any]) -> bool:
        setting, kind = right.setting, right.setting.kind
        if type(kind) in (Pick, Grid) and isinstance(kind, SetKind) and not setting.per_account:
            return setting.key in values and right.test(kind.members(values[setting.key]))
        return not setting.merged_with.isdisjoint(values)

    return frozenset(
        each.id
        for each in network.products
        if each.channels
        or each.methods
        or any(bears(right, network.product_values(each).effective) for right in sought)
    )


def rights_over(item: Item, network: Network) -> list[Right]:
    """Having the item in any setting. To have a currency is also to own an account in it."""
    accounts = {t.id for t in network.items("account_types") if t.fields["currency"] == item.id}
    owning = [Right(ACCOUNT, accounts.__contains__)] if accounts else []
    return owning + [
        Right(each, _mentions(each, item))
        for each in catalog_of(network).settings.values()
        if item.collection in _collections(each)
    ]


def _collections(setting: Setting) -> list[str | None]:
    kind: Any = setting.kind
    if isinstance(kind, Grid):
        return [
            kind.rows.options.collection,
            kind.rows.children,
            *(each.collection for each in kind.rows.split_by.values()),
        ]
    return [getattr(getattr(kind, "options", None), "collection", None)]


def _mentions(setting: Setting, item: Item) -> Any:
    if isinstance(setting.kind, Grid):
        return lambda merged: any(str(item.id) in row.split(".") for row, _ in merged)
    return lambda merged: item.id in merged if isinstance(merged, frozenset) else merged == item.id


def _routes_known(assigned_product: AssignedProduct, actor: Actor) -> list[str]:
    return [
        words
        if via is None or actor.sees_user_groups(sets=via.is_set)
        else f"their group{' set' * via.is_set}"
        for via, words in zip(assigned_product.routes, assigned_product.route_labels, strict=True)
    ]


def _routes(sought: Sought, active: ActiveProduct, actor: Actor) -> list[str]:
    if isinstance(sought, Product):
        return [
            words
            for each in active.assigned_products
            if each.source.id == sought.id
            for words in _routes_known(each, actor)
        ]
    contexts = contexts_of(active)
    found: dict[AssignedProduct, list[Context]] = {}
    for context in contexts:
        there = active.in_context(context)
        for assigned_product in {each for right in sought for each in right.givers(there)}:
            found.setdefault(assigned_product, []).append(context)
    lines = (
        f"{assigned_product.source.name} ({', '.join(_routes_known(assigned_product, actor))})"
        + where_words(inside, [each for each in contexts if each not in inside], active.directory)
        for assigned_product, inside in found.items()
    )
    return sorted(lines, key=sort_key)
