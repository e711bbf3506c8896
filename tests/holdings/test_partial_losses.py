"""Losses that end only some holdings, and the review that comes before them."""

import json

import pytest

from tests.holdings.loss_routes import add_holdings
from tests.support.actors import create_actor, is_logged_in, session_of
from tests.support.money import DISPOSALS
from webapp.changes.consequences import disposals
from webapp.changes.problems import Refused
from webapp.changes.store_users import UserRows
from webapp.models import TransferRow

UNASSIGN = ("unassign", "groups/east", "products/wallet")


def test_ads_stay_while_another_account_has_their_currency(market):
    n = add_holdings(market)
    market.operate("assign", "users/ana", "products/nest")
    market.operate(*UNASSIGN)
    assert market.status("ads", n.hers) == "published"
    assert market.status("delivery-methods", n.by_bike) == "active"
    assert market.status("orders", n.bought) == "cancelled"


def test_losing_another_currency_keeps_orders_and_scheduled_payments(market):
    n = add_holdings(market)
    market.operate("unassign", "users/ana", "products/hours")
    assert [market.status("orders", each) for each in (n.bought, n.cart)] == ["pending", "deleted"]
    assert market.status("scheduled-payments", n.outgoing) == "scheduled"
    assert [market.status("ads", each) for each in (n.hers, n.in_hours)] == [
        "published",
        "disabled",
    ]


@pytest.mark.parametrize(
    "lose",
    [
        lambda market: market.set("wallet", my_tokens=None),
        lambda market: market.operate("delete", "identification_methods/card"),
    ],
    ids=["edit product", "delete token type"],
)
def test_losing_only_a_token_type_cancels_only_cards(market, lose):
    card, ana = market.add("cards", "ana", token_type="card", number="1"), session_of(market, "ana")
    assert lose(market).outcome.words == ["1 card is cancelled."]
    assert market.status("cards", card) == "cancelled"
    assert is_logged_in(ana)


def test_editing_a_product_cannot_remove_its_account(market):
    with pytest.raises(Refused, match="account"):
        market.apply({"products": {"wallet": {"name": "Wallet"}}})
    assert "trading" in market.active("ana")["accounts"]


def test_limiting_a_product_to_a_channel_loses_nothing(market):
    add_holdings(market)
    assert market.edit("products", "wallet", channels=["mobile"]).consequences == []
    assert market.errors() == []


def test_cards_are_cancelled_when_a_timed_product_ends(market, clock):
    badge = {"settings": {"my_tokens": {"card": ["enabled", "activate"]}}}
    market.apply({"products": {"badge": badge}})
    tab = session_of(market, "root").get(market.url("users", "wes", "/products"))
    tab.save(product=market.id("products", "badge"), ends="2900-01-01T00:00")
    card = market.add("cards", "wes", token_type="card", number="1")
    clock.advance(days=365 * 900)
    assert market.errors() == []
    market.run("run-due")
    assert market.status("cards", card) == "cancelled"


def test_positive_and_negative_balances_need_separate_disposals(market):
    market.pay("wes", "shop", "12.34")
    market.set_item("account_types", "trading", dispose_negative="welcome")
    with pytest.raises(Refused, match=r"positive balance: shop \(12.34 U\)"):
        market.operate("delete", "products/till")
    assert market.rows(TransferRow, cause="disposal") == []
    market.set_item("account_types", "trading", **DISPOSALS)
    market.operate("delete", "products/till")
    assert [market.balance(name) for name in ("wes", "shop")] == [0, 0]
    assert [row.amount for row in market.rows(TransferRow, cause="disposal")] == [1234, 1234]


def test_a_system_account_that_cannot_absorb_a_debt_blocks_the_change(market):
    add_holdings(market)
    market.set_item("account_types", "reserve", negative_limit="29.99")
    with pytest.raises(Refused, match=r"Reserve cannot afford to pay 30\.00 U"):
        market.operate(*UNASSIGN)


def test_a_blocker_names_only_users_within_reach(market):
    market.operate("assign", "groups/west", "products/wallet")
    market.operate("unassign", "groups/west", "products/till")
    market.pay("ana", "shop", 5)
    market.pay("wes", "shop", 6)
    reach = {"accessible_groups": "specific", "accessible_groups_specific": ["east"]}
    create_actor(market, reach | {"user_configuration": "manage"})
    text = session_of(market, "tess").get(market.url("products", "wallet", "/delete")).text
    assert "with a negative balance: ana (−5.00 U). Bring" in text
    assert "Users beyond your reach would lose Trading account" in text
    assert "wes (" not in text
    assert "11.00" not in text


def test_the_review_comes_first_and_is_repeated_if_the_consequences_change(market):
    n = add_holdings(market)
    review = session_of(market, "root").get(market.url("products", "wallet", "/delete"))
    assert "2 pending orders are cancelled" in review.text
    assert market.status("orders", n.bought) == "pending"
    market.act("orders", "ana", n.cart, "place")
    again = review.confirm()
    assert "3 pending orders are cancelled" in again.text
    assert market.status("orders", n.bought) == "pending"
    again.confirm()
    assert market.status("orders", n.cart) == "cancelled"


def test_a_failure_after_the_consequences_rolls_them_all_back(market, monkeypatch):
    n = add_holdings(market)
    told = market.notices("shop")
    monkeypatch.setattr(UserRows, "store", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        market.operate(*UNASSIGN)
    assert (market.balance("ana"), market.status("orders", n.bought)) == (-30, "pending")
    assert market.notices("shop") == told


@pytest.mark.parametrize(
    ("collection", "key", "change"),
    [
        ("currencies", "unit", lambda m: m.set_item("currencies", "unit", decimals=3)),
        ("transfer_types", "trade", lambda m: m.operate("delete", "transfer_types/trade")),
    ],
    ids=["decimals", "delete"],
)
def test_items_used_by_transfers_cannot_change_meaning(market, collection, key, change):
    market.pay("ana", "shop", 1)
    with pytest.raises(Refused, match="Transfers refer to it"):
        change(market)
    assert market.set_item(collection, key, enabled=False).change_id


def test_the_preview_of_an_end_date_lists_the_cards_to_be_cancelled(market):
    badge = {"settings": {"my_tokens": {"card": ["enabled", "activate"]}}}
    market.apply({"products": {"badge": badge}})
    market.operate("assign", "users/wes", "products/badge")
    card = market.add("cards", "wes", token_type="card", number="1")
    tab = session_of(market, "root").get(market.url("users", "wes", "/products"))
    review = tab.submit(product=market.id("products", "badge"), ends="2900-01-01T00:00")
    assert review.texts(".later li")[-1] == "1 card is cancelled."
    assert "Period of badge: until 2900-01-01 00:00 UTC (was: always)" in review.text
    assert "Counts until 2900" in review.confirm().text
    assert market.status("cards", card) == "active"


def test_every_blocking_balance_can_be_listed(market, monkeypatch):
    monkeypatch.setattr(disposals, "MOST_NAMES", 0)
    market.pay("wes", "shop", "12.34")
    root = session_of(market, "root")
    review = root.get(market.url("groups", "west", "/products")).submit("Unassign Till")
    [button] = review.soup.find_all("button", string="List all these balances")
    listed = root.post(
        review.url, {"unassign": market.id("products", "till"), "show": button["value"]}
    )
    assert listed.texts(".roll") == ["shop (12.34 U), wes (−12.34 U)"]
    planned = market.run("plan", "-", "--json", input="format: 1\ngroups: {west: {}}")
    assert json.loads(planned.stdout)["blocking_balances"] == [
        {"user": "shop", "account_type": "trading", "balance": "12.34"},
        {"user": "wes", "account_type": "trading", "balance": "-12.34"},
    ]
