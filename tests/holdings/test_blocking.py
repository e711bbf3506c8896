"""Blocking cards and scheduled payments, and paying a scheduled payment before its day."""

from datetime import timedelta

import pytest
import sqlalchemy as sa

from tests.ledger.test_parallel import race
from tests.support.actors import session_of
from tests.support.api import Api
from tests.support.money import denial
from tests.support.refusals import assert_refused
from webapp.models import CardRow, ScheduledPaymentRow, TransferRow, now

SCHEDULED = "scheduled-payments"
PAGE = f"/me/holdings/{SCHEDULED}"


def allow_everything(market):
    market.set("basics", my_scheduled_payments=["view", "cancel", "block", "unblock", "pay_now"])
    market.set("wallet", my_tokens={"card": ["enabled", "activate", "block", "unblock", "cancel"]})


@pytest.fixture
def market(markets):
    return markets(allow_everything)


def test_a_blocked_payment_waits_until_it_is_unblocked(market, clock):
    number = market.pay("ana", "shop", 5, days=1)
    assert "is blocked" in session_of(market, "ana").get(PAGE).submit("Block").text
    assert "which is blocked" in denial(market.act, SCHEDULED, "ana", number, "pay")
    clock.advance(days=2)
    assert "0 payments made, 0 failed" in market.run("run-due").output
    assert "is unblocked" in session_of(market, "ana").get(PAGE).submit("Unblock").text
    assert "1 payment made" in market.run("run-due").output
    assert (market.balance("shop"), market.errors()) == (5, [])


def test_pay_now_pays_once_and_not_again_on_the_day(market, clock):
    number = market.pay("ana", "shop", 5, days=1)
    page = session_of(market, "ana").get(PAGE)
    assert "is paid" in page.submit("Pay now").text
    assert_refused(page.submit("Pay now"), 422, "which is paid")
    clock.advance(days=2)
    assert "0 payments made, 0 failed" in market.run("run-due").output
    assert market.record(SCHEDULED, number).transfer_id
    assert (market.balance("shop"), market.errors()) == (5, [])


def test_a_denied_pay_now_says_why_and_leaves_the_payment_scheduled(market):
    number = market.pay("ana", "shop", 500, days=1)
    page = session_of(market, "ana").get(PAGE).submit("Pay now")
    assert_refused(page, 422, "can pay 100.00 U")
    assert (market.status(SCHEDULED, number), market.balance("shop")) == ("scheduled", 0)


@pytest.mark.parametrize("action", ["pay", "block"])
def test_the_payee_can_neither_collect_nor_block(market, action):
    number = market.pay("ana", "shop", 5, days=1)
    assert "You cannot" in denial(market.act, SCHEDULED, "shop", number, action)


def test_a_manager_who_pays_now_is_recorded_and_the_payer_is_notified(market):
    market.act(SCHEDULED, "ana", market.pay("ana", "shop", 5, days=1), "pay", "root")
    assert market.rows(TransferRow)[-1].actor_id == market.id("users", "root")
    assert "root paid 5.00 U in your name" in market.notices("ana")[0]


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
def test_pay_now_beside_run_due_pays_each_once(market):
    numbers = [market.pay("ana", "shop", 1, days=1) for _ in range(12)]
    market.execute(sa.update(ScheduledPaymentRow).values(due_at=now() - timedelta(minutes=1)))
    by_hand = [lambda number=n: market.act(SCHEDULED, "ana", number, "pay") for n in numbers]
    run_due = [lambda: market.run("run-due").exit_code]
    assert race(market, run_due, by_hand, by_hand[::-1])[0] == [0]
    assert {row.status for row in market.rows(ScheduledPaymentRow)} == {"paid"}
    assert (market.balance("shop"), market.errors()) == (12, [])


def test_what_is_blocked_is_cancelled_with_the_product_and_verify_expects_that(market):
    payment = market.pay("ana", "shop", 5, days=1)
    card = market.add("cards", "ana", token_type="card", number="42")
    market.act(SCHEDULED, "ana", payment, "block")
    market.act("cards", "ana", card, "block")
    market.operate("unassign", "groups/east", "products/wallet")
    assert market.status(SCHEDULED, payment) == market.status("cards", card) == "cancelled"
    assert market.errors() == []
    models = (ScheduledPaymentRow, CardRow)
    market.execute(*(sa.update(model).values(status="blocked") for model in models))
    payment_error, card_error = market.errors()
    assert "scheduled payments on a lost account" in payment_error
    assert "cards of a lost token type" in card_error


def test_a_blocked_card_keeps_its_number_and_its_owner_is_notified(market):
    values = {"token_type": "card", "number": "42"}
    card = market.add("cards", "ana", **values)
    steps = [("block", "blocked"), ("unblock", "unblocked"), ("block", "blocked")]
    for action, word in steps:
        assert Api(market, "root").post(f"/users/ana/cards/{card}/{action}").status_code == 200
        assert market.notices("ana")[0] == f"Your card {card} (Card) is {word}."
    assert "is in use" in denial(market.add, "cards", "ana", **values)
    market.act("cards", "ana", card, "cancel")
    assert "which is cancelled" in denial(market.act, "cards", "ana", card, "unblock")
    assert market.add("cards", "ana", **values) != card


@pytest.mark.parametrize(
    ("path", "payer", "by"), [("/users/ana", "ana", "trade"), ("", None, "welcome")]
)
def test_the_api_blocks_unblocks_and_pays(market, path, payer, by):
    number = market.pay(payer, "shop", 5, by, days=1)
    path = f"{path}/{SCHEDULED}"
    api, outsider = Api(market, payer or "root"), Api(market, "bruno")
    assert api.every(path, "id") == [number]
    assert outsider.get(path).status_code == 403
    assert api.post(f"{path}/{number}/pay", dry_run=True).json["status"] == "paid"
    for action, status in [("block", "blocked"), ("unblock", "scheduled"), ("pay", "paid")]:
        assert outsider.post(f"{path}/{number}/{action}").status_code == 404
        assert api.post(f"{path}/{number}/{action}").json["status"] == status
        assert api.post(f"{path}/{number}/{action}").status_code == 409
    assert market.balance("shop") == 5
