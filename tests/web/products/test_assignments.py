"""The products tab of group sets, groups and users."""

import pytest

from tests.support.refusals import assert_refused


def test_inherited_products_are_shown_with_their_level(world, root):
    page = root.get(world.url("users", "ana", "/products"))
    rows = page.texts("tbody tr")
    assert rows[0] == "Basics Member Group set North Inherited"
    assert "does not count" in rows[1]
    assert rows[2] == "Trading account Member Group North members Inherited"


@pytest.mark.parametrize(
    ("collection", "key"), [("groups", "north"), ("groups", "north_members"), ("users", "ana")]
)
def test_a_product_is_assigned_and_unassigned_at_each_level(world, root, collection, key):
    tab = root.get(world.url(collection, key, "/products"))
    tab = tab.save(product=world.id("products", "business"))
    assert "business" in world.active("ana")["products"]
    assert "Business is unassigned" in tab.save("Unassign Business").text
    assert "business" not in world.active("ana")["products"]


@pytest.mark.parametrize(("collection", "key"), [("groups", "north_members"), ("users", "ana")])
def test_an_inherited_product_cannot_be_unassigned_below_its_level(world, root, collection, key):
    page = root.post(
        world.url(collection, key, "/products"), {"unassign": world.id("products", "basics")}
    )
    assert_refused(page, 409, "group set")
    assert "basics" in world.active("ana")["products"]


@pytest.mark.parametrize(
    ("collection", "key", "product"),
    [
        ("groups", "south_members", "brokering"),
        ("groups", "north", "auditing"),
        ("groups", "north_office", "basics"),
        ("users", "sol", "brokering"),
        ("users", "olga", "auditing"),
    ],
)
def test_a_product_of_the_wrong_type_is_refused(world, root, collection, key, product):
    before = world.export()
    page = root.post(
        world.url(collection, key, "/products"), {"product": world.id("products", product)}
    )
    assert_refused(page, 422, "Choose one of the options")
    assert world.export() == before


def test_unassigning_one_of_two_routes_keeps_the_right_and_the_account(world, root):
    before = world.active("ana")
    tab = root.get(world.url("users", "ana", "/products"))
    tab = tab.save(product=world.id("products", "trading_account"))
    assert tab.texts("tbody td:nth-child(3)")[-2:] == ["Group North members", "Individual"]
    active = root.get(world.url("users", "ana", "/active"))
    assert "Trading account (group North members, individual)" in active.text

    assert "is unassigned" in tab.save("Unassign Trading account").text
    assert world.active("ana") == before
