"""Page, command, JSON API, AuthZEN and the Python interface agree, for every kind of setting."""

import json

from tests.catalog.specification import ROWS
from tests.support.api import Api
from webapp.embed import Grantbook

EXTRAS = {
    "user_account": "trading",
    "initial_credit": "5.00",
    "initial_credit_transfer_type": "welcome",
    "positive_limit": "1000.00",
    "max_per_day": "50.00",
    "my_privacy_settings": "view",
    "my_references": ["view"],
    "accessible_groups": "own_group",
    "group_visibility": "group_set",
}
NAMED = ("use", "applies")
# A setting, ana's value, and questions as (action, item or amount, answer).
CASES = [
    ("view_ads", True, [("use", "", True)]),
    ("view_webshop", False, [("use", "", False)]),
    ("my_privacy_settings", "view", [("view", "", True), ("manage", "", False)]),
    ("group_visibility", "group_set", [("group_set", "", True), ("group", "", False)]),
    ("my_references", ["view"], [("view", "", True), ("give", "", False)]),
    ("payments_to_users", ["trade"], [("use", "trade", True), ("use", "swap", False)]),
    ("agreements", ["terms"], [("applies", "terms", True), ("applies", "shop_rules", False)]),
    (
        "my_passwords",
        {"login": ["change"]},
        [("change", "login", True), ("enable", "login", False)],
    ),
    ("max_ads", 5, [("amount", "5", True), ("amount", "6", False)]),
    (
        "max_publication_time",
        "3 months",
        [("amount", "90 days", True), ("amount", "91 days", False)],
    ),
    ("ads_require_authorization", True, [("applies", "", True)]),
    ("webshop_requires_authorization", False, [("applies", "", False)]),
    (
        "search_groups",
        ["north_members"],
        [("use", "north_members", True), ("use", "south_members", False)],
    ),
    ("account_shown_to_others", "balance", [("balance", "", True), ("activity", "", False)]),
    ("negative_limit", "100.00", [("amount", "100", True), ("amount", "100.01", False)]),
    ("positive_limit", "1000.00", [("amount", "1000", True), ("amount", "1000.01", False)]),
    ("initial_credit_transfer_type", "welcome", [("use", "welcome", True), ("use", "dues", False)]),
    (
        "max_per_day",
        {"amount": "50.00", "payment_type": False},
        [("amount", "50", True), ("amount", "50.01", False)],
    ),
    ("user_account", None, [("use", "trading", True), ("use", "time", False)]),
]


def test_the_cases_cover_every_kind():
    assert {ROWS[key].kind for key, _, _ in CASES} == {row.kind for row in ROWS.values()}


def test_every_way_of_asking_gives_the_same_answer(world, root, monkeypatch):
    world.apply({"products": {"extras": {"settings": EXTRAS}}})
    world.edit("users", "ana", products=["extras"])
    for name in ("GRANTBOOK_HOME", "GRANTBOOK_DATABASE_URL"):
        monkeypatch.setenv(name, world.environ[name])
    embedded, asker = Grantbook().load("ana"), Api(world)

    printed = json.loads(world.run("active", "ana", "--json").stdout)
    assert Api(world, "root").read("/users/ana/active-product") == printed | {"status": "active"}
    assert {"user": "ana"} | embedded.as_json() == printed

    for key, value, questions in CASES:
        assert (printed["settings"] | printed["accounts"]["trading"]).get(key) == value
        for action, item, wanted in questions:
            if action == "amount":
                word, verdict = item, asker.verdict("ana", key, "use", "trade", amount=item)
            else:
                word = item if action in NAMED else f"{item}:{action}".removeprefix(":")
                verdict = asker.verdict("ana", key, action, item or "*")
            page = root.get(
                world.url("users", "ana", "/why"), query_string={"key": key, "item": word}
            )
            answers = {
                "authzen": verdict == "granted",
                "python": embedded.allows(key, word),
                "command": "ana" in world.run("who", key, *filter(None, [word])).stdout.split(),
                "page": "ana has " in page.text,
            }
            assert answers == dict.fromkeys(answers, wanted), (key, word, page.text)
