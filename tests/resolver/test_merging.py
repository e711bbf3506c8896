"""Particular rules of the merge, each with values worked out from the rule."""

import pytest

from tests.support.networks import skeleton
from webapp.network.snapshot import current_network


def active_product_with(empty, *settings, **limits):
    """The active product of a farmer who holds one product for each set of settings."""
    products = {f"p{n}": {"settings": each} | limits for n, each in enumerate(settings)}
    user = {"group": "farmers", "products": list(products)}
    empty.apply(skeleton() | {"products": products, "users": {"fay": user}})
    return empty.active("fay")


@pytest.mark.parametrize(
    ("values", "merged"),
    [(["unlimited", 5], "unlimited"), ([0, 5], 5), ([None, 5], 5), ([None, 0], 0)],
)
def test_unlimited_zero_and_blank_are_stored_and_merged_differently(empty, values, merged):
    active = active_product_with(empty, *({"max_ads": value} for value in values))
    assert active["settings"]["max_ads"] == merged
    products = empty.exported()["products"].values()
    assert [each.get("settings", {}).get("max_ads") for each in products] == values


@pytest.mark.parametrize(("other", "merged"), [(0, "5.00"), (None, "unlimited")])
def test_a_blank_positive_limit_overrides_another_but_zero_does_not(empty, other, merged):
    products = ({"user_account": "trading", "positive_limit": each} for each in (5, other))
    assert active_product_with(empty, *products)["accounts"]["trading"]["positive_limit"] == merged


def test_an_account_from_a_product_for_another_channel_is_owned_but_unusable(empty):
    settings = {"user_account": "trading", "negative_limit": -7, "payments_to_users": ["trade"]}
    account = active_product_with(empty, settings, channels=["mobile"])["accounts"]["trading"]
    assert account["negative_limit"] == "7.00"
    assert (account["account_visibility"], account["payments_to_users"]) == ("never", [])


def test_a_group_set_in_a_list_includes_groups_that_join_later(empty):
    active_product_with(
        empty, {"accessible_groups": "specific", "accessible_groups_specific": ["south"]}
    )
    empty.apply({"groups": {"bakers": {"group_set": "south"}}})
    assert empty.active("fay")["settings"]["accessible_groups"] == ["bakers", "traders"]


def test_network_administrators_hold_list_items_added_later(world):
    world.apply({"lists": {"message_categories": {"support": {}}}})
    assert world.active("root")["settings"]["view_system_messages"] == ["support"]


def test_status_does_not_alter_the_merge(world):
    before = world.active("bakery")
    world.edit("users", "bakery", status="blocked")
    assert world.active("bakery") == before


@pytest.mark.parametrize(
    ("key", "sources"),
    [
        ("max_profile_images", [("business", True), ("basics", False)]),
        ("agreements", [("basics", True), ("business", True)]),
        ("ads_require_authorization", [("business", True), ("basics", False)]),
        ("max_addresses", []),
    ],
)
def test_an_explanation_lists_the_deciding_products_first(world, key, sources):
    cohort = world.user("bakery").cohort
    with world.app.app_context():
        explained = current_network().active(cohort).explain(key)
    assert [
        (each.assigned_product.source.key, each.decides) for each in explained.sources
    ] == sources
