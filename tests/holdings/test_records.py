"""Ads, delivery methods, cards and commissions obey the owner's active product."""

from datetime import UTC, datetime

import pytest

from tests.support.actors import log_in_new_actor, session_of
from tests.support.money import denial
from tests.support.refusals import assert_refused
from webapp.changes.problems import Refused


@pytest.mark.parametrize(
    ("tab", "values", "button", "closed"),
    [
        (
            "Advertisements",
            {"title": "Sample", "price": "2", "currency": "unit"},
            "Close",
            "Closed",
        ),
        ("Delivery methods", {"name": "Sample"}, "Close", "Closed"),
        ("Cards", {"number": "Sample"}, "Cancel", "Cancelled"),
        ("Commissions", {"rate": "2.5%"}, "End", "Ended"),
    ],
)
def test_a_manager_lists_adds_and_closes_on_the_users_page(market, tab, values, button, closed):
    # The Brokers page has the tabs, and also the link for adding a first commission.
    page = session_of(market, "root").get(market.url("users", "ana", "/brokers")).click(tab)
    assert "There are no" in page.text
    assert page.submit("Add").status == 422
    page = page.submit("Add", values)
    assert next(iter(values.values())) in page.texts("table.list tbody tr")[0]
    assert page.submit(button).texts("table.list .badge") == [closed]


def test_only_running_ads_count_towards_the_maximum(market, clock):
    market.set("basics", max_ads=1)
    first = market.add("ads", "ana", title="One")
    refusal = denial(market.article, "ana")
    assert "“Maximum advertisements” is 1, set by the product Basics" in refusal
    market.act("ads", "ana", first, "close")
    market.add("ads", "ana", title="Two")
    clock.advance(days=10, minutes=1)
    assert market.add("ads", "ana", title="Three")


def test_publication_time_is_the_default_and_at_most_the_maximum(market, clock):
    clock.set(datetime(2040, 1, 1, 12, tzinfo=UTC))
    ends = [
        market.record("ads", market.add("ads", "ana", title="Ad", until=until)).expires_at
        for until in ("", "2040-01-20", "2040-01-31")
    ]
    assert [f"{end:%m-%d %H}" for end in ends] == ["01-11 12", "01-21 00", "01-31 12"]
    for until, words in (("2040-02-01", "is 30 days, set by"), ("2039-12-31", "has passed")):
        assert words in denial(market.add, "ads", "ana", title="Ad", until=until)


def test_an_article_is_not_on_sale_until_it_is_approved(market):
    market.set("basics", webshop_requires_authorization=True)
    loaf = market.article("ana")
    assert "No article" in denial(market.add, "orders", "wes", article=loaf)
    assert "You cannot" in denial(market.act, "ads", "ana", loaf, "approve")
    assert "ana has an article that waits for authorization." in market.notices("bruno")
    market.act("ads", "ana", loaf, "approve", "root")
    assert market.add("orders", "wes", article=loaf)


def test_the_owners_product_also_limits_an_administrator(market):
    for slug, values, words in (
        ("ads", {"title": "Ad", "price": 1, "currency": "hour"}, "no usable account in Hour"),
        ("ads", {"title": "Ad", "description": "x" * 21}, "is 20, set by the product Basics"),
        ("ads", {"title": "Ad", "kind": "article", "price": 1}, "required"),
        ("delivery-methods", {"name": "Bike", "currency": "hour"}, "no usable account in Hour"),
        ("cards", {"token_type": "card", "number": "1"}, "Card is not enabled for wes"),
    ):
        assert words in denial(market.add, slug, "wes", "root", **values)


def test_a_card_number_cannot_be_in_use_twice(market):
    values = {"token_type": "card", "number": "7"}
    card = market.add("cards", "ana", **values)
    assert "in use" in denial(market.add, "cards", "ana", **values)
    market.act("cards", "ana", card, "cancel")
    assert market.add("cards", "ana", **values) != card


def test_a_commission_needs_valid_terms(market):
    for values, words in (
        ({"broker": "wes"}, "not a broker of ana"),
        ({"rate": "100.1"}, "up to 100"),
        ({"transfer_type": "top_up"}, "touches no account of ana"),
        ({"starts_on": "2040-01-02", "ends_on": "2040-01-01"}, "before it starts"),
    ):
        assert words in denial(market.commission, **values)


def test_a_broker_reaches_only_the_records_of_their_own_members(market):
    tess = log_in_new_actor(market, {"user_ads": "manage"}, "broker")
    ad = market.add("ads", "wes", title="Ad")
    # Published ads are the exception: a broker views everyone's.
    assert tess.get(market.url("users", "wes", "/holdings/ads")).status == 200
    assert tess.get(market.url("users", "wes", "/holdings/orders")).status == 404
    page = tess.post(market.url("users", "ana", "/holdings/ads"), {"close": ad})
    assert_refused(page, 422, "no such advertisement")
    assert "beyond your reach" in denial(market.act, "ads", "wes", ad, "close", "tess")
    assert market.status("ads", ad) == "published"


def test_an_account_type_keeps_the_currency_that_its_owners_ads_are_priced_in(world):
    lists = {
        "currencies": {"bean": {}, "pea": {}},
        "account_types": {"jar": {"nature": "user", "currency": "bean"}},
    }
    selling = {"user_account": "jar", "enable_ads": True, "publish_ads": True, "max_ads": 5}
    world.apply({"lists": lists, "products": {"jars": {"settings": selling}}})
    world.edit("users", "sol", products=["jars"])
    page = session_of(world, "root").get(world.url("users", "sol")).click("Advertisements")
    assert page.submit("Add", {"title": "Jam", "price": "2", "currency": "bean"}).status == 200
    lists["account_types"]["jar"]["currency"] = "pea"
    with pytest.raises(Refused, match="Advertisements refer to it, so its currency cannot change"):
        world.apply({"lists": lists})
