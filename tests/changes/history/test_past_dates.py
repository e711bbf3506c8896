"""A user's active product on an earlier date."""

import pytest

from tests.support.actors import session_of
from tests.support.changes import NEW_YEAR, entity, timed_assignment
from webapp.changes.commands.products import DeleteProduct


@pytest.fixture
def active_page_on(world, clock):
    clock.set(NEW_YEAR)

    def on(day, user="sol", by="root"):
        return session_of(world, by).get(world.url("users", user, f"/active?on={day}"))

    return on


def max_images_shown(page):
    return page.texts("#right-max_profile_images .value")


def test_an_earlier_date_ignores_later_edits_assignments_and_deletions(
    world, clock, active_page_on
):
    world.edit("products", "basics", settings={"max_profile_images": 12})
    clock.advance(days=1)
    world.edit("users", "sol", products=["business"])
    clock.advance(days=1)
    business = entity(world, "products", "business")
    world.perform(DeleteProduct(product_id=business.id))
    world.run("token", "create", "shop")
    days = ["2039-12-31", "2040-01-01", "2040-01-02", "2040-01-03"]
    assert [max_images_shown(active_page_on(day)) for day in days] == [
        ["10"],
        ["12"],
        ["20"],
        ["12"],
    ]
    assert "Business (individual)" in active_page_on("2040-01-02").text


def test_a_timed_assignment_counts_during_its_period_even_if_recorded_late(
    world, clock, active_page_on
):
    world.edit(
        "users", "sol", products=[timed_assignment("business", "2040-01-04", starts="2040-01-03")]
    )
    clock.advance(days=9)
    world.run("run-due")
    assert [max_images_shown(active_page_on(f"2040-01-0{day}")) for day in (2, 3, 4)] == [
        ["10"],
        ["20"],
        ["10"],
    ]


def test_before_registration_and_in_a_group_beyond_reach_nothing_is_shown(world, active_page_on):
    world.edit("users", "sol", group="north_members")
    world.apply({"users": {"pia": {"group": "north_members"}}})
    assert "had not been registered" in active_page_on("2039-12-31", "pia").text
    hidden = active_page_on("2039-12-31", by="olga")
    assert ("beyond your reach" in hidden.text, max_images_shown(hidden)) == (True, [])
    assert max_images_shown(active_page_on("2040-01-01", by="olga")) == ["10"]
