"""Initial credit: once for each user and account type, when an active user first owns it."""

import pytest

from tests.support.actors import session_of
from tests.support.money import DISPOSALS
from webapp.changes.problems import Refused

GIFT = {"user_account": "trading", "initial_credit": 25, "initial_credit_transfer_type": "welcome"}


def with_gift(market):
    users = {status: {"group": "idle", "status": status} for status in ("active", "pending")}
    users["blocked"] = {"group": "idle", "status": "blocked"}
    market.apply({"products": {"gift": {"settings": GIFT}}, "users": users})


@pytest.fixture
def market(markets):
    return markets(with_gift)


def test_active_users_get_the_initial_credit_and_others_wait(market):
    plan = market.operate("assign", "groups/idle", "products/gift")
    assert plan.consequences == ["An initial credit of 25.00 U is paid from Reserve to 2 users."]
    names = ("ida", "active", "pending", "blocked")
    assert [market.balance(name) for name in names] == [25, 25, 0, 0]
    for name, status in (("pending", "active"), ("blocked", "active")):
        market.operate("set_status", f"users/{name}", status)
    for status in ("blocked", "active"):
        market.operate("set_status", "users/ida", status)
    market.apply({"users": {"new": {"group": "idle"}}})
    assert [market.balance(name) for name in (*names, "new")] == [25] * 5
    assert (market.balance(None, "reserve"), market.errors()) == (-125, [])


def test_existing_owners_of_the_account_get_no_initial_credit(market):
    market.operate("assign", "users/wes", "products/gift")
    market.set("wallet", **GIFT)
    for status in ("blocked", "active"):
        market.operate("set_status", "users/ana", status)
    assert market.balance(None, "reserve") == 0


def test_the_largest_credit_wins(market):
    market.set("till", **GIFT | {"initial_credit": 40})
    market.edit("users", "ida", products=["gift", "till"])
    assert market.balance("ida") == 40


def test_a_system_account_that_cannot_afford_everyone_blocks_the_change(market):
    market.set_item("account_types", "reserve", negative_limit="49.99")
    with pytest.raises(Refused, match=r"Reserve cannot afford to pay 50\.00 U"):
        market.operate("assign", "groups/idle", "products/gift")
    assert market.active("ida")["accounts"] == {}


def test_regaining_an_account_restores_its_history_without_a_second_credit(market):
    market.set_item("account_types", "trading", **DISPOSALS)
    for operation in ("assign", "unassign", "assign"):
        market.operate(operation, "users/ida", "products/gift")
    page = session_of(market, "ida").get("/me").click("Trading account")
    assert page.texts("tbody .end") == ["−25.00 U", "+25.00 U"]
    assert market.balance("ida") == 0


def test_a_credit_without_a_transfer_type_is_reported_as_unpaid(market):
    market.set("wallet", initial_credit=9)
    plan = market.operate("assign", "users/ida", "products/wallet")
    assert plan.consequences[0].startswith("No initial credit is paid to 1 user")
    assert market.balance("ida") == 0


def test_a_credit_is_capped_at_the_positive_limit_and_the_preview_says_so(market):
    market.set("gift", positive_limit=10)
    plan = market.operate("assign", "groups/idle", "products/gift")
    assert plan.consequences == [
        "An initial credit of 10.00 U is paid from Reserve to 2 users. The full 25.00 U would "
        "pass their “Positive balance limit”."
    ]
    assert (market.balance("ida"), market.errors()) == (10, [])


@pytest.mark.parametrize(("limit", "balance"), [("8", 8), ("5", 5), ("unlimited", 30)])
def test_a_personal_limit_and_an_earlier_balance_affect_the_credit(market, limit, balance):
    market.set("gift", positive_limit=10)
    market.operate("assign", "users/blocked", "products/gift")
    market.pay(None, "blocked", 5, "grant")
    market.set_limits("blocked", positive_limit=limit)
    active = {"group": "idle", "products": ["gift"]}
    market.apply({"users": {"blocked": active | {"status": "active"}, "ida": active}})
    assert (market.balance("blocked"), market.balance("ida"), market.errors()) == (balance, 10, [])
