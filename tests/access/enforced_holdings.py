"""The enforced settings of holdings and notices. These cases run on the market."""

from datetime import timedelta
from itertools import count

from tests.access.attempts import opens
from tests.access.enforced import ANA, Case, cell, levels
from tests.support.money import works
from webapp.models import NoticeRow, now
from webapp.notifications import mail

ROOM = {"user_account": "trading", "max_ads": 5, "max_publication_time": "30 days"}
ADS = ROOM | {"enable_ads": True, "publish_ads": True}
SHOP = ROOM | {"enable_webshop": True, "publish_webshop": True}
AD = {"title": "Sample", "currency": "unit"}
ARTICLE = AD | {"kind": "article", "price": 1, "stock": 5}
_numbers = count()


def without(settings, key):
    return {name: value for name, value in settings.items() if name != key}


def adds(slug, owner, **values):
    return lambda market, _: works(market.add, slug, owner, "tess", **values)


def lists(slug, **values):
    def attempt(market, client):
        market.add(slug, "ana", **values)
        return opens(*ANA, f"/holdings/{slug}", showing="Sample")(market, client)

    return attempt


def is_held(values):
    return lambda market, _: market.status("ads", market.add("ads", "tess", **values)) == "pending"


def pending(restriction, values, right):
    def sees(market, client):
        market.set("basics", **{restriction: True})
        return lists("ads", **values)(market, client)

    def approves(market, client):
        market.set("basics", **{restriction: True})
        return works(
            market.act, "ads", "ana", market.add("ads", "ana", **values), "approve", "tess"
        )

    return levels(sees, approves, beside={right: "view"})


def runs_for_over_a_week(market, client):
    ad = market.record("ads", market.add("ads", "tess", **AD))
    return ad.expires_at > now() + timedelta(days=7)


def orders(market, client):
    return works(market.add, "orders", "tess", article=market.article("shop"))


def sees_order(buyer, seller):
    def attempt(market, client):
        market.add("orders", buyer, article=market.article(seller), place=True)
        return opens(*ANA, "/holdings/orders", showing="Loaf")(market, client)

    return attempt


def issues_card(owner, actor="tess"):
    def attempt(market, client):
        values = {"token_type": "card", "number": f"Sample {next(_numbers)}"}
        return works(market.add, "cards", owner, actor, **values)

    return attempt


def sees_card(market, client):
    issues_card("ana", "root")(market, client)
    return opens(*ANA, "/holdings/cards", showing="Sample")(market, client)


def cancels_card(owner):
    def attempt(market, client):
        card = issues_card(owner, "root")(market, client)
        return works(market.act, "cards", owner, card, "cancel", "tess")

    return attempt


def mailed(kind):
    def attempt(market, client):
        market.edit("users", "tess", email="tess@example.org")
        market.configure(mail_from="book@example.org")
        notice = NoticeRow(user_id=market.id("users", "tess"), type=kind, text="", created_at=now())
        with market.app.app_context():
            return mail.message_for(notice) is not None

    return attempt


CASES = {
    **{
        key: [Case(settings[key], adds("ads", "tess", **values), None, without(settings, key))]
        for settings, values, keys in (
            (ADS, AD, ("enable_ads", "publish_ads", "max_ads", "max_publication_time")),
            (SHOP, ARTICLE, ("enable_webshop", "publish_webshop")),
        )
        for key in keys
    },
    "ads_require_authorization": [Case(True, is_held(AD), None, ADS)],
    "webshop_requires_authorization": [Case(True, is_held(ARTICLE), None, SHOP)],
    "max_ad_description_size": [Case(4, adds("ads", "tess", description="Four", **AD), 3, ADS)],
    "default_publication_time": [
        Case("8 days", runs_for_over_a_week, "6 days", ADS | {"view_ads": True})
    ],
    "view_webshop": [Case(True, orders, beside={"view_ads_in_currencies": ["unit"]})],
    "my_tokens": [
        cell("card", "enabled", issues_card("tess", "root")),
        cell("card", "activate", issues_card("tess"), "enabled"),
        cell("card", "cancel", cancels_card("tess"), "enabled"),
    ],
    "user_tokens": [
        cell("card", "view", sees_card),
        cell("card", "create", issues_card("ana"), "view"),
        cell("card", "cancel", cancels_card("ana"), "view"),
    ],
    "user_ads": levels(lists("ads", **AD), adds("ads", "ana", **AD)),
    "user_webshop": levels(lists("ads", **ARTICLE), adds("ads", "ana", **ARTICLE)),
    "user_pending_ads": pending("ads_require_authorization", AD, "user_ads"),
    "user_pending_webshop": pending("webshop_requires_authorization", ARTICLE, "user_webshop"),
    "user_webshop_settings": levels(
        lists("delivery-methods", name="Sample", currency="unit"),
        adds("delivery-methods", "ana", name="Sample", currency="unit"),
    ),
    "user_webshop_purchases": [
        Case(True, sees_order("ana", "shop"), None, {"user_webshop_sales": True})
    ],
    "user_webshop_sales": [
        Case(True, sees_order("shop", "ana"), None, {"user_webshop_purchases": True})
    ],
    "notifications": [
        cell(kind, "email", mailed(kind), "enabled", "email_by_default")._replace(roles=(role,))
        for role, kind in (("member", "payment_received"), ("broker", "member_assigned"))
    ],
}
