"""Why a user lacks a right, and what would grant it."""

import pytest

from tests.support.actors import log_in_new_actor
from tests.support.changes import max_images, timed_assignment
from webapp.changes.commands.limits import SetPersonalLimits


def why(world, client, query, user="ana"):
    return client.get(world.url("users", user, f"/why?{query}"))


@pytest.mark.parametrize(
    ("user", "query", "cause", "products"),
    [
        ("ana", "key=max_profile_images&item=11", "over the limit", ["Business"]),
        ("ana", "key=user_account&item=time", "gives that account", ["Time account"]),
        ("ana", "key=search_groups&item=south_members", "group accessible", ["Business"]),
        ("bakery", "key=custom_web_services", "not on this channel", []),
        ("bruno", "key=payments_to_users&item=swap", "does not own", ["Time account"]),
    ],
)
def test_the_page_shows_the_cause_and_the_products_that_would_grant_the_right(
    world, root, user, query, cause, products
):
    page = why(world, root, query, user)
    assert cause in page.texts("#results .warning")[0]
    assert page.texts("#results td:first-child") == products


def test_a_status_and_a_period_are_causes(world, root):
    world.edit("users", "sol", status="blocked")
    world.edit(
        "users", "ana", products=[timed_assignment("business", "2090-02-01", starts="2090-01-01")]
    )
    assert "The user is blocked" in why(world, root, "key=publish_ads", "sol").text
    assert "Business from 2090-01-01" in why(world, root, "key=max_ads&item=9").text


def test_a_suggestion_is_assigned_through_the_review(world, root):
    why(world, root, "key=max_profile_images&item=11").submit("Assign").confirm()
    assert max_images(world, "ana") == 20
    assert "Business (individual)" in why(world, root, "key=max_profile_images&item=11").text


def test_the_page_shows_only_users_and_products_within_reach(world):
    tess = log_in_new_actor(world, {"user_view_permissions": True})
    page = why(world, tess, "key=max_profile_images&item=11")
    assert "Only products that you may not see" in page.text
    assert "Business" not in page.text
    assert why(world, tess, "key=publish_ads", "sol").status == 404


def test_a_personal_limit_is_mentioned(world, root):
    ana, account = world.user("ana"), world.id("account_types", "trading")
    world.perform(
        SetPersonalLimits(user_id=ana.id, account_type_id=account, limits={"max_per_day": "80"})
    )
    assert "a personal limit of 80.00" in why(world, root, "key=max_per_day&item=70").text


def test_a_personal_limit_capped_by_products_is_shown_at_its_effective_value(world, root):
    ana, account = world.user("ana"), world.id("account_types", "trading")
    settings = {"user_account": "trading", "max_personal_negative_limit": 90_000}
    world.apply({"products": {"wide": {"name": "Wide", "settings": settings}}})
    world.edit("users", "ana", products=["wide"])
    world.perform(
        SetPersonalLimits(
            user_id=ana.id, account_type_id=account, limits={"negative_limit": "80000"}
        )
    )
    assert "takes the place" in why(world, root, "key=negative_limit&item=1").text
    world.edit("products", "wide", settings={"max_personal_negative_limit": 70_000})
    text = why(world, root, "key=negative_limit&item=1").text
    assert "is −70,000.00 U. The personal limit of −80,000.00 U is cut down" in text


def test_no_product_is_suggested_for_a_right_that_the_role_cannot_hold(world, root):
    text = why(world, root, "key=user_view_permissions").text
    assert ("No member can hold" in text, "Products that would" in text) == (True, False)
