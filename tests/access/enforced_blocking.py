"""Blocking and paying cards and scheduled payments, on the market."""

from tests.access.enforced import ANA, Case, cell
from tests.access.enforced_holdings import issues_card
from tests.access.enforced_money import MANAGES, PAYS, SYSTEM
from tests.support.actors import send

_RESULTS = {"block": "blocked", "unblock": "scheduled", "pay": "paid"}


def scheduled_cases(url, payment, pay_option, beside):
    def presses(action):
        def attempt(market, client):
            number = market.pay(*payment, days=1)
            if action == "unblock":
                send(client, address(market), block=number)
                assert market.status("scheduled-payments", number) == "blocked"
            send(client, address(market), **{action: number})
            return market.status("scheduled-payments", number) == _RESULTS[action]

        return attempt

    def address(market):
        return market.url(*url) if url[1:] else url[0]

    return [
        Case(["view", "block"], presses("block"), ["view"], beside),
        Case(["view", "block", "unblock"], presses("unblock"), ["view", "block"], beside),
        Case(["view", pay_option], presses("pay"), ["view"], beside),
    ]


def card_cases(owner, base_column):
    def presses(action, status):
        def attempt(market, client):
            card = issues_card(owner, "root")(market, client)
            if action == "unblock":
                market.act("cards", owner, card, "block", "root")
            is_own = owner == "tess"
            url = "/me/holdings/cards" if is_own else market.url(*ANA, "/holdings/cards")
            send(client, url, **{action: card})
            return market.status("cards", card) == status

        return attempt

    return [
        cell("card", "block", presses("block", "blocked"), base_column),
        cell("card", "unblock", presses("unblock", "active"), base_column),
    ]


CASES = {
    "my_scheduled_payments": scheduled_cases(
        ["/me/holdings/scheduled-payments"], ("tess", "shop", 1), "pay_now", PAYS
    ),
    "user_scheduled_payments": scheduled_cases(
        [*ANA, "/holdings/scheduled-payments"], ("ana", "shop", 1), "process_installment", MANAGES
    ),
    "system_scheduled_payments": scheduled_cases(
        ["/accounts"], (None, "ana", 1, "welcome"), "process_installment", SYSTEM
    ),
    "my_tokens": card_cases("tess", "enabled"),
    "user_tokens": card_cases("ana", "view"),
}
