"""Each process's copy of products, groups and lists, replaced when the database's stamp moves."""

from collections import defaultdict

import sqlalchemy as sa
from flask import current_app

from webapp.catalog.things import Group, Item, Product, Thing
from webapp.models import GroupProductRow, GroupRow, ItemRow, NetworkRow, ProductRow, db
from webapp.resolver import Network

STAMP = sa.select(NetworkRow.stamp)
_CACHE = "grantbook.snapshot"


def current_network(stamp: str | None = None) -> Network:
    """The network as this transaction sees it. Pass a stamp that it has already read."""
    stamp = stamp or db.session.execute(STAMP).scalar_one()
    cached: tuple[str, Network] | None = current_app.extensions.get(_CACHE)
    if cached and cached[0] == stamp:
        return cached[1]
    network = Network({thing.id: thing for thing in _load()})
    current_app.extensions[_CACHE] = (stamp, network)
    return network


def _load() -> list[Thing]:
    def rows(table: sa.FromClause) -> sa.Result:  # type: ignore[type-arg]
        return db.session.execute(sa.select(table))

    assigned = defaultdict(set)
    for row in rows(GroupProductRow.__table__):
        assigned[row.group_id].add(row.product_id)
    things: list[Thing] = [
        Item(
            r.id,
            r.key,
            r.name,
            r.shelf,
            r.enabled,
            r.fields,
            r.parent_id or None,
            r.builtin,
            r.revision,
        )
        for r in rows(ItemRow.__table__)
    ]
    things += [
        Product(
            r.id,
            r.key,
            r.name,
            r.type,
            r.description,
            frozenset(r.channels),
            frozenset(r.methods),
            r.settings,
            r.revision,
        )
        for r in rows(ProductRow.__table__)
    ]
    things += [
        Group(
            r.id,
            r.key,
            r.name,
            r.type,
            r.set_id,
            frozenset(assigned[r.id]),
            r.settings,
            r.builtin,
            r.revision,
        )
        for r in rows(GroupRow.__table__)
    ]
    return things
