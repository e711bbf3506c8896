"""Giving a database what every installation has. This is not a change, and cannot be undone."""

import secrets
from dataclasses import replace

import sqlalchemy as sa

from webapp.catalog.entities import ADMINISTRATOR, GROUPS, NETWORK_ADMINS, Group, Thing
from webapp.catalog.lists.builtin import BUILTIN_ITEMS
from webapp.changes.planning.draft import Edit
from webapp.changes.store import store_things
from webapp.models import GroupRow, ItemRow, NetworkRow, db, writing
from webapp.models.bulk import update_where

_BUILTIN: dict[tuple[str, str], Thing] = {
    (GROUPS, NETWORK_ADMINS): Group(
        0, NETWORK_ADMINS, "Network administrators", ADMINISTRATOR, builtin=True
    ),
    **BUILTIN_ITEMS,
}


def install_builtins() -> None:
    if not _missing():
        return
    with writing():
        last_id = db.session.execute(sa.select(NetworkRow.last_id).with_for_update()).scalar_one()
        things = [replace(thing, id=id_) for id_, thing in enumerate(_missing(), last_id + 1)]
        store_things([Edit(None, thing) for thing in things], revision=0)
        update_where(
            NetworkRow, sa.true(), stamp=secrets.token_hex(8), last_id=last_id + len(things)
        )


def _missing() -> list[Thing]:
    shelves = ItemRow.shelf.in_({shelf for shelf, _ in BUILTIN_ITEMS})
    items = sa.select(ItemRow.shelf, ItemRow.folded_key).where(shelves)
    groups = sa.select(sa.literal(GROUPS), GroupRow.folded_key).where(GroupRow.builtin)
    present = {tuple(row) for row in db.session.execute(items.union_all(groups))}
    return [thing for name, thing in _BUILTIN.items() if name not in present]
