"""What ends with a broker's role, a brokering, or the last broker product."""

import pytest

from tests.support.money import denial
from webapp.changes.commands.bulk import MoveMatches, UserSearch


def bulk_move(market):
    search = UserSearch(text="bruno")
    market.perform(MoveMatches(search=search, group_id=market.id("groups", "idle")))


@pytest.mark.parametrize(
    "demote",
    [
        lambda m: m.operate("move", "users/bruno", "groups/idle"),
        lambda m: m.apply({"users": {"bruno": {"group": "idle"}}}),
        bulk_move,
    ],
    ids=["change group", "apply file", "bulk move"],
)
def test_a_broker_who_becomes_a_member_loses_everything_tied_to_the_broker_role(market, demote):
    market.operate("assign", "users/bruno", "products/brokering")
    his, hers = market.commission(), market.commission(broker="berta")
    demote(market)
    assert market.user("ana").brokers == (market.id("users", "berta"),)
    assert market.user("bruno").products == frozenset()
    told = {"bruno is no longer your broker.", "berta is now your main broker."}
    assert told <= set(market.notices("ana"))
    assert "You are no longer a broker of ana." in market.notices("bruno")
    assert "You are now the main broker of ana." in market.notices("berta")
    assert [market.status("commissions", each) for each in (his, hers)] == ["ended", "active"]
    assert market.errors() == []


ENDINGS = {
    "end brokering": lambda m: m.edit("users", "ana", brokers=["berta"]),
    "remove broker": lambda m: m.operate("set_status", "users/bruno", "removed"),
    "remove member": lambda m: m.operate("set_status", "users/ana", "removed"),
    "unassign": lambda m: m.operate("unassign", "groups/agents", "products/brokering"),
    "delete product": lambda m: m.operate("delete", "products/brokering"),
    "change group": lambda m: m.operate("move", "users/bruno", "groups/juniors"),
}


@pytest.mark.parametrize("route", ENDINGS)
def test_a_commission_ends_with_the_brokering_or_the_last_broker_product(market, route):
    commission = market.commission()
    assert "1 commission is ended." in ENDINGS[route](market).consequences
    assert market.status("commissions", commission) == "ended"
    assert market.errors() == []


def test_a_commission_stays_while_any_broker_product_remains(market):
    commission = market.commission()
    market.apply({"products": {"field": {"type": "broker", "channels": ["mobile"]}}})
    market.operate("assign", "users/bruno", "products/field")
    market.operate("delete", "products/brokering")
    assert market.status("commissions", commission) == "active"
    assert "berta holds no broker product" in denial(market.commission, broker="berta")
