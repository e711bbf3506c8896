"""A user is notified of payments that others make in their name."""

from tests.support.actors import session_of
from tests.support.api import Api
from tests.support.money import denial

FROM = "The money comes from your Trading account."


def payment_notices(market):
    return [text for text in market.notices("ana") if "in your name" in text]


def test_the_payer_is_notified_once_of_a_payment_by_page_or_api(market):
    form = session_of(market, "bruno").get(market.url("users", "ana", "/pay"))
    for _ in range(2):
        form.save(to="shop", amount="2")
    body = {"payer": "ana", "payee": "shop", "amount": "3", "transfer_type": "trade"}
    reply = Api(market, "root").call("POST", "/payments", body, {"Idempotency-Key": "k"})
    assert reply.status_code == 201
    assert payment_notices(market) == [
        f"root paid 3.00 U in your name. {FROM}",
        f"bruno paid 2.00 U in your name. {FROM}",
    ]


def test_the_payer_is_notified_when_a_payment_is_scheduled_and_paid(market, clock):
    market.pay("ana", "shop", 2, actor="root", days=1)
    clock.advance(days=2)
    market.run("run-due")
    paid, scheduled = payment_notices(market)
    assert scheduled.startswith("root scheduled a payment of 2.00 U in your name for 2")
    assert paid == f"root paid 2.00 U in your name, as scheduled. {FROM}"


def test_the_buyer_is_notified_when_an_order_is_placed(market):
    order = market.add("orders", "ana", "root", article=market.article("shop"), place=True)
    market.act("orders", "shop", order, "complete")
    assert payment_notices(market) == [
        f"root placed the order {order} for 10.00 U in your name. {FROM}"
    ]


def test_nobody_is_notified_of_their_own_payments(market, clock):
    market.pay("ana", "shop", 1)
    market.pay("ana", "shop", 1, days=1)
    market.add("orders", "ana", article=market.article("shop"), place=True)
    clock.advance(days=2)
    market.run("run-due")
    assert (market.balance("shop"), payment_notices(market)) == (2, [])


def test_a_manager_may_pay_whom_the_payer_or_the_manager_reaches(market):
    market.set("basics", accessible_groups="own_group")
    assert "accessible groups" in denial(market.pay, "ana", "shop", 1)
    assert "accessible groups" in denial(market.pay, "ana", "shop", 1, actor="bruno")
    market.pay("ana", "shop", 1, actor="root")
    market.apply({"users": {"shop": {"group": "west", "brokers": ["bruno"]}}})
    market.pay("ana", "shop", 1, actor="bruno")
    # wes is beyond bruno's reach, but in the group of shop.
    market.pay("shop", "wes", 1, actor="bruno")
    assert (market.balance("shop"), market.balance("wes")) == (1, 1)


def test_a_brokers_reach_does_not_widen_their_own_payments(market):
    market.set("basics", accessible_groups="own_group")
    market.operate("assign", "users/bruno", "products/till")
    assert "accessible groups" in denial(market.pay, "bruno", "ana", 1)
