"""Whom a preview counts and names when a change sets a start or an end."""

import json

import pytest

from tests.support.actors import history_entries, session_of
from tests.support.api import Api
from tests.support.changes import NEW_YEAR, timed_assignment

END = "2040-01-09T00:00:00Z"
IMAGES_LOST = "Maximum profile images: 20 to 10"


@pytest.fixture(autouse=True)
def new_year(world, clock):
    clock.set(NEW_YEAR)


def bulk_review(world, **period):
    """Reviews assigning Business to North members: bakery holds it permanently, ana does not."""
    url = f"/users/bulk?group={world.id('groups', 'north_members')}"
    product_id = world.id("products", "business")
    return session_of(world, "root").get(url).submit(product_id=product_id, **period)


def users_listed(review, selector, text):
    """The users behind the "Who?" of the line with that text."""
    [show] = [li.button["value"] for li in review.soup.select(selector) if text in li.text]
    data = review.form_data()
    data["show"] = show
    names = review.client.post(review.url, data).texts(".roll span")
    return [name.rstrip(",") for name in names]


def later_users(plan):
    return {each["from"][5:10]: each["users"] for each in plan["later"]}


def test_a_bulk_end_counts_and_names_everyone_who_will_lose_the_product(world):
    review = bulk_review(world, ends="2040-01-09T00:00")
    assert "changes for 2 users. For 1 of them it changes only later." in review.text
    assert f"{IMAGES_LOST}, for 2 users in North members" in " ".join(review.texts(".later li"))
    assert users_listed(review, ".later li", IMAGES_LOST) == ["ana", "bakery"]
    assert users_listed(review, ".lead", "changes for") == ["ana", "bakery"]


def test_a_bulk_start_date_lists_who_loses_the_product_until_then(world):
    review = bulk_review(world, starts="2040-01-02T00:00")
    assert "changes for 2 users. For 1 of them it changes only later." in review.text
    assert users_listed(review, ".lost li", IMAGES_LOST) == ["bakery"]
    assert users_listed(review, ".later li", "Maximum profile images: 10 to 20") == [
        "ana",
        "bakery",
    ]


def test_the_new_end_is_shown_however_many_old_ones_it_replaces(world):
    ending = {
        f"trial{day}": {
            "group": "north_members",
            "products": [timed_assignment("business", f"2040-01-0{day}")],
        }
        for day in range(2, 8)
    }
    world.apply({"users": ending})
    review = bulk_review(world, ends="2040-01-09T00:00")
    assert "changes for 8 users. For 7 of them it changes only later." in review.text
    assert f"{IMAGES_LOST}, for 8 users" in review.text


@pytest.mark.parametrize(
    ("holder", "period", "counts", "later"),
    [
        ("users/bakery", {"ends": END}, (1, 1), {"01-09": 1}),
        ("users/ana", {"ends": END}, (1, 0), {"01-09": 1}),
        ("users/ana", {"starts": "2040-01-02", "ends": END}, (1, 1), {"01-02": 1, "01-09": 1}),
        # bakery keeps it, as an individual product.
        ("groups/north_members", {"ends": END}, (1, 0), {"01-09": 1}),
        ("group-sets/north", {"starts": "2040-01-02"}, (2, 2), {"01-02": 2}),
    ],
)
def test_the_json_plan_of_one_assignment(world, holder, period, counts, later):
    root = Api(world, "root")
    plan = root.call("PUT", f"/{holder}/products/business", period, dry_run=True).json
    assert (plan["users_affected"], plan["users_affected_only_later"]) == counts
    assert later_users(plan) == later


def test_nobody_is_counted_who_keeps_the_product_by_another_route(world):
    world.edit("groups", "north_members", products=["trading_account", "business"])
    root = Api(world, "root")
    plan = root.call("PUT", "/users/bakery/products/business", {"ends": END}, dry_run=True).json
    assert (plan["users_affected"], plan["later"]) == (0, [])


def test_the_command_line_counts_a_groups_new_end(world):
    group = world.exported()["groups"]["south_members"]
    group["products"] = [timed_assignment("basics", END), "time_account"]
    file = json.dumps({"format": 1, "groups": {"south_members": group}})
    printed = world.run("plan", "-", input=file).stdout
    assert "changes for 1 user.\nFor 1 of them it changes only later." in printed
    plan = json.loads(world.run("plan", "-", "--json", input=file).stdout)
    assert (plan["users_affected"], later_users(plan)) == (1, {"01-09": 1})


def test_a_changed_period_shows_the_new_period_and_then_the_old(world):
    words = "until 2040-01-09 00:00 UTC (was: always)"
    review = bulk_review(world, ends="2040-01-09T00:00")
    assert f"Period of Business: {words}" in review.text
    review.confirm()
    assert words in history_entries(review.client, world.url("users", "bakery", "/history"))[0]
