"""The list of other users' advertisements and articles."""

import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa

from tests.support.actors import session_of
from tests.support.api import Api
from tests.text.names.test_upgrade import unpacked
from webapp.api.v1.holdings import Ad
from webapp.config import Config
from webapp.holdings.shop.ad_words import matches_text
from webapp.models import AdRow, OrderRow, db
from webapp.models.holdings import AdWordRow
from webapp.runtime import bare_app


def publish(market):
    market.set("basics", view_ads=True)
    market.add("ads", "ana", title="Crème brûlée", description="De l'atelier, 自転車")
    market.add("ads", "ana", title="Lessons", price=1, currency="hour")
    market.article("shop")


@pytest.fixture
def market(markets):
    return markets(publish)


def titles(market, username, **query):
    """What the API lists, which the page must list too."""
    listed = Api(market, username).every("/ads", "title", limit=2, **query)
    query_string = "&".join(f"{name}={value}" for name, value in query.items())
    page = session_of(market, username).get(f"/marketplace?{query_string}")
    assert page.texts("#results strong") == listed
    return listed


def test_others_ads_are_listed_in_the_viewers_currencies(market):
    assert titles(market, "wes") == ["Loaf", "Crème brûlée"]
    assert titles(market, "ana") == ["Loaf"]
    assert titles(market, "wes", kind="article") == ["Loaf"]
    market.set("till", view_ads_in_currencies=["hour"])
    assert titles(market, "wes") == ["Loaf", "Lessons", "Crème brûlée"]
    assert Ad(**Api(market, "wes").read("/ads")["items"][0]).owner == "shop"


def test_an_article_in_a_hidden_currency_cannot_be_put_in_the_cart_by_its_number(market):
    article = market.add(
        "ads", "ana", kind="article", title="Mending", price=1, currency="hour", stock=1
    )
    refusal = Api(market, "wes").post("/users/wes/orders", {"article": article})
    assert (refusal.status_code, "is on sale to wes" in refusal.json["detail"]) == (422, True)
    market.set("till", view_ads_in_currencies=["hour"])
    assert Api(market, "wes").post("/users/wes/orders", {"article": article}).status_code == 201


def test_the_search_ignores_accents_and_case(market):
    for text in ("CREME", "brûl crèm", "atelier", "l’atelier", "転車"):
        assert titles(market, "wes", q=text) == ["Crème brûlée"], text
    for text in ("creme loaf", "_", "*"):
        assert titles(market, "wes", q=text) == [], text


def test_only_accessible_groups_are_listed(market):
    market.set("basics", accessible_groups="own_group")
    assert titles(market, "wes") == ["Loaf"]


def test_closed_pending_and_expired_ads_are_not_listed(market, clock):
    market.act("ads", "shop", market.add("ads", "shop", title="Closed"), "close")
    market.set("basics", ads_require_authorization=True)
    market.add("ads", "shop", title="Pending")
    assert titles(market, "wes") == ["Loaf", "Crème brûlée"]
    clock.advance(days=11)
    assert titles(market, "wes") == []


def test_ads_are_listed_only_while_their_owner_is_shown_and_may_advertise(market):
    market.operate("set_status", "users/shop", "disabled")
    assert titles(market, "wes") == ["Crème brûlée"]
    market.set("basics", enable_ads=False, publish_ads=False)
    assert titles(market, "wes") == []
    market.set("hours", enable_ads=True)
    assert titles(market, "wes") == ["Crème brûlée"]


def test_without_a_viewing_right_the_list_is_closed(market):
    market.set("basics", view_ads=False, view_webshop=False, default_publication_time=None)
    assert session_of(market, "wes").get("/marketplace").status == 403
    assert Api(market, "wes").get("/ads").status_code == 403


def test_an_article_is_ordered_from_the_list(market):
    market.set("basics", view_ads_in_currencies=["unit"])
    without_account = session_of(market, "ida").get("/marketplace")
    assert "Loaf" in without_account.text
    assert not without_account.has("#results a.button")
    wes = session_of(market, "wes")
    link = wes.get("/marketplace").soup.select_one("#results a.button")["href"]
    assert "is added" in wes.get(link.partition("#")[0]).submit("Add", place="y").text
    assert [(order.status, order.amount) for order in market.rows(OrderRow)] == [("pending", 1000)]


def test_a_broker_views_everyones_published_ads_and_manages_none_of_them(market):
    market.set("basics", accessible_groups="own_group", ads_require_authorization=True)
    market.add("ads", "shop", title="Pending")
    url, api = market.url("users", "shop", "/holdings/ads"), Api(market, "bruno")
    assert titles(market, "bruno") == []
    assert api.get("/users/shop/ads").status_code == 404
    market.set("brokering", user_ads="manage", user_webshop="manage", user_pending_ads="manage")
    assert titles(market, "bruno") == ["Loaf", "Lessons", "Crème brûlée"]
    bruno = session_of(market, "bruno")
    assert bruno.get(url).texts("#results strong") == ["Loaf"]
    (loaf,) = api.every("/users/shop/ads", "id")
    assert api.post(f"/users/shop/ads/{loaf}/close").status_code == 404
    assert bruno.post(url, {"close": loaf}).status == 404
    assert bruno.get(market.url("users", "shop", "/holdings/orders")).status == 404


def test_an_administrator_sees_the_ads_within_reach(market):
    settings = {"accessible_groups": "specific", "accessible_groups_specific": ["west"]}
    settings |= {"user_ads": "view", "user_webshop": "view"}
    group = {"type": "administrator", "settings": settings}
    market.apply({"groups": {"office": group}, "users": {"olga": {"group": "office"}}})
    assert titles(market, "olga") == ["Loaf"]
    assert Api(market, "olga").get("/users/ana/ads").status_code == 404


def test_purging_erases_the_words_of_a_users_ads(market):
    market.operate("set_status", "users/ana", "purged")
    with market.app.app_context():
        assert [row.word for row in db.session.query(AdWordRow)] == ["loaf"]


def test_ads_stored_by_an_earlier_release_are_indexed_like_new_ones(tmp_path):
    file = unpacked(tmp_path)
    title = "Crème de l'atelier, 自転車"
    with closing(sqlite3.connect(file)) as database, database:
        database.execute(
            "INSERT INTO ads (user_id, kind, title, description, status, created_at) "
            "SELECT min(id), 'advertisement', ?, 'Straße', 'published', '2020-01-01' FROM users",
            [title],
        )
    with bare_app(Config(tmp_path)).app_context():
        query = sa.select(AdRow.title).where(matches_text("CREME atelier latelier 転車 strasse"))
        assert db.session.scalars(query).all() == [title]
