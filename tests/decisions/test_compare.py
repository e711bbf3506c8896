"""Comparing two products, groups or users, and the overview."""

from itertools import permutations

import pytest

from tests.support.actors import log_in_new_actor, session_of
from tests.support.changes import timed_assignment
from tests.support.networks import full_network
from webapp.decisions.comparison import compare
from webapp.network.snapshot import current_network

SAME, WIDER, NARROWER, NEITHER = "The same", "Wider", "Narrower", "Neither is wider"


def compared(world, client, first, second):
    def side(name, key):
        collection, _, key = key.rpartition(":")
        return f"{name}={world.id(collection, key)}" if collection else f"{name}_user={key}"

    return client.get(f"/compare?{side('a', first)}&{side('b', second)}")


def verdict(page):
    return "".join(page.texts("#verdict")).partition(":")[0]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({"max_profile_images": 5}, {"max_profile_images": 5}, SAME),
        ({"max_profile_images": "unlimited"}, {"max_profile_images": 5}, WIDER),
        ({}, {"user_account": "time"}, NARROWER),
        ({"agreements": ["terms"]}, {}, NARROWER),
        ({"view_ads": True}, {"max_profile_images": 5}, NEITHER),
    ],
)
def test_comparing_two_products_gives_the_expected_verdict(world, root, first, second, expected):
    world.apply({"products": {"one": {"settings": first}, "two": {"settings": second}}})
    assert verdict(compared(world, root, "products:one", "products:two")) == expected


def test_a_product_limited_to_a_channel_is_narrower(world, root):
    world.apply({"products": {"all": {"settings": {"custom_web_services": ["statements"]}}}})
    page = compared(world, root, "products:mobile_extras", "products:all")
    assert (verdict(page), "except with Mobile" in page.text) == (NARROWER, True)


def test_users_and_groups_are_shown_side_by_side(world, root):
    assert verdict(compared(world, root, "ana", "groups:north_members")) == SAME
    rows = compared(world, root, "ana", "bakery").texts("tbody tr")
    assert "Maximum profile images 10 20 (allows more)" in rows


def test_products_of_any_two_types_compare_both_ways(empty):
    empty.apply(full_network())
    with empty.app.app_context():
        network = current_network()
        assert len(network.products) == 3
        for pair in permutations(map(network.resolve_product, network.products), 2):
            answer, lines = compare(*pair)
            assert answer == "neither"
            assert lines
            assert all(line.first != line.second for line in lines)


def test_nothing_beyond_reach_is_compared(world):
    tess = log_in_new_actor(world, {"user_view_permissions": True})
    assert verdict(compared(world, tess, "ana", "groups:north_members")) == SAME
    for hidden in ("sol", "groups:south_members", "products:business"):
        page = compared(world, tess, "ana", hidden)
        assert page.status == 200
        assert (verdict(page), "South members" in page.text) == ("", False)


def marks(page):
    products = page.texts("thead th")
    return {
        (row.th.text, product): cell.span["title"]
        for row in page.soup.select("tbody tr")
        for product, cell in zip(products, row.select("td"), strict=True)
        if cell.span
    }


def test_the_overview_distinguishes_assigned_inherited_and_timed_products(world):
    world.edit("groups", "north_brokers", products=[timed_assignment("business", "2090-01-01")])
    found = marks(session_of(world, "root").get("/overview"))
    assert found["North", "Basics"] == found["South members", "Basics"] == "Assigned"
    assert found["North brokers", "Brokering"] == "From the group set"
    assert found["North brokers", "Business"].startswith("Assigned until 2090-01-01")
    assert ("North members", "Brokering") not in found


def test_the_overview_shows_only_groups_and_products_within_reach(world):
    page = log_in_new_actor(world, {"product_management": {"basics": ["view"]}}).get("/overview")
    assert page.texts("thead th") == ["Basics"]
    assert page.texts("tbody th") == ["North", "North brokers", "North members"]
