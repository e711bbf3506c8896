"""Balance limits, maximums and personal limits, each to the last cent."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.actors import log_in_new_actor, session_of
from tests.support.money import denial
from tests.support.refusals import assert_refused

AUCKLAND = ZoneInfo("Pacific/Auckland")
LOAN = {"user_account": "trading", "negative_limit": 200}


def test_a_refusal_names_the_limit_and_the_product_that_decides(market):
    market.apply({"products": {"loan": {"name": "Loan", "settings": LOAN}}})
    market.operate("assign", "users/ana", "products/loan")
    page = session_of(market, "ana").get("/me/pay").submit(to="shop", amount="200.01")
    assert "“Negative balance limit” is −200.00 U, set by the product Loan." in page.text
    market.set("till", positive_limit=150)
    refusal = denial(market.pay, "ana", "shop", "150.01")
    assert "“Positive balance limit” is 150.00 U, set by the product Till." in refusal
    market.pay("ana", "shop", 150)
    market.pay("ana", "wes", 50)
    assert market.balance("ana") == -200


@pytest.mark.parametrize(
    ("period", "first_day", "next_first_day"),
    [
        ("day", "2040-04-01", "2040-04-02"),  # 25 hours long, as the clocks go back.
        ("week", "2040-04-02", "2040-04-09"),
        ("month", "2040-02-01", "2040-03-01"),
        ("year", "2040-01-01", "2041-01-01"),
    ],
)
def test_periods_follow_the_local_calendar(market, clock, period, first_day, next_first_day):
    def at(day, **offset):
        clock.set(datetime.fromisoformat(day).replace(tzinfo=AUCKLAND))
        clock.advance(**offset)

    market.configure(time_zone=AUCKLAND)
    market.set("wallet", **{f"max_per_{period}": 10})
    at(first_day, minutes=-1)
    market.pay("ana", "shop", 10)
    at(first_day, seconds=1)
    market.pay("ana", "shop", 6)
    market.pay("shop", "ana", 6)
    at(next_first_day, minutes=-1)
    refusal = denial(market.pay, "ana", None, "4.01", "dues")
    assert f"per {period}” is 10.00 U, set by the product Wallet. Of that, 6.00 U" in refusal
    market.pay("ana", None, 4, "dues")
    at(next_first_day, seconds=1)
    assert market.pay("ana", "shop", 10)
    assert market.errors() == []


def test_a_types_maximum_counts_only_that_type_and_a_product_overrides_it(market):
    market.set_item("transfer_types", "trade", max_per_day=10)
    market.pay("ana", "shop", 20, "wage")
    market.pay("ana", "shop", 10)
    assert "set by the transfer type Trade" in denial(market.pay, "ana", "shop", "0.01")
    market.set("wallet", max_per_day=35)
    market.pay("ana", "shop", 5)
    assert "set by the product Wallet" in denial(market.pay, "ana", "shop", "0.01")


@pytest.mark.parametrize(("by_type", "most"), [(5, 10), (20, 20)])
def test_the_larger_of_the_product_and_type_maximums_applies(market, by_type, most):
    market.set_item("transfer_types", "trade", max_per_payment=by_type)
    market.set("wallet", max_per_payment=10)
    market.operate("assign", "users/ana", "products/till")
    assert f"is {most}.00 U" in denial(market.pay, "ana", "shop", f"{most}.01")
    assert market.pay("ana", "shop", most)


def test_a_personal_negative_limit_stays_within_the_products_maximum(market):
    page = session_of(market, "root").get(market.url("users", "ana", "/accounts"))
    page = page.click("Trading account")
    assert "It can reach −150.00 U at most" in page.save(negative_limit="150.01").text
    page = page.save(negative_limit="-150")
    assert "−150.00 U, set by a personal limit" in page.text
    market.pay("ana", "shop", 110)
    market.set("wallet", max_personal_negative_limit=120)
    assert "−120.00 U, set by the product Wallet" in denial(market.pay, "ana", "shop", "10.01")
    assert "−100.00 U, set by the product Wallet" in page.save(negative_limit="").text
    assert market.errors() == []


@pytest.mark.parametrize(
    ("key", "payer", "payee"),
    [
        ("negative_limit", "ana", "wes"),
        ("max_per_day", "ana", "wes"),
        ("positive_limit", "wes", "ana"),
    ],
)
def test_a_personal_limit_may_be_tighter(market, key, payer, payee):
    market.set_limits("ana", **{key: "0"})
    assert "set by a personal limit" in denial(market.pay, payer, payee, "0.01")


def test_a_personal_limit_may_lift_a_maximum(market):
    market.set("wallet", max_per_payment=1)
    market.set_limits("ana", max_per_payment="unlimited")
    assert market.pay("ana", "shop", 100)


def test_balance_and_payment_limits_need_separate_permissions(market):
    page = f"/accounts/{market.id('account_types', 'trading')}"
    settings = {"user_accounts": ["trading"], "user_payment_limits": "manage"}
    tess, both = (
        log_in_new_actor(market, settings, "broker"),
        {"negative_limit": "150", "max_per_day": "5"},
    )
    tess.post(market.url("users", "ana", page), both)
    assert_refused(
        session_of(market, "ana").post(f"/me{page}", both), 403, "Account balance limits"
    )
    assert "−100.00 U" in denial(market.pay, "ana", "shop", 101)
    assert "a personal limit" in denial(market.pay, "ana", "shop", 6)
