"""Gives ana one holding of each kind, and lists every route by which she can lose Wallet."""

from types import SimpleNamespace

from tests.support.money import DISPOSALS
from webapp.changes.commands.bulk import MoveMatches, UnassignFromMatches, UserSearch
from webapp.changes.commands.undo import UndoChange
from webapp.models import EntryRow

BARE_EAST = {"group_set": "coast", "products": ["basics"]}
ANA = {"group": "east", "email": "ana@example.org", "brokers": ["bruno", "berta"]}


def add_holdings(market):
    """Leaves her 30 U in debt. Returns the numbers of the records."""
    market.set_item("account_types", "trading", **DISPOSALS)
    theirs, hers = market.article("shop"), market.article("ana")
    market.pay("ana", "shop", 30)
    return SimpleNamespace(
        theirs=theirs,
        hers=hers,
        bought=market.add("orders", "ana", article=theirs, quantity=2, place=True),
        sold=market.add("orders", "wes", article=hers, place=True),
        unrelated=market.add("orders", "wes", article=theirs, place=True),
        cart=market.add("orders", "ana", article=theirs),
        other_cart=market.add("orders", "wes", article=theirs),
        outgoing=market.pay("ana", "shop", 3, days=5),
        incoming=market.pay("wes", "ana", 4, days=5),
        elsewhere=market.pay("wes", "shop", 5, days=5),
        in_hours=market.add("ads", "ana", title="Lessons", price=1, currency="hour"),
        unpriced=market.add("ads", "ana", title="Wanted"),
        by_bike=market.add("delivery-methods", "ana", name="Bike", currency="unit"),
        on_foot=market.add("delivery-methods", "ana", name="On foot", currency="hour"),
        card=market.add("cards", "ana", token_type="card", number="1"),
    )


def _individually(market):
    users = {"ana": ANA | {"products": ["hours", "wallet"]}}
    market.apply({"groups": {"east": BARE_EAST}, "users": users})


def _by_set(market):
    market.apply({"groups": {"east": BARE_EAST}, "group_sets": {"coast": {"products": ["wallet"]}}})


def _operation(*arguments):
    return lambda market: market.operate(*arguments)


def _prune(market):
    network = market.exported()
    del network["products"]["wallet"]
    network["groups"]["east"] = BARE_EAST
    return market.apply(network, prune=True)


def _bulk(command, field, collection, key):
    def run(market):
        search = UserSearch(group_id=market.id("groups", "east"))
        return market.perform(command(search=search, **{field: market.id(collection, key)}))

    return run


def _by_undoable_assignment(market):
    """Makes her Wallet depend on the last assignment, which the route undoes."""
    _individually(market)
    market.operate("assign", "groups/east", "products/wallet")
    market.operate("unassign", "users/ana", "products/wallet")


def _undo(market):
    last = market.rows(EntryRow, subject_id=market.id("groups", "east"))[-1]
    return market.perform(UndoChange(change_id=last.change_id))


# By name: what is arranged first, and the change itself.
ROUTES = {
    "unassign from user": (_individually, _operation("unassign", "users/ana", "products/wallet")),
    "unassign from group": (None, _operation("unassign", "groups/east", "products/wallet")),
    "unassign from set": (_by_set, _operation("unassign", "groups/coast", "products/wallet")),
    "delete product": (None, _operation("delete", "products/wallet")),
    "delete individual product": (_individually, _operation("delete", "products/wallet")),
    "change group": (None, _operation("move", "users/ana", "groups/idle")),
    "move between sets": (_by_set, lambda m: m.edit("groups", "east", group_set="inland")),
    "remove user": (None, _operation("set_status", "users/ana", "removed")),
    "apply file": (None, lambda m: m.apply({"groups": {"east": BARE_EAST}})),
    "prune": (None, _prune),
    "bulk unassign": (
        _individually,
        _bulk(UnassignFromMatches, "product_id", "products", "wallet"),
    ),
    "bulk move": (None, _bulk(MoveMatches, "group_id", "groups", "idle")),
    "undo": (_by_undoable_assignment, _undo),
}
