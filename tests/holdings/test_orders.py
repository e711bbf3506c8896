"""Orders, from the cart to the payment."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.actors import session_of
from tests.support.api import Api
from tests.support.money import denial


def test_an_order_goes_from_cart_to_payment_through_the_pages(market):
    loaf = market.article("shop", "3.20")
    bike = market.add("delivery-methods", "shop", name="Bike", price="1.50")
    page = session_of(market, "ana").get("/me").click("Orders")
    page = page.submit("Add", article=f"{loaf}: Loaf", quantity=2, delivery_method=bike)
    assert "2 × Loaf Amount: 7.90 U" in page.text
    assert (market.reserved("ana"), market.record("ads", loaf).stock) == (0, 5)
    shop = session_of(market, "shop")
    assert "There are no orders" in shop.get("/me/holdings/orders").text

    page = page.submit("Place")
    assert (str(market.reserved("ana")), market.record("ads", loaf).stock) == ("7.9", 3)
    assert "Complete" not in page.text

    page = shop.get("/me/holdings/orders")
    assert "completed and paid" in page.submit("Complete").text
    assert "which is completed" in page.submit("Complete").text
    assert (str(market.balance("shop")), market.reserved("ana")) == ("7.9", 0)
    assert market.errors() == []


@pytest.mark.parametrize("who", ["ana", "shop"])
def test_either_side_can_cancel_once(market, who):
    loaf = market.article("shop")
    order = market.add("orders", "ana", article=loaf, quantity=2, place=True)
    market.act("orders", who, order, "cancel")
    assert "which is cancelled" in denial(market.act, "orders", who, order, "cancel")
    assert (market.reserved("ana"), market.record("ads", loaf).stock) == (0, 5)
    for name in ("ana", "shop"):
        assert f"The order {order} was cancelled." in market.notices(name)


def test_reserved_money_cannot_be_spent_twice(market):
    loaf = market.article("shop", 60)
    order = market.add("orders", "ana", article=loaf, place=True)
    assert "can pay 40.00 U at most" in denial(market.pay, "ana", "wes", "40.01")
    assert "can pay 40.00 U" in denial(market.add, "orders", "ana", article=loaf, place=True)
    market.pay("ana", "wes", 40)
    market.act("orders", "shop", order, "complete")
    assert market.balance("ana") == -100


def test_limits_are_checked_again_at_completion(market):
    order = market.add("orders", "ana", article=market.article("shop"), place=True)
    market.set("wallet", max_per_day=9)
    assert "cannot be paid now" in denial(market.act, "orders", "shop", order, "complete")
    assert (market.status("orders", order), market.reserved("ana")) == ("pending", 10)


def test_unavailable_articles_cannot_be_ordered(market, clock):
    market.set("basics", view_ads_in_currencies=["unit"])
    loaf, bike = market.article("shop"), market.add("delivery-methods", "wes", name="Bike")
    for buyer, values, words in (
        ("ana", {"quantity": 6}, "stock is down to 5"),
        ("ana", {"quantity": 0}, "at least one"),
        ("ana", {"delivery_method": bike}, "no such delivery method"),
        ("shop", {}, "No article"),
        ("ida", {}, "None of your products allows a payment"),
    ):
        assert words in denial(market.add, "orders", buyer, article=loaf, place=True, **values)
    cart = market.add("orders", "ana", article=loaf)
    assert "no such order" in denial(market.act, "orders", "wes", cart, "place")
    clock.advance(days=11)
    assert "No article" in denial(market.act, "orders", "ana", cart, "place")
    market.act("orders", "ana", cart, "discard")
    assert market.status("orders", cart) == "deleted"


def test_an_article_is_off_sale_once_its_seller_has_no_shop(market):
    loaf = market.article("shop", "3.20")
    for key, product in market.exported()["products"].items():
        if product.get("settings", {}).get("enable_webshop"):
            market.edit("products", key, settings={"enable_webshop": None})
    assert "is on sale" in denial(market.add, "orders", "ana", article=loaf)


def test_a_double_click_places_one_order(market):
    loaf, form = market.article("shop"), session_of(market, "ana").get("/me/holdings/orders")
    for _ in range(2):
        assert "is added" in form.submit("Add", article=loaf, place="true").text
    assert market.reserved("ana") == 10
    warned = form.submit("Add", article=loaf, quantity=2, place="true")
    assert (warned.status, market.reserved("ana")) == (422, 10)
    warned.submit("Add")
    assert market.reserved("ana") == 30


def test_simultaneous_retries_through_the_api_place_one_order(market):
    token, body = Api(market, "ana").token, {"article": market.article("shop"), "place": True}

    def order(_):
        api = Api(market, token=token)
        return api.call("POST", "/users/ana/orders", body, {"Idempotency-Key": "k"}).status_code

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(order, range(3))) == [200, 200, 201]
    assert market.reserved("ana") == 10


def test_a_seller_does_not_learn_the_buyers_limits(market):
    order = market.add("orders", "ana", article=market.article("shop"), place=True)
    market.set("wallet", max_per_day=9)
    assert "9.00" not in denial(market.act, "orders", "shop", order, "complete")
    assert "9.00" in denial(market.act, "orders", "shop", order, "complete", actor="root")
    market.set("wallet", max_per_day=None)
    market.set("till", positive_limit=8)
    assert "8.00" in denial(market.act, "orders", "shop", order, "complete")


def test_a_user_who_lost_the_shop_can_still_close_their_holdings(market):
    ad = market.add("ads", "ana", title="Bike")
    order = market.add("orders", "ana", article=market.article("shop"), place=True)
    cart = market.add("orders", "ana", article=market.article("shop"))
    market.apply({"products": {"basics": {"name": "Basics"}}})
    ana = session_of(market, "ana")
    buttons = ana.get("/me/holdings/orders").texts("table button")
    assert buttons == [f"Discard order {cart}", f"Cancel order {order}"]
    ana.get("/me/holdings/ads").submit("Close")
    assert market.status("ads", ad) == "closed"


def test_a_card_number_is_the_same_however_its_digits_are_grouped(market):
    market.add("cards", "ana", token_type="card", number="04A1 7C52")
    assert "in use" in denial(market.add, "cards", "ana", token_type="card", number="04:a1:7c:52")
    assert market.add("cards", "ana", token_type="card", number="xY")
    assert market.add("cards", "ana", token_type="card", number="xy")
