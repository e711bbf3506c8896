"""Scheduled payments, and `grantbook run-due`."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.actors import session_of
from tests.support.refusals import assert_refused
from webapp.models import ScheduledPaymentRow

PAGE = "/me/holdings/scheduled-payments"


def test_a_scheduled_payment_is_paid_once_when_the_local_day_begins(market, clock):
    market.configure(time_zone=ZoneInfo("Asia/Tokyo"))
    form = session_of(market, "ana").get("/me/pay")
    for _ in range(2):
        page = form.save(to="shop", amount="5", due="2900-01-02")
    assert "5.00 U to shop is scheduled for 2900-01-02 00:00 JST" in page.text
    assert len(market.rows(ScheduledPaymentRow)) == 1
    clock.set(datetime(2900, 1, 1, 14, 59, tzinfo=UTC))
    assert "0 payments made" in market.run("run-due").output
    clock.advance(minutes=1)
    assert "1 payment made, 0 failed" in market.run("run-due").output
    assert "0 payments made" in market.run("run-due").output
    assert market.balance("shop") == 5


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda m: m.set("wallet", negative_limit=4), "account of the payer can pay 4.00 U"),
        (lambda m: m.set("wallet", payments_to_users=["wage"]), "allows Trade"),
        (lambda m: m.operate("set_status", "users/ana", "blocked"), "no longer active"),
        (lambda m: m.operate("set_status", "users/shop", "disabled"), "The payee cannot be paid"),
        (
            lambda m: m.set("basics", accessible_groups="own_group"),
            "The payee is not in the payer's accessible groups.",
        ),
    ],
    ids=["limit", "type", "payer", "payee", "group"],
)
def test_a_scheduled_payment_fails_if_it_is_denied_when_due(market, clock, change, reason):
    number = market.pay("ana", "shop", 5, days=1)
    market.pay(None, "wes", 7, "welcome", days=2)
    change(market)
    clock.advance(days=3)
    assert "1 payment made, 1 failed" in market.run("run-due").output
    assert market.status("scheduled-payments", number) == "failed"
    assert reason in market.notices("ana")[0]
    assert (market.balance("shop"), market.balance("wes")) == (0, 7)


def test_the_payee_is_not_shown_why_it_failed(market, clock):
    market.pay("ana", "shop", 500, days=1)
    clock.advance(days=2)
    market.run("run-due")
    payer, payee = (session_of(market, name).get(PAGE).text for name in ("ana", "shop"))
    assert "can pay 100.00 U" in payer
    assert "Failed" in payee
    assert "100.00" not in payee


def test_only_the_payer_cancels_and_the_payee_is_notified(market, clock):
    number = market.pay("ana", "shop", 5, days=1)
    assert_refused(session_of(market, "shop").post(PAGE, {"cancel": number}), 422, "You cannot")
    assert "is cancelled" in session_of(market, "ana").get(PAGE).submit("Cancel").text
    assert "was cancelled" in market.notices("shop")[0]
    clock.advance(days=2)
    assert "0 payments made" in market.run("run-due").output
