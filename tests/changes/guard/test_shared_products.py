"""A product held beyond reach cannot be edited, and no reply names or counts hidden entities."""

import re

import pytest

from tests.support.actors import send, session_of
from tests.support.api import Api
from tests.support.commands import deletion
from webapp.changes.problems import Forbidden

SOUTHERN = re.compile(r"g_south|g_coast|g_desert|u_gus|u_hal")
SHARED = "also held beyond your reach"


@pytest.mark.parametrize("key", ["purse", "of_set", "of_empty_group", "of_user", "of_future"])
def test_every_edit_of_a_product_held_beyond_reach_is_refused(north, key):
    api, clerk = Api(north, "clerk"), session_of(north, "clerk")
    # Basics gives five addresses, which masks a second one.
    edits = [{"name": "Other"}, {"description": "New"}, {"channels": ["main"]}]
    replies = [
        api.patch(f"/products/{key}", each) for each in [*edits, {"settings": {"max_addresses": 2}}]
    ]
    replies.append(api.call("DELETE", f"/products/{key}"))
    url = north.url("products", key)
    pages = [
        send(clerk, url, name="Other", key=key),
        send(clerk, f"{url}/delete"),
        send(clerk, f"{url}/fold", into=north.id("products", "silver")),
    ]
    assert {each.status_code for each in replies} | {each.status for each in pages} == {403}
    for text in (each.text for each in (*replies, *pages)):
        assert SHARED in text
        assert not SOUTHERN.search(text)
    assert not clerk.get(url).soup.select("main form[method=post]")
    assert Api(north, "configurer").patch(f"/products/{key}", edits[0]).status_code == 200


def test_deleting_a_list_item_clears_nothing_from_a_product_held_beyond_reach(north):
    north.set("purse", payments_to_system=["dues"])
    north.edit("groups", "g_coast", products=[])
    north.edit("groups", "g_desert", products=["purse"])
    with pytest.raises(Forbidden, match=SHARED):
        north.perform(deletion(north, "transfer_types", "dues"), "cashier")


def test_a_plan_counts_only_the_users_within_reach(north):
    change = {"settings": {"max_addresses": 9}}
    plan = Api(north, "configurer").patch("/products/basics", change, dry_run=1).json
    [gain] = plan["gains"]
    assert (plan["users_affected"], gain["users"]) == (8, 8)
    assert gain["text"].endswith(", and users beyond your reach")
    assert not SOUTHERN.search(str(plan))
    assert (
        Api(north, "root").patch("/products/basics", change, dry_run=1).json["gains"][0]["users"]
        == 10
    )


def test_a_plan_names_no_hidden_group_that_a_setting_lists(north):
    north.edit("group_sets", "g_north", products=[])
    reply = Api(north, "clerk").call("PUT", "/users/u_dov/products/extra", {})
    assert "g_town, groups that you cannot see" in reply.text
    reply = Api(north, "clerk").patch(
        "/products/extra",
        {"settings": {"accessible_groups": "all", "accessible_groups_specific": None}},
    )
    assert reply.status_code == 200
    assert not SOUTHERN.search(reply.text)
    assert "g_coast" in session_of(north, "root").get("/logs/configuration?q=extra").text


def test_the_history_names_no_hidden_group(north):
    north.edit("users", "u_gus", group="g_town", products=[])
    clerk = session_of(north, "clerk")
    assert "a group that you cannot see to g_town" in clerk.get("/logs/users").text
    for url in (
        north.url("users", "u_gus", "/group"),
        north.url("products", "extra", "/history"),
        "/logs/configuration",
    ):
        page = clerk.get(url)
        assert page.status == 200
        assert not re.search("g_south|g_coast|g_desert", page.text)


def test_consequences_are_not_counted_for_a_group_set_partly_beyond_reach(north):
    north.edit("products", "office", settings={"accessible_groups_specific": ["g_town"]})
    change = north.edit("group_sets", "g_north", products=["basics", "nest"]).change_id
    assert "to 6 users" in session_of(north, "root").get(f"/changes/{change}").text
    text = session_of(north, "clerk").get(f"/changes/{change}").text
    assert ("perhaps for users beyond your reach" in text, "6 users" in text) == (True, False)
