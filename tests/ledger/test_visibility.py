"""Which accounts their owners, and other members, get to see."""

import pytest

from tests.support.actors import session_of


def is_account_visible(market, client):
    is_open = client.get(f"/me/accounts/{market.id('account_types', 'trading')}").status == 200
    assert is_open == ("Trading account" in client.get("/me").texts(".row-link"))
    return is_open


def test_an_account_appears_with_its_first_transfer(market):
    market.set("till", account_visibility="when_transactions")
    wes = session_of(market, "wes")
    market.set_limits("wes", negative_limit="5")
    assert not is_account_visible(market, wes)
    market.pay("ana", "wes", 1)
    assert is_account_visible(market, wes)


def test_an_account_appears_with_a_negative_limit_that_can_be_used(market):
    market.set("wallet", account_visibility="when_negative_limit", negative_limit=None)
    ana = session_of(market, "ana")
    assert not is_account_visible(market, ana)
    market.set_limits("ana", negative_limit="5")
    assert is_account_visible(market, ana)
    market.set("wallet", max_personal_negative_limit=None)
    assert not is_account_visible(market, ana)


def test_an_account_that_is_never_visible_is_still_open_to_managers(market):
    market.set("till", account_visibility="never", payments_to_users=None)
    assert not is_account_visible(market, session_of(market, "wes"))
    page = session_of(market, "root").get(market.url("users", "wes", "/accounts"))
    assert page.texts(".row-link") == ["Trading account"]


def test_an_owner_shows_and_hides_an_account_on_their_home_page(market):
    market.set("till", account_personal_visibility="default_hidden")
    wes = session_of(market, "wes")
    assert wes.get("/me").texts(".row-link") == []
    page = wes.get("/me/accounts").submit("Show")
    assert wes.get("/me").texts(".row-link") == ["Trading account"]
    page.submit("Hide")
    assert wes.get("/me").texts(".row-link") == []


@pytest.mark.parametrize("word", ["hidden", "balance", "activity", "balance_and_activity"])
def test_others_see_the_shown_activity_without_the_other_party(market, word):
    market.set("till", account_shown_to_others=word)
    market.pay("wes", "shop", 3)
    market.pay("wes", "shop", 4)
    page = session_of(market, "ana").get("/me/people?name=shop")
    assert ("7.00 U" in page.text, "+3.00 U" in page.text) == ("balance" in word, "activ" in word)
    assert "wes" not in page.text
    assert page.click("Pay shop").form_data()["to"] == "shop"


def test_an_account_page_shows_what_is_reserved(market):
    market.add("orders", "ana", article=market.article("shop"), place=True)
    page = session_of(market, "ana").get("/me").click("Trading account")
    assert page.texts("dd")[:2] == ["0.00 U", "10.00 U"]
