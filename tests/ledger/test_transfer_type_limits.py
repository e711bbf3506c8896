"""Transfer types that are limited to channels or methods, or that need authorization."""

import pytest

from tests.support.actors import session_of
from tests.support.api import Api
from tests.support.money import denial
from webapp.changes.commands.items import DeleteItem
from webapp.changes.problems import Refused
from webapp.ledger.transaction import Denied

TRADE = {"transfer_type": "trade", "payee": "shop", "amount": "1"}


def pay_by_api(market, actor, **body):
    return Api(market, actor).call("POST", "/payments", TRADE | body, {"Idempotency-Key": actor})


def trade_entry(market):
    return market.exported()["lists"]["transfer_types"]["trade"]


@pytest.mark.parametrize(
    ("limit", "on_pages", "by_api"),
    [
        ({"channels": ["main"]}, True, False),
        ({"channels": ["web_services"]}, False, True),
        ({"channels": ["main", "web_services"], "identification_methods": "card"}, False, False),
        ({"identification_methods": ["username"]}, True, False),
        ({"channels": []}, True, True),
    ],
)
def test_a_limit_binds_a_users_own_payments_only(market, limit, on_pages, by_api):
    market.set_item("transfer_types", "trade", **limit)
    form = session_of(market, "ana").get("/me/pay")
    assert ("Trade" in form.texts("option")) == on_pages
    assert ("Trade can be used only" in form.text) != on_pages
    reply = pay_by_api(market, "ana")
    expected = (201, None) if by_api else (403, "wrong_channel")
    assert (reply.status_code, reply.json.get("reason")) == expected
    assert pay_by_api(market, "bruno", payer="ana").status_code == 201


def test_other_applications_get_the_same_answer(market):
    market.set_item("transfer_types", "trade", channels=["main"])
    api = Api(market)
    contexts = [{"channel": "main"}, {"channel": "web_services"}, None]
    verdicts = [api.verdict("ana", "payments_to_users", item="trade", context=c) for c in contexts]
    assert verdicts == ["granted", "wrong_channel", "wrong_channel"]


def test_scheduled_payments_and_orders_obey_the_limit(market, clock):
    number, article = market.pay("shop", "ana", 1, days=1), market.article("ana")
    market.set_item("transfer_types", "trade", channels=["web_services"])
    assert "only through: Web services" in denial(market.pay, "shop", "ana", 1, days=1)
    with pytest.raises(Denied, match="only through") as caught:
        market.add("orders", "shop", article=article, place=True)
    assert caught.value.reason == "wrong_channel"
    clock.advance(days=2)
    market.run("run-due")
    assert "only through" in market.record("scheduled-payments", number).failure


def test_the_list_page_sets_and_lifts_the_limit(market):
    url = f"/lists/transfer_types/{market.id('transfer_types', 'trade')}"
    root = session_of(market, "root")
    root.get(url).save(channels=["web_services", "main"], identification_methods=["card"])
    assert trade_entry(market)["channels"] == ["main", "web_services"]
    assert root.get(url).values("[name=identification_methods][checked]") == ["card"]
    assert root.get(url).submit(channels=["gone"]).status == 422
    root.get(url).save(channels=[], identification_methods=[])
    assert trade_entry(market).keys() == {"name", "from", "to"}


def test_a_deleted_channel_is_cleared_unless_it_is_the_last(market):
    market.apply({"lists": {"channels": {"kiosk": {}, "van": {}}}})
    market.set_item("transfer_types", "trade", channels=["kiosk", "van"])
    market.perform(DeleteItem(item_id=market.id("channels", "van")))
    assert trade_entry(market)["channels"] == ["kiosk"]
    with pytest.raises(Refused, match="Its last channel cannot be deleted"):
        market.perform(DeleteItem(item_id=market.id("channels", "kiosk")))


def test_the_editor_and_pay_say_why_a_type_that_needs_authorization_is_missing(market):
    market.set_item("transfer_types", "trade", requires_authorization=True)
    why = "Trade requires authorization"
    form = session_of(market, "ana").get("/me/pay")
    assert why in form.text
    assert "Trade" not in form.texts("option")
    shop = session_of(market, "shop")
    assert why in shop.get("/me/accounts").text
    assert why in shop.get("/me/pay").text
    editor = session_of(market, "root").get(market.url("products", "till", "/settings/accounts"))
    assert why in editor.texts("#warning-payments_to_users")[0]


def test_undoing_the_deletion_of_a_channel_restores_the_limit(market):
    market.apply({"lists": {"channels": {"kiosk": {"name": "Kiosk"}, "van": {"name": "Van"}}}})
    market.set_item("transfer_types", "trade", channels=["kiosk", "van"])
    url = f"/lists/channels/{market.id('channels', 'van')}"
    review = session_of(market, "root").get(url).click("Delete")
    assert "Limited to channels: Kiosk, Van to Kiosk" in review.text
    review.confirm()
    market.run("undo", "--yes")
    assert trade_entry(market)["channels"] == ["kiosk", "van"]
