"""Payments, accounts, holdings, and the event feed."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.actors import create_actor
from tests.support.api import Api
from tests.support.refusals import assert_refused

TRADE = {"transfer_type": "trade", "payee": "bakery", "amount": "10.50"}
SHOP = {
    "view_ads": True,
    "view_webshop": True,
    "enable_webshop": True,
    "publish_webshop": True,
}


def balance(api, username):
    return api.read(f"/users/{username}/accounts")["items"][-1]["balance"]


def events_after(api, cursor):
    return [(e["type"], e["user"]) for e in api.read("/events", cursor=cursor)["items"]]


def end_of_feed(api):
    return api.read("/events", limit=1000)["next_cursor"]


def test_a_payment_is_made_once_for_each_key(world):
    ana = Api(world, "ana")
    first, again = ana.pay("k", **TRADE), ana.pay("k", **TRADE | {"amount": 10.5})
    assert (first.status_code, again.status_code, again.json) == (201, 200, first.json)
    assert ana.pay("k", **TRADE | {"amount": 1}).json["reason"] == "key_reused"
    assert_refused(ana.post("/payments", TRADE), 400, "Idempotency-Key")
    assert balance(ana, "ana") == "-10.50"
    assert Api(world, "bakery").pay("k", **TRADE | {"payee": "ana"}).status_code == 201
    assert ana.every("/users/ana/accounts/trading/transfers", "amount", limit=1) == ["10.50"] * 2


def test_a_dry_run_of_a_payment_checks_it_and_writes_nothing(world):
    ana = Api(world, "ana")
    cursor = end_of_feed(ana)
    tried = ana.pay("k", dry_run=True, **TRADE)
    assert (tried.status_code, tried.json["transfer"]["amount"]) == (200, "10.50")
    assert ana.pay("k", dry_run=True, **TRADE | {"amount": 51}).json["reason"] == "over_limit"
    assert (balance(ana, "ana"), events_after(ana, cursor)) == ("0.00", [])
    assert ana.pay("k", **TRADE | {"amount": 1}).status_code == 201
    assert balance(ana, "ana") == "-1.00"


def test_every_operation_that_writes_has_a_dry_run(world):
    paths = Api(world).read("/openapi.json")["paths"]
    without = [
        (method, path)
        for path, operations in paths.items()
        for method, each in operations.items()
        if method != "get" and "dry_run" not in [p["name"] for p in each["parameters"]]
    ]
    assert without == [("post", path) for path in paths if path.startswith("/access/")]


def test_simultaneous_retries_pay_once(world):
    token = Api(world, "ana").token
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: Api(world, token=token).pay("k", **TRADE), range(4)))
    assert sorted(reply.status_code for reply in replies) == [200, 200, 200, 201]


def test_a_denied_payment_includes_the_reason(world):
    ana = Api(world, "ana")
    for more, status, reason in [
        ({"amount": "50.01"}, 409, "over_limit"),
        ({"amount": "0.001"}, 422, "invalid"),
        ({"payee": "sol"}, 403, "group_not_accessible"),
        ({"transfer_type": "welcome"}, 403, "not_granted"),
    ]:
        reply = ana.pay("k", **TRADE | more)
        assert (reply.status_code, reply.json["reason"]) == (status, reason)
    assert ana.pay("k", **TRADE | {"payer": "bakery", "payee": "ana"}).status_code == 404


def test_a_personal_limit_applies_to_payments_but_not_to_decisions(world):
    admin, ana = Api(world, "root"), Api(world, "ana")
    path, limits = "/users/ana/accounts/trading/limits", {"max_per_day": "5"}
    assert admin.call("PATCH", path, limits, dry_run=1).json["change"] is None
    assert admin.call("PATCH", path, limits).json["change"]
    assert ana.pay("k", **TRADE).json["reason"] == "over_limit"
    assert ana.verdict("ana", "max_per_day", item="trade", amount=50) == "granted"


def test_a_payment_is_scheduled_once_and_cancelled(world):
    world.edit(
        "products", "trading_account", settings={"my_scheduled_payments": ["view", "cancel"]}
    )
    ana = Api(world, "ana")
    [number] = {ana.pay("k", due="2999-01-01", **TRADE).json["scheduled_payment"] for _ in "12"}
    assert ana.post(f"/users/ana/scheduled-payments/{number}/cancel").json["status"] == "cancelled"
    assert balance(ana, "ana") == "0.00"


@pytest.fixture
def order(world):
    """The number of an order that ana has placed with the bakery."""
    world.edit("products", "basics", settings=SHOP)
    bread = {"kind": "article", "title": "Bread", "price": "2.50", "currency": "unit", "stock": 5}
    article = Api(world, "bakery").post("/users/bakery/ads", bread).json
    sent = {"article": article["id"], "quantity": 2, "place": True}
    return Api(world, "ana").post("/users/ana/orders", sent).json["id"]


def test_only_the_seller_completes_an_order(world, order):
    ana, bakery = Api(world, "ana"), Api(world, "bakery")
    assert_refused(ana.post(f"/users/ana/orders/{order}/complete"), 409, "You cannot")
    assert Api(world, "sol").post(f"/users/sol/orders/{order}/cancel").status_code == 404
    assert Api(world, "olga").get("/users/ana/orders").status_code == 403
    assert bakery.post(f"/users/bakery/orders/{order}/complete").json["status"] == "completed"
    assert (balance(ana, "ana"), bakery.every("/users/bakery/ads", "stock")) == ("-5.00", [3])


def test_the_event_feed_reports_changed_rights_and_cancelled_orders(world, order):
    admin = Api(world, "root")
    cursor = end_of_feed(admin)
    assert admin.call("DELETE", "/groups/north_members/products/trading_account").status_code == 200
    assert set(events_after(admin, cursor)) >= {
        ("configuration.changed", None),
        ("rights.changed", "ana"),
        ("account.lost", "ana"),
        ("order.cancelled", "ana"),
    }
    assert ("rights.changed", "sol") not in events_after(admin, cursor)
    create_actor(world, {"user_accounts": ["trading"]})
    assert events_after(Api(world, "tess"), cursor)[0] == ("account.lost", "ana")


def test_the_feed_shows_only_what_its_reader_may_open(world):
    world.edit("users", "ana", products=["time_account"])
    create_actor(world, {"system_accounts": ["reserve"]})
    readers = {name: Api(world, name) for name in ("root", "ana", "bruno", "olga", "sol", "tess")}
    cursor = end_of_feed(readers["root"])
    for kind, payee in (("trade", "bakery"), ("swap", "bakery"), ("dues", "")):
        assert (
            readers["ana"].pay(kind, transfer_type=kind, payee=payee, amount=1).status_code == 201
        )
    feeds = {name: api.read("/events", cursor=cursor)["items"] for name, api in readers.items()}
    assert {name: [e["data"]["transfer_type"] for e in feed] for name, feed in feeds.items()} == {
        "root": ["trade", "swap", "dues"],
        "ana": ["trade", "swap", "dues"],
        "bruno": ["trade", "dues"],
        "tess": ["dues"],
        "olga": [],
        "sol": [],
    }

    cursor = end_of_feed(readers["root"])
    world.edit("products", "basics", settings={"max_ads": 6})
    assert sorted(events_after(readers["bruno"], cursor)) == [
        ("rights.changed", n) for n in ("ana", "bruno")
    ]


def test_the_cursor_skips_nothing_while_others_write(world):
    admin, tokens = Api(world, "root"), [Api(world, name).token for name in ("ana", "bakery")]
    start = cursor = end_of_feed(admin)

    def pay(number):
        sent = {"transfer_type": "dues", "amount": 1}
        return Api(world, token=tokens[number % 2]).pay(str(number), **sent).status_code

    seen, is_done = [], False
    with ThreadPoolExecutor(2) as pool:
        writers = [pool.submit(pay, number) for number in range(12)]
        while not is_done:
            is_done = all(each.done() for each in writers)
            page = admin.read("/events", cursor=cursor, limit=2)
            seen, cursor = seen + page["items"], page["next_cursor"]
            is_done &= not page["has_more"]
    assert [each.result() for each in writers] == [201] * 12
    assert seen == admin.read("/events", cursor=start)["items"]
    assert len(seen) == 12
