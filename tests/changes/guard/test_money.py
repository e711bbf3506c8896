"""No change moves, or arranges to move, money that its author could not have paid.

The cashier may pay 100 at a time by welcome and by bonus, and the clerk may pay nothing.
"""

import pytest

from tests.support.actors import send, session_of
from tests.support.api import Api
from tests.support.money import denial
from tests.support.refusals import assert_refused
from webapp.changes.commands.undo import UndoChange
from webapp.changes.problems import Forbidden, Refused

OVER = "“Max amount per payment” is 100 U"
NO_RIGHT = "You need “System to user payments”"


def entry(north, section, key, **changes):
    stored = north.exported()[section].get(key, {})
    if "settings" in changes:
        changes["settings"] = stored.get("settings", {}) | changes["settings"]
    return {section: {key: stored | changes}}


def item(north, collection, key, **fields):
    return {"lists": {collection: {key: north.exported()["lists"][collection][key] | fields}}}


def refused(north, actor, network, match):
    with pytest.raises(Forbidden, match=match):
        north.apply(network, actor=actor)


def credit(amount, by="welcome"):
    return {"user_account": "trading", "initial_credit": amount, "initial_credit_transfer_type": by}


def balance_in_units(north, username, account="trading"):
    return north.balance(username, account) * 100


def test_a_credit_is_limited_by_the_maximum_of_its_transfer_type_on_every_route(north):
    page = session_of(north, "cashier").get(north.url("products", "wallet", "/settings/accounts"))
    page = page.save(initial_credit="500000")
    assert (page.status, OVER in page.text) == (403, True)
    reply = Api(north, "cashier").patch("/products/wallet", {"settings": credit(101)})
    assert (reply.status_code, OVER in reply.json["detail"]) == (403, True)
    refused(north, "cashier", {"products": {"unheld": {"settings": credit(101)}}}, OVER)

    north.apply(entry(north, "products", "wallet", settings=credit(100)), actor="cashier")
    north.apply({"users": {"new": {"group": "g_town"}}}, actor="cashier")
    assert balance_in_units(north, "new") == 100


def test_changing_the_transfer_type_needs_the_right_to_it_and_lowering_needs_none(north):
    wallet = entry(north, "products", "wallet", settings=credit(20, "jackpot"))
    refused(north, "cashier", wallet, NO_RIGHT)
    refused(north, "clerk", entry(north, "products", "wallet", settings=credit(21)), NO_RIGHT)
    assert north.apply(entry(north, "products", "wallet", settings=credit(19)), actor="clerk").edits


def test_one_change_cannot_both_raise_a_limit_and_exceed_it(north):
    lifted = item(north, "transfer_types", "welcome", max_per_payment=800)
    refused(north, "cashier", lifted | {"products": {"big": {"settings": credit(800)}}}, OVER)


@pytest.mark.parametrize("actor", ["clerk", "broker"])
def test_registering_and_activating_pay_a_preset_credit_without_any_right_to_pay(north, actor):
    client, town = session_of(north, actor), north.id("groups", "g_town")
    send(client, "/users/new", username="first", group_id=town, status="active")
    send(client, "/users/new", username="second", group_id=town, status="pending")
    assert (balance_in_units(north, "first"), balance_in_units(north, "second")) == (20, 0)
    send(client, north.url("users", "second", "/status"), status="active")
    assert balance_in_units(north, "second") == 20


def test_picking_a_group_cannot_bypass_a_maximum(north):
    refused(north, "cashier", {"users": {"new": {"group": "g_rich"}}}, OVER)
    north.edit("groups", "g_rich", products=["silver"])
    refused(north, "clerk", {"users": {"new": {"group": "g_rich"}}}, OVER)


@pytest.mark.parametrize(
    ("section", "key", "changes"),
    [
        ("users", "new", {"group": "g_guests", "products": ["silver"]}),
        ("users", "new", {"group": "g_guests", "products": ["silver"], "status": "pending"}),
        ("users", "u_dov", {"products": ["silver"]}),
        ("users", "u_eve", {"products": ["silver"]}),
        ("users", "u_dov", {"group": "g_rich"}),
        ("users", "u_eve", {"group": "g_rich"}),
        ("groups", "g_guests", {"products": ["silver"]}),
        ("groups", "g_rich", {"products": ["gold", "silver"]}),
        ("group_sets", "g_north", {"products": ["basics", "silver"]}),
    ],
)
def test_assigning_and_moving_need_the_right_to_pay_a_credit_whenever_it_is_paid(
    north, section, key, changes
):
    network = entry(north, section, key, **changes)
    refused(north, "cashier", network, f"{OVER}|{NO_RIGHT}")
    refused(north, "clerk", network, NO_RIGHT)


def test_a_product_that_pays_its_holder_nothing_needs_no_right_to_pay(north):
    plan = north.apply(entry(north, "users", "u_ada", products=["gold"]), actor="clerk")
    assert plan.change_id
    assert not plan.consequences


def test_folding_a_product_cannot_grant_a_credit(north):
    url, gold = north.url("products", "local", "/fold"), north.id("products", "gold")
    page = send(session_of(north, "cashier"), url, into=gold)
    assert (page.status, NO_RIGHT in page.text) == (403, True)


def test_an_undo_cannot_bring_back_a_credit(north):
    lowering = north.edit("products", "silver", settings=credit(5)).change_id
    with pytest.raises(Forbidden, match=OVER):
        north.perform(UndoChange(change_id=lowering), "cashier")


def test_credits_and_payments_count_together_against_a_period_maximum(north):
    url = f"/users/bulk?group={north.id('groups', 'g_guests')}"
    bulk = {"action": "assign", "product_id": north.id("products", "nest")}
    north.apply(entry(north, "users", "u_ada", products=["nest"]), actor="cashier")
    page = send(session_of(north, "cashier"), url, **bulk)
    assert (page.status, "120 U in all" in page.text, "60 U is used" in page.text) == (403, 1, 1)
    assert "Max amount per day" in denial(north.pay, None, "u_ada", 91, "bonus", actor="cashier")
    north.pay(None, "u_ada", 31, "bonus", actor="cashier")
    refused(north, "cashier", entry(north, "users", "u_dov", products=["nest"]), "per day")


def test_configuring_users_does_not_extend_whom_one_may_pay(north):
    coast = entry(north, "groups", "g_coast", products=["purse", "nest"])
    refused(north, "configurer", coast, "beyond your reach")


@pytest.mark.parametrize(
    ("paid", "reason"), [(120, None), (121, OVER), (-40, None), (-41, "is 60 U")]
)
def test_a_balance_of_either_sign_is_disposed_of_within_the_limits(north, paid, reason):
    north.apply(item(north, "transfer_types", "dues", max_per_payment=None))
    north.pay(*(("u_ben", None, paid, "dues") if paid > 0 else (None, "u_ben", -paid, "jackpot")))
    north.apply(item(north, "transfer_types", "dues", max_per_payment=60))
    leaving = entry(north, "users", "u_ben", group="g_guests")
    refused(north, "clerk", leaving, "could not make yourself. You need")
    refused(north, "clerk", entry(north, "users", "u_ben", status="removed"), "You need")
    if reason:
        refused(north, "cashier", leaving, reason)
    else:
        north.apply(leaving, actor="cashier")
        assert balance_in_units(north, "u_ben") == 0


@pytest.mark.parametrize(
    ("collection", "key", "fields", "reason"),
    [
        ("account_types", "trading", {"dispose_negative": "jackpot"}, NO_RIGHT),
        ("transfer_types", "bonus", {"from": "vault"}, "redirect it"),
        ("transfer_types", "pocket", {"max_per_payment": 31}, NO_RIGHT),
    ],
)
def test_editing_a_list_cannot_arrange_a_payment_that_the_actor_may_not_make(
    north, collection, key, fields, reason
):
    north.set("purse", **credit(10, "pocket"))
    refused(north, "cashier", item(north, collection, key, **fields), reason)


def test_a_limit_can_be_lowered_on_a_type_that_one_cannot_pay_by(north):
    assert north.apply(
        item(north, "transfer_types", "jackpot", max_per_day=9), actor="cashier"
    ).edits


def test_a_blocker_counts_no_balance_beyond_reach(north):
    north.apply(item(north, "account_types", "trading", dispose_positive=None))
    north.pay(None, "u_gus", 5, "pocket")
    with pytest.raises(Refused, match=r"^Users beyond your reach would lose trading"):
        north.apply(entry(north, "groups", "g_coast", products=[]), actor="configurer")


def test_widening_a_positive_limit_that_cuts_a_credit_down_needs_the_right_to_pay(north):
    north.set("gold", positive_limit=10)
    north.apply({"products": {"purse": {"settings": {"user_account": "trading"}}}})
    clerk, newcomer = Api(north, "clerk"), {"username": "x", "group": "g_rich"}
    for reply in (
        clerk.post("/users", newcomer | {"products": ["purse"]}),
        clerk.post("/users", newcomer | {"products": ["purse"], "status": "pending"}),
        clerk.patch("/products/gold", {"settings": {"positive_limit": "unlimited"}}),
        clerk.call("PUT", "/groups/g_rich/products/purse"),
    ):
        assert_refused(reply, 403, NO_RIGHT)
    assert clerk.post("/users", newcomer).status_code == 201
    assert clerk.call("PUT", "/users/x/products/purse").status_code == 200
    assert balance_in_units(north, "x") == 10
