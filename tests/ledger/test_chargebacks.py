"""A chargeback returns a payment once, in time, and within the limit of who gives it back."""

import pytest
import sqlalchemy as sa

from tests.ledger.test_parallel import race
from tests.support.actors import create_actor, session_of
from tests.support.api import Api
from tests.support.money import DISPOSALS, denial
from webapp.ledger.transfer_keys import chargeback_key
from webapp.models import AccountRow, TransferRow


def with_chargebacks(market):
    for key in ("trade", "dues", "grant"):
        market.set_item("transfer_types", key, max_chargeback_time="2 days")
    market.set("till", chargebacks=["trade"])


@pytest.fixture
def market(markets):
    return markets(with_chargebacks)


def history_of(market, username):
    return session_of(market, username).get("/me").click("Trading account")


def test_the_payee_charges_back_from_the_history_and_both_are_told(market):
    number = market.pay("ana", "shop", 30)
    assert "Charge back" not in history_of(market, "ana").text
    confirmation = history_of(market, "shop").click("Charge back")
    assert {"30.00 U", "Trading account of ana"} <= set(confirmation.texts("dd"))
    assert market.balance("shop") == 30

    history = confirmation.submit()
    assert f"Chargeback of the payment {number}, to ana" in history.text
    assert history.texts("td .badge") == ["Charged back"]
    assert not history.has("a[href$=chargeback]")
    assert (market.balance("ana"), market.balance("shop")) == (0, 0)
    assert f"Your payment {number} of 30.00 U was charged back." in market.notices("ana")
    assert f"The payment {number} of 30.00 U to you was charged back." in market.notices("shop")

    again = confirmation.submit()
    assert (again.status, "already charged back" in again.text) == (409, True)
    assert market.errors() == []


def test_the_api_charges_back_once_and_publishes_it(market):
    number = market.pay("ana", "shop", 30)
    path, shop = f"/transfers/{number}/chargeback", Api(market, "shop")
    assert shop.call("POST", path, dry_run=True).status_code == 200
    assert market.balance("shop") == 30
    assert Api(market, "ana").call("POST", path).status_code == 403
    assert Api(market, "wes").call("POST", path).status_code == 404
    assert shop.call("POST", "/transfers/999/chargeback").status_code == 404

    reply = shop.call("POST", path)
    assert reply.status_code == 201
    expected = {"cause": "chargeback", "chargeback_of": number, "amount": "30.00"}
    assert expected.items() <= reply.json.items()
    again = shop.call("POST", path)
    assert (again.status_code, again.json["reason"]) == (409, "already_charged_back")
    history = shop.call("GET", "/users/shop/accounts/trading/transfers").json["items"]
    assert history[1]["charged_back_by"] == reply.json["id"]
    event = Api(market, "bruno").call("GET", "/events").json["items"][-1]
    assert (event["type"], event["user"]) == ("payment.charged_back", "ana")
    assert event["data"]["chargeback_of"] == number


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
def test_several_at_once_charge_back_once(market):
    number = market.pay("ana", "shop", 30)
    jobs = [
        [lambda actor=actor: market.charge_back(number, actor)] for actor in ["shop", "root"] * 2
    ]
    assert sum(result is not None for (result,) in race(market, *jobs)) == 1
    assert market.balance("shop") == 0


def test_only_a_payment_is_charged_back_and_only_in_time(market, clock):
    first, second = market.pay("ana", "shop", 1), market.pay("ana", "shop", 1)
    final = market.pay("ana", "shop", 1, "wage")
    assert "its payments are final" in denial(market.charge_back, final, "root")
    clock.advance(hours=47)
    assert "Only a payment" in denial(market.charge_back, market.charge_back(first, "shop"), "root")
    clock.advance(hours=2)
    assert "older than the “Max chargeback time”" in denial(market.charge_back, second, "shop")


def test_only_the_negative_limit_of_who_gives_back_binds(market):
    number = market.pay("ana", "shop", 30)
    market.pay("shop", "wes", "100.01")
    assert "can pay 29.99 U at most" in denial(market.charge_back, number, "shop")
    market.set("brokering", user_chargebacks=["trade"])
    assert "29.99" not in denial(market.charge_back, number, "bruno")

    market.pay("wes", "shop", "0.01")
    market.set("till", max_per_payment=1, max_per_day=1)
    market.charge_back(number, "bruno")
    assert market.balance("shop") == -100
    assert market.errors() == []


def test_a_chargeback_neither_frees_nor_uses_a_maximum(market):
    market.set("wallet", max_per_day=30)
    market.set("till", max_per_day=30)
    market.charge_back(market.pay("ana", "shop", 30), "shop")
    assert "30.00 U is used" in denial(market.pay, "ana", "shop", 1)
    market.pay("shop", "wes", 30)
    assert market.errors() == []


def test_a_manager_needs_one_end_within_reach(market):
    market.set("brokering", user_chargebacks=["trade", "grant", "dues"])
    for payment in [(None, "ana", 5, "grant"), ("ana", None, 5, "dues"), ("shop", "ana", 5)]:
        market.charge_back(market.pay(*payment), "bruno")
    assert market.balance("ana") == 0
    assert "no such transfer" in denial(market.charge_back, market.pay("shop", "wes", 5), "bruno")


def test_the_system_gives_back_within_its_own_limit(market):
    number = market.pay("ana", None, 5, "dues")
    market.pay(None, "ana", 1, "grant")
    market.set_item("account_types", "reserve", negative_limit=0)
    rights = {"system_accounts": ["reserve"], "system_chargebacks": ["dues"]}
    create_actor(market, rights | {"accessible_groups": "all"})
    assert "Reserve can pay 4.00 U at most" in denial(market.charge_back, number, "tess")


def test_no_money_goes_back_to_a_lost_account(market):
    market.set_item("account_types", "trading", **DISPOSALS)
    number = market.pay("ana", "shop", 5)
    market.operate("move", "users/ana", "groups/idle")
    assert denial(market.charge_back, number, "shop") == "ana has no Trading account."


@pytest.mark.parametrize(
    ("amount", "limits", "finding"),
    [
        (499, [], "Chargebacks that do not reverse a payment: {}."),
        (500, [{"key": "negative_limit", "units": 0}], "Payments that passed a limit: {}."),
    ],
)
def test_verify_finds_a_wrong_chargeback(market, amount, limits, finding):
    number = market.pay("ana", "shop", 5)
    market.pay("shop", "wes", 5)
    payment = market.rows(TransferRow, id=number)[0]
    wrong = {"id": number + 2, "from_id": payment.to_id, "to_id": payment.from_id, "amount": amount}
    wrong |= {"cause": "chargeback", "key": chargeback_key(number), "limits": limits}
    market.execute(
        sa.insert(TransferRow).values(payment._asdict() | wrong),
        *(
            sa.update(AccountRow).filter_by(id=account_id).values(balance=AccountRow.balance + move)
            for account_id, move in ((payment.from_id, amount), (payment.to_id, -amount))
        ),
    )
    assert market.errors() == [finding.format(number + 2)]


def test_a_manager_can_be_given_chargebacks_of_payments_from_the_system(empty):
    empty.apply("""
lists:
  currencies: {unit: {symbol: U}}
  account_types: {debit: {nature: system, currency: unit}, member: {currency: unit}}
  transfer_types: {credit: {from: debit, to: member, max_chargeback_time: 2 months}}
groups:
  office:
    type: administrator
    settings: {accessible_groups: all, system_accounts: [debit], user_accounts: [member],
               user_chargebacks: [credit]}
""")
    assert empty.exported()["groups"]["office"]["settings"]["user_chargebacks"] == ["credit"]
