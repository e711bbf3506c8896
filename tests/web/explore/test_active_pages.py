"""The active product of a user, a group and a group set."""

import pytest


def value(page, key):
    return " ".join(page.texts(f"#right-{key} summary .value"))


def test_a_value_names_its_source_shows_the_others_and_links_to_the_editor(world, root):
    page = root.get(world.url("users", "bakery", "/active"))
    assert page.texts("#right-max_profile_images li") == [
        "Decides Business (individual): 20",
        "Overridden Basics (group set North): 10",
    ]
    assert page.soup.select_one("#right-max_profile_images li a")["href"] == world.url(
        "products", "business", "/settings/general#row-max_profile_images"
    )


def test_settings_can_be_searched_and_ungranted_ones_shown(world, root):
    page = root.get(world.url("users", "ana", "/active?q=maximum addresses"))
    assert value(page, "max_addresses") == value(page, "view_ads") == ""
    assert value(page.submit("Search", all=1), "max_addresses") == "0"


def test_a_limited_product_counts_once_its_channel_is_chosen(world, root):
    page = root.get(world.url("users", "bakery", "/active"))
    assert "Statements" not in value(page, "custom_web_services")
    page = page.submit("Search", channel=world.id("channels", "mobile"))
    assert value(page, "custom_web_services") == "Statements"


def test_a_groups_active_product_leaves_out_individual_products(world, root):
    page = root.get(world.url("groups", "north_members", "/active"))
    assert value(page, "max_profile_images") == "10"
    assert value(page, "accessible_groups") == "North members"


def test_a_group_sets_active_product_is_shown_for_a_chosen_role(world, root):
    page = root.get(world.url("groups", "north", "/active"))
    assert (value(page, "accessible_groups"), value(page, "max_profile_images")) == (
        "Own group",
        "10",
    )
    assert value(page.submit("Search", role="broker"), "max_profile_images") == "15"


def test_searching_a_group_that_is_not_accessible_is_explained(world, root):
    south = {"search_groups": "specific", "search_groups_specific": ["south_members"]}
    world.edit("products", "basics", settings=south)
    explained = value(root.get(world.url("users", "ana", "/active")), "search_groups")
    assert "No effect on South members" in explained
    assert "Accessible user groups" in explained


@pytest.mark.parametrize("username", ["root", "olga"])
def test_the_number_of_queries_does_not_grow_with_the_network(world, username):
    client = world.log_in(username)
    urls = [
        world.url("users", "ana", "/active"),
        world.url("users", "ana", "/products"),
        world.url("products", "business", "/settings/accessibility"),
        "/products",
        "/groups",
    ]

    def counts():
        client.get("/")
        found = {}
        for url in urls:
            with world.queries() as statements:
                assert client.http.get(url).status_code == 200
            found[url] = len(statements)
        return found

    before, names = counts(), [f"n{number}" for number in range(1000)]
    world.apply(
        {
            "products": {name: {"settings": {"max_ads": 1}} for name in names},
            "groups": {name: {"group_set": "north"} for name in names},
            "users": {"ana": {"group": "north_members", "products": names[:100]}},
        }
    )
    assert counts() == before
    assert client.get(urls[2]).html.count("<input") < 500


def test_the_active_product_page_defaults_to_the_main_channel(world, root):
    world.edit("products", "business", channels=["main"])
    page = root.get(world.url("users", "bakery", "/active"))
    assert "20" in page.texts("#right-max_profile_images .value")
    unnamed = root.get(page.url + "?channel=none")
    assert unnamed.texts("#right-max_profile_images .value")[0].startswith("10")


def test_a_disabled_item_is_marked(world, root):
    world.apply("lists: {transfer_types: {swap: {from: time, to: time, enabled: false}}}")
    assert "Disabled: swap." in root.get(world.url("users", "sol", "/active")).text
