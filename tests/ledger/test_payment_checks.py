"""Asking for every denial of a payment without making it."""

from tests.support.money import denial
from webapp.access.actor import Actor
from webapp.ledger.payment_checks import payment_denials
from webapp.ledger.payment_request import PaymentRequest, read_payment
from webapp.models import AccountRow, db
from webapp.network.snapshot import current_network
from webapp.users.records import user_by_name


def denials(market, payee, amount):
    with market.app.app_context():
        network = current_network()
        ana = user_by_name("ana")
        payment = read_payment(network, ana, PaymentRequest("trade", payee, amount))
        accounts_before = db.session.query(AccountRow).count()
        result = list(payment_denials(Actor(network, ana), payment))
        assert db.session.query(AccountRow).count() == accounts_before
        return result


def test_all_denials_are_listed_and_paying_raises_the_first(market):
    market.set("wallet", max_per_day=50)
    no_account, over_balance, over_day = denials(market, "ida", "101")
    assert no_account.message == denial(market.pay, "ana", "ida", 101)
    assert no_account.without_names == "The payee has no Trading account."
    assert over_balance.without_names.startswith("Trading account of the payer can pay 100.00 U")
    assert "“Max amount per day” is 50.00 U" in over_day.message


def test_a_possible_payment_has_no_denials(market):
    assert denials(market, "shop", "100") == []
