"""A user's pages offer only the tabs that apply, and a broker's list shows products."""

from tests.support.actors import log_in_new_actor, session_of
from tests.support.money import market, markets

__all__ = ["market", "markets"]


def tabs(market, username):
    return session_of(market, "root").get(market.url("users", username)).texts(".side a")


def test_tabs_follow_the_users_products(market):
    assert {"Accounts", "Cards", "Scheduled payments"} <= set(tabs(market, "ana"))
    assert not {"Accounts", "Cards", "Scheduled payments", "Agreements"} & set(tabs(market, "ida"))


def test_the_address_of_a_tab_that_is_left_out_still_opens(market):
    root = session_of(market, "root")
    for path, label in (
        ("/holdings/cards", "Cards"),
        ("/accounts", "Accounts"),
        ("/agreements", "Agreements"),
    ):
        page = root.get(market.url("users", "ida", path))
        assert page.texts(".side [aria-current]") == [label]


def test_a_tab_appears_with_the_first_holding(market):
    assert "Commissions" not in tabs(market, "ana")
    page = session_of(market, "root").get(market.url("users", "ana", "/brokers"))
    assert page.click("Commissions").has("[name=rate]")
    market.commission()
    assert "Commissions" in tabs(market, "ana")
    assert "Commissions" not in tabs(market, "shop")


def test_a_network_without_brokers_has_no_tab_for_them(empty):
    users = {"root": {"group": "network_admins"}, "ana": {"group": "members"}}
    empty.apply({"groups": {"members": {}}, "users": users})
    assert "Brokers" not in tabs(empty, "ana")
    empty.apply({"groups": {"agents": {"type": "broker"}}})
    assert "Brokers" in tabs(empty, "ana")


def test_a_brokers_list_shows_products_if_they_may_see_permissions(world):
    page = log_in_new_actor(world, {"user_view_permissions": True}, "broker").get("/users")
    assert "Basics, Trading account" in page.texts("#results td")
    page = log_in_new_actor(world, {}, "broker").get("/users")
    assert page.texts(".row-link") == ["ana"]
    assert "Basics" not in page.texts("#results")[0]
