"""Changing all matches of a search, and folding one product into another."""

import pytest

from tests.support.actors import EVERYONE, log_in_new_actor, send, session_of
from tests.support.changes import BULK, max_images, products_of, timed_assignment
from tests.support.refusals import assert_refused

MOVING = BULK | {"user_change_group": "manage"}


def bulk(world, client, action, key, query="", **more):
    name, collection = ("group_id", "groups") if action == "move" else ("product_id", "products")
    return send(
        client, f"/users/bulk?{query}", action=action, **{name: world.id(collection, key)}, **more
    )


def fold(world, client, source, target, **more):
    url = world.url("products", source, "/fold")
    return send(client, url, into=world.id("products", target), **more)


def test_the_matches_of_a_search_are_changed_as_one_previewed_change(world, root):
    export, north = world.export(), world.id("groups", "north")
    form = root.get(f"/users?group={north}").click("Change all matches")
    assert form.texts("h1") == ["Change 3 users at once"]
    review = form.submit(product_id=world.id("products", "business"))
    assert "changes for 2 users" in review.text
    review.confirm()
    assert [max_images(world, name) for name in ("ana", "bruno", "sol")] == [20, 20, 10]
    world.run("undo", "--yes")
    assert world.export() == export


def test_users_who_cannot_hold_the_product_are_skipped_and_counted(world, root):
    data = {"action": "assign", "product_id": world.id("products", "brokering")}
    assert "Left out: 5 users" in root.post("/users/bulk", data).text


def test_assigning_for_a_time_and_unassigning_by_text(world, root):
    bulk(world, root, "assign", "business", "q=sol", ends="2090-01-01T00:00")
    bulk(world, root, "unassign", "business", "q=bakery")
    assert products_of(world, "sol") == [timed_assignment("business", "2090-01-01T00:00:00Z")]
    assert "business" not in products_of(world, "bakery")


def test_a_text_search_across_several_groups_changes_every_match(world, root):
    groups = {"pia_north": "north_members", "pia_south": "south_members"}
    world.apply({"users": {name: {"group": group} for name, group in groups.items()}})
    bulk(world, root, "assign", "business", "q=pia&status=active")
    assert [products_of(world, name) for name in (*groups, "sol")] == [["business"]] * 2 + [[]]


def test_a_broker_and_their_members_move_together(world, root):
    world.apply({"users": {"bea": {"group": "north_brokers", "brokers": ["bruno"]}}})
    bulk(world, root, "move", "south_members", f"group={world.id('groups', 'north')}")
    users = [world.user(name) for name in ("ana", "bea", "bruno")]
    assert {(u.group_id, u.brokers) for u in users} == {(world.id("groups", "south_members"), ())}


def test_a_bulk_change_needs_the_permission_and_stays_within_the_actors_reach(world):
    assert_refused(
        bulk(world, session_of(world, "olga"), "assign", "business"), 403, "Bulk actions"
    )
    tess = log_in_new_actor(world, MOVING | {"user_individual_products": ["business"]})
    assert_refused(bulk(world, tess, "assign", "mobile_extras"), 422, "Product: Choose one")
    assert_refused(bulk(world, tess, "move", "south_members"), 422, "Group: Choose one")
    bulk(world, tess, "assign", "business")
    assert (products_of(world, "ana"), products_of(world, "sol")) == (["business"], [])


@pytest.mark.parametrize(
    ("group", "query"),
    [("north_office", "q=ana"), ("network_admins", "q=tess"), ("south_members", "q=olga")],
)
def test_a_bulk_move_neither_grants_nor_takes_over_powers(world, group, query):
    tess, export = log_in_new_actor(world, MOVING | EVERYONE), world.export()
    assert_refused(bulk(world, tess, "move", group, query), 403, "powers that you lack")
    assert world.export() == export


def test_a_stronger_administrator_group_is_left_out_with_the_reason(world):
    page = log_in_new_actor(world, MOVING | EVERYONE).get("/users/bulk?q=ana")
    offered = page.values("[name=group_id] option")
    assert str(world.id("groups", "south_members")) in offered
    assert str(world.id("groups", "north_office")) not in offered
    assert "hold powers that you lack" in page.html


def test_the_last_network_administrator_survives_a_bulk_change(world, root):
    assert "must remain" in bulk(world, root, "move", "south_members").text


@pytest.mark.parametrize(("with_settings", "images"), [({"with_settings": "y"}, 20), ({}, 10)])
def test_folding_a_product_transfers_every_assignment(world, root, with_settings, images):
    world.apply({"products": {"plus": {}}})
    world.edit("groups", "north_brokers", products=[timed_assignment("business", "2090-01-01")])
    fold(world, root, "business", "plus", **with_settings)
    assert "business" not in world.exported()["products"]
    assert "plus" in products_of(world, "bakery")
    assert products_of(world, "north_brokers", "groups") == [
        timed_assignment("plus", "2090-01-01T00:00:00Z")
    ]
    assert max_images(world, "bakery") == images


def test_folding_needs_the_same_product_type_and_account(world, root):
    assert "no other product" in root.get(world.url("products", "time_account", "/fold")).text
    assert_refused(fold(world, root, "business", "brokering"), 422, "Fold into: Choose one")
    assert_refused(fold(world, root, "time_account", "trading_account"), 422, "no other product")


def test_folding_does_not_change_holders_beyond_the_actors_reach(world):
    world.edit("users", "sol", products=["mobile_extras"])
    rights = {
        "accessible_groups_products": "manage",
        "accessible_admin_groups": "all",
        "user_individual_products": ["business", "mobile_extras"],
    }
    tess = log_in_new_actor(world, BULK | rights)
    assert "beyond your reach" in fold(world, tess, "mobile_extras", "business").text
    world.edit("users", "sol", products=[])
    fold(world, tess, "mobile_extras", "business")
    assert "mobile_extras" not in world.exported()["products"]
