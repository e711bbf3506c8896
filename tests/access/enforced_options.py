"""Single options and columns of accounts, profiles and cards, on the market."""

from tests.access.enforced import Case, cell
from tests.access.enforced_money import SEES_TRADING, TRADING
from tests.support.actors import session_of
from tests.support.money import works


def sees_account_once_paid(market, client):
    market.pay("shop", "tess", 1)
    return SEES_TRADING(market, client)


def is_hidden_at_first(market, client):
    return "Hidden" in session_of(market, "root").get(
        market.url("users", "tess", "/accounts")
    ).texts(".badge")


def shows_activity(market, client):
    market.pay("shop", "tess", "1.23")
    return "Trade" in session_of(market, "ida").get("/me/people?name=tess").text


def shows_both(market, client):
    has_balance = "Trading account: " in session_of(market, "ida").get("/me/people?name=tess").text
    return shows_activity(market, client) and has_balance


def is_asked_at_registration(market, client):
    page = session_of(market, "root").get(f"/users/new?group={market.id('groups', 'tess_group')}")
    return "Website" in page.text


def initializes_tag(market, client):
    market.set("wallet", my_tokens={"tag": ["enabled"]})
    return works(market.add, "cards", "ana", "tess", token_type="tag", number="04A1")


def add_website_field(market):
    market.apply({"lists": {"profile_fields": {"website": {"name": "Website"}}}})


def add_tag_type(market):
    tag = {"name": "Tag", "kind": "token", "token_type": "nfc_tag"}
    market.apply({"lists": {"identification_methods": {"tag": tag}}})


CASES = {
    "account_visibility": [
        Case("when_negative_limit", SEES_TRADING, "never", TRADING | {"negative_limit": 1}),
        Case("when_transactions", sees_account_once_paid, "when_negative_limit", TRADING),
    ],
    "account_personal_visibility": [
        Case("default_hidden", is_hidden_at_first, "default_visible", TRADING)
    ],
    "account_shown_to_others": [
        Case("activity", shows_activity, "balance", TRADING),
        Case("balance_and_activity", shows_both, "activity", TRADING),
    ],
    "my_profile_fields": [
        cell("website", "at_registration", is_asked_at_registration, "enabled")._replace(
            roles=("member",), prepare=add_website_field
        )
    ],
    "user_tokens": [
        cell("tag", "initialize", initializes_tag, "view")._replace(prepare=add_tag_type)
    ],
}
