"""A token that acts as a user learns and changes nothing beyond that user's rights."""

import re

import pytest

from tests.support.actors import EVERYONE, create_actor
from tests.support.api import Api, question
from tests.support.refusals import assert_refused

MOVER = {"user_change_group": "manage", "user_configuration": "manage"} | EVERYONE
REACHED = {"ana": [], "bruno": ["ana"], "olga": ["ana", "bakery", "bruno"]}


# Without its required fields, a call is refused before the user is looked up.
BODIES = {
    "ads": {"title": "Bicycle"},
    "cards": {"token_type": "card", "number": "1"},
    "commissions": {"broker": "bruno", "transfer_type": "trade", "rate": "1"},
    "delivery-methods": {"name": "Post"},
    "orders": {"article": 1},
}


@pytest.mark.parametrize("username", REACHED)
def test_a_user_beyond_reach_looks_like_an_unknown_user_on_every_route(world, username):
    api, before = Api(world, username), world.export()
    assert api.every("/users", "username") == REACHED[username]
    values = {"product": "business", "broker": "bruno", "account_type": "time", "number": "1"}
    calls = [
        (method, path.removeprefix("/api/v1"))
        for path, methods in api.read("/openapi.json")["paths"].items()
        for method in methods
        if "{username}" in path
    ]
    assert len(calls) > 20
    for method, path in calls:
        body = BODIES.get(path.rpartition("/")[2]) if method == "post" else None
        stranger, nobody = (
            api.call(method, path.format(username=name, **values), body, {"If-Match": "*"})
            for name in ("sol", "los")
        )
        assert_refused(stranger, 404, "“sol”")
        assert stranger.text == nobody.text.replace("los", "sol")
    assert world.export() == before


@pytest.mark.parametrize("username", REACHED)
def test_decisions_are_only_about_oneself_and_those_within_reach(world, username):
    api = Api(world, username)
    assert api.verdict("sol", "view_ads") == "unknown_subject"
    assert api.verdict("ana", "view_ads") == "granted"
    results = api.access("search/subject", question("", "view_ads")).json["results"]
    assert {each["id"] for each in results} == {username, *REACHED[username]} - {"olga"}
    assert api.access("search/resource", question("sol", "view_ads")).json["results"] == []
    stranger, nobody = (
        api.access("evaluation", question(username, "user_view_permissions", over=name)).json
        for name in ("sol", "los")
    )
    assert stranger == nobody


def test_a_broker_may_still_ask_about_viewing_anyones_ads(world):
    create_actor(world, {"user_ads": "manage"}, "broker")
    api = Api(world, "tess")
    assert api.verdict("tess", "user_ads", "view", over="sol") == "granted"
    assert api.verdict("tess", "user_ads", "manage", over="sol") == "unknown_user"


def test_a_denial_suggests_no_group_or_product_to_a_member(world):
    api = Api(world, "ana")
    for asked in [("search_groups", "use", "south"), ("product_management", "view", "audit")]:
        text = api.access("evaluation", question("ana", *asked)).text
        assert "unknown_item" in text
        assert not re.search("south_members|auditing", text)


@pytest.mark.parametrize("username", ["ana", "bruno"])
def test_members_and_brokers_neither_see_nor_change_the_configuration(world, username):
    api, before = Api(world, username), world.export()
    for path in ("/products", "/groups", "/group-sets", "/system-accounts"):
        assert api.read(path)["items"] == []
    refused = [
        *(
            api.post(path, {"key": key})
            for path in ("/products", "/groups")
            for key in ("basics", "north")
        ),
        api.post("/users", {"username": "sol", "group": "north_members"}),
        api.post("/changes", {"format": 1}),
        api.post("/changes/1/undo"),
        api.patch("/users/ana", {"username": "sol"}),
        *(
            api.patch(f"/users/{name}", body)
            for name in ("ana", username)
            for body in (
                {"group": "network_admins"},
                {"products": ["business"]},
                {"status": "blocked"},
            )
        ),
        api.call("DELETE", "/users/ana"),
        api.call("PATCH", "/users/ana/accounts/trading/limits", {"max_per_day": "unlimited"}),
    ]
    assert [reply.status_code for reply in refused] == [403] * len(refused)
    assert world.export() == before


def test_a_hidden_field_is_not_shown_and_cannot_be_guessed(world):
    world.edit("users", "ana", email="ana@example.org", profile={"website": "example.org"})
    create_actor(world, {}, "broker")
    api = Api(world, "tess")
    assert set(api.read("/users/ana")) == {"username", "version", "status", "profile"}
    assert api.read("/users/ana")["profile"] == {}
    assert api.get("/users/ana/active-product").status_code == 403
    for field, right, wrong in [
        ("email", "ana@example.org", "b@example.org"),
        ("group", "north_members", "south_members"),
        ("profile", {"website": "example.org"}, {"website": "example.com"}),
        ("products", [], ["business"]),
    ]:
        first, second = (
            api.patch("/users/ana", {field: each}, dry_run=1) for each in (right, wrong)
        )
        assert (first.status_code, first.text) == (403, second.text)


def test_an_administrator_changes_what_they_may_and_keeps_what_they_do_not_see(world):
    create_actor(world, {"product_management": {"business": ["view", "manage"]}})
    api = Api(world, "tess")
    assert api.every("/products", "key") == ["business"]
    assert api.every("/groups", "key") == ["north_brokers", "north_members"]
    assert api.read("/groups/north_members")["products"] == []
    assert api.read("/products/business")["settings"].get("accessible_groups_specific", []) == []

    assert api.patch("/products/business", {"settings": {"max_ads": 9}}).status_code == 200
    assert api.patch("/groups/north_members", {"products": ["business"]}).status_code == 200
    assert_refused(
        api.patch("/groups/north_members", {"name": "Mine"}), 403, "User configuration: Manage"
    )
    network = world.exported()
    assert network["groups"]["north_members"]["products"] == ["business", "trading_account"]
    assert network["products"]["business"]["settings"]["accessible_groups_specific"] == [
        "south_members"
    ]


def test_nobody_grants_powers_that_they_lack(world):
    create_actor(world, MOVER)
    world.apply({"users": {"rita": {"group": "network_admins"}}})
    api, before = Api(world, "tess"), world.export()
    stronger = {"system_configuration": "manage"}
    for query in ({}, {"dry_run": 1}):
        refused = [
            api.patch("/users/tess", {"group": "network_admins"}, **query),
            api.patch("/users/tess", {"group": "north_office"}, **query),
            api.patch("/products/tess_rights", {"settings": stronger}, **query),
            api.patch("/groups/tess_group", {"settings": stronger}, **query),
            api.call("PUT", "/groups/tess_group/products/auditing", **query),
            api.post(
                "/products", {"key": "p", "type": "administrator", "settings": stronger}, **query
            ),
        ]
        for reply in refused:
            assert_refused(reply, 403, "powers that you lack")
        demotion = api.patch("/users/root", {"group": "tess_group"}, **query)
        assert_refused(demotion, 403, "Only a network administrator")
    assert world.export() == before
    assert api.patch("/users/bakery", {"group": "south_members"}).status_code == 200


def test_a_broker_registers_their_own_members_in_their_groups_only(world):
    create_actor(world, {"user_register_groups": ["north_members"]}, "broker")
    api, new = Api(world, "tess"), {"username": "new", "group": "north_members"}
    for more, reason in (
        ({"group": "south_members"}, "register users in that group"),
        ({"products": ["business"]}, "remove individual products"),
        ({"brokers": ["bruno"]}, "User brokers: Manage"),
    ):
        assert_refused(api.post("/users", new | more), 403, reason)
    assert api.post("/users", new).status_code == 201
    assert api.every("/users", "username") == ["ana", "new"]
