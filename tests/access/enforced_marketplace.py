"""Viewing other users' advertisements and articles, on the market."""

from tests.access.attempts import opens
from tests.access.enforced import Case


def browses(**values):
    def attempt(market, client):
        market.add("ads", "ana", title="Sample", **values)
        return opens("/marketplace", showing="Sample")(market, client)

    return attempt


CASES = {
    "view_ads": [Case(True, browses(), None, {"view_webshop": True})],
    "view_webshop": [
        Case(
            True,
            browses(kind="article", price=1, stock=1, currency="unit"),
            None,
            {"view_ads": True, "user_account": "trading"},
        )
    ],
    "view_ads_in_currencies": [
        Case(["hour"], browses(price=1, currency="hour"), ["unit"], {"view_ads": True})
    ],
}
