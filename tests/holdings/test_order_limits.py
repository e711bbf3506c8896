"""An order counts once against period limits, in the period in which it was placed."""

from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from tests.support.money import denial
from webapp.models import OrderRow, now


@pytest.fixture
def loaf(market, clock):
    """An article at 30, on a Tuesday when ana may pay 50 a day."""
    clock.set(datetime(2030, 1, 15, 12, tzinfo=UTC))
    market.set("wallet", max_per_day=50, negative_limit=1000)
    return market.article("shop", 30)


def test_a_pending_order_uses_up_the_limit_until_it_is_cancelled(market, loaf):
    order = market.add("orders", "ana", article=loaf, place=True)
    assert "30.00 U is used" in denial(market.add, "orders", "ana", article=loaf, place=True)
    assert "30.00 U is used" in denial(market.pay, "ana", "wes", "20.01")
    market.act("orders", "ana", order, "cancel")
    market.pay("ana", "wes", 50)


def test_completing_an_order_does_not_count_it_twice(market, loaf):
    order = market.add("orders", "ana", article=loaf, place=True)
    market.pay("ana", "wes", 10)
    market.act("orders", "shop", order, "complete")
    market.pay("ana", "wes", 10)
    assert "50.00 U is used" in denial(market.pay, "ana", "wes", "0.01")
    assert market.errors() == []


def test_yesterdays_order_does_not_count_against_todays_limit(market, loaf, clock):
    order = market.add("orders", "ana", article=loaf, place=True)
    market.pay("ana", "wes", 20)
    clock.advance(days=1)
    market.pay("ana", "wes", 40)
    market.act("orders", "shop", order, "complete")
    market.pay("ana", "wes", 10)
    assert market.errors() == []
    market.execute(sa.update(OrderRow).values(created_at=now()))
    assert len(market.errors()) == 1


def test_a_cart_counts_from_when_it_is_placed(market, loaf, clock):
    cart = market.add("orders", "ana", article=loaf)
    market.pay("ana", "wes", 50)
    clock.advance(days=1)
    market.act("orders", "ana", cart, "place")
    assert "30.00 U is used" in denial(market.pay, "ana", "wes", 21)


def test_a_transfer_types_limit_counts_only_its_own_orders(market, clock):
    for key in ("trade", "wage"):
        market.set_item("transfer_types", key, max_per_week=50)
    market.add("orders", "ana", article=market.article("shop", 30), place=True)
    assert "30.00 U is used" in denial(market.pay, "ana", "wes", 21)
    market.pay("ana", "wes", 50, "wage")


def test_an_order_cannot_be_completed_until_the_lowered_daily_limit_allows_it(market, loaf, clock):
    market.set("wallet", max_per_day=60)
    first, second = (market.add("orders", "ana", article=loaf, place=True) for _ in range(2))
    market.set("wallet", max_per_day=50)
    market.act("orders", "shop", first, "complete")
    assert "Try again later" in denial(market.act, "orders", "shop", second, "complete")
    clock.advance(days=1)
    market.act("orders", "shop", second, "complete")
    assert "30.00 U is used" in denial(market.pay, "ana", "wes", 21)
    assert market.errors() == []
