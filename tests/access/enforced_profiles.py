"""Profile fields, privacy, the user search and the directory, on the example network."""

from tests.access.attempts import finds, opens, posts
from tests.access.enforced import ADMIN, ANA, NORTH_MEMBERS, Case, cell, levels
from tests.support.actors import searched_usernames, send, session_of
from tests.support.profiles import SEARCHABLE, field_name, listed_members

ON_THE_EXAMPLE = True
MEMBER = ("member",)
EDITABLE = ["enabled", "visible", "editable"]
MAY_HIDE = {"my_profile_fields": {"website": [*EDITABLE, "manage_privacy"]}}
SEARCHES = {"accessible_groups": "all", "search_groups": "all"}
FILTERS_BY_GROUP = SEARCHES | {"group_visibility": "group"}
SEES_WEBSITES = {"user_profile_fields": {"website": ["visible"]}}


def add_website(world, **more):
    world.edit("products", "basics", settings=MAY_HIDE)
    world.edit("users", "ana", profile={"website": "loaf.example"}, **more)


def add_private_website(world):
    add_website(world, private_fields=["website"])


def add_neighbours(world):
    """Puts nina in the group of tess, and that group in ana's group set."""
    world.edit("groups", "tess_group", group_set="north")
    world.edit("products", "basics", settings={"search_groups": None, "agreements": None})
    world.apply({"users": {"nina": {"group": "tess_group"}}})


def lists(username, query=""):
    def attempt(world, client):
        is_open = client.get("/me/people").status == 200
        return is_open and username in listed_members(client, query)

    return attempt


def lists_neighbour(username):
    def attempt(world, client):
        add_neighbours(world)
        return lists(username)(world, client)

    return attempt


def starts_with(*usernames):
    def attempt(world, client):
        add_neighbours(world)
        return listed_members(client) == list(usernames)

    return attempt


def filters_by_website(search):
    return lambda world, client: search(client, f"{field_name(world, 'website')}=loaf") == ["ana"]


def has_simple_filter(url):
    return lambda world, client: client.get(url).has(".filters:not(details *) > * > [name^=field_]")


def shows_own_website_to_managers(world, client):
    world.edit("users", "tess", profile={"website": "loaf.example"})
    return "loaf.example" in session_of(world, "root").get(world.url("users", "tess")).html


def hides_website(username):
    def attempt(world, client):
        url = "/me/privacy" if username == "tess" else world.url("users", username, "/privacy")
        send(client, url, **{f"private_{world.id('profile_fields', 'website')}": "true"})
        return bool(world.user(username).private_fields)

    return attempt


def saves_own(key):
    def attempt(world, client):
        send(client, "/me", **{field_name(world, key): "12"})
        return bool(world.user("tess").profile)

    return attempt


def maximum_for(key):
    return [Case(1, saves_own(key), 0, {"my_profile_fields": {key: EDITABLE}}, MEMBER)]


def with_website(case, **changes):
    return case._replace(prepare=add_website, **changes)


def in_directory(column, attempt, *held):
    beside = SEARCHES | {"view_profile_groups": "all"}
    return with_website(cell("website", column, attempt, *held), beside=beside)


_SEES_PRIVATE = {"beside": SEES_WEBSITES, "prepare": add_private_website}
_REGISTERS = posts("/users/new", username="nina", group_id=NORTH_MEMBERS)

CASES = {
    "my_profile_fields": [
        cell("website", "enabled", shows_own_website_to_managers),
        cell("website", "manage_privacy", hides_website("tess"), *EDITABLE)._replace(
            beside={"my_privacy_settings": "manage"}
        ),
    ],
    "my_privacy_settings": levels(opens("/me/privacy"), hides_website("tess"), beside=MAY_HIDE),
    "user_privacy_settings": levels(
        opens(*ANA, "/privacy"), hides_website("ana"), prepare=add_website
    ),
    "user_hidden_fields": [Case(True, opens(*ANA, showing="loaf.example"), **_SEES_PRIVATE)],
    "user_privacy_controlled_fields": [
        Case(["website"], opens(*ANA, showing="loaf.example"), ["phone"], **_SEES_PRIVATE)
    ],
    "user_profile_fields": [
        with_website(cell("website", "user_keywords", finds("ana", "q=loaf"), "visible")),
        with_website(
            cell("website", "user_filter", filters_by_website(searched_usernames), "visible")
        ),
    ],
    "user_simple_search_fields": [
        Case(
            ["website"],
            has_simple_filter("/users"),
            beside={"user_profile_fields": {"website": SEARCHABLE}},
        )
    ],
    "other_profile_fields": [
        in_directory("user_list", opens("/me/people", showing="loaf.example"), "visible"),
        in_directory("user_keywords", lists("ana", "q=loaf"), "visible"),
        in_directory("user_filter", filters_by_website(listed_members), "visible"),
    ],
    "other_simple_search_fields": [
        Case(
            ["website"],
            has_simple_filter("/me/people"),
            beside=SEARCHES | {"other_profile_fields": {"website": SEARCHABLE}},
        )
    ],
    "search_groups": [
        Case("own_group", lists_neighbour("nina"), "none", {"accessible_groups": "all"}),
        Case("own_group_set", lists_neighbour("ana"), "own_group", {"accessible_groups": "all"}),
        Case("all", lists_neighbour("sol"), "own_group_set", {"accessible_groups": "all"}),
    ],
    "search_groups_specific": [
        Case(["south_members"], lists("sol"), ["north"], SEARCHES | {"search_groups": "specific"})
    ],
    "group_visibility": [
        Case("group_set", opens("/me/people", showing="<td>North</td>"), beside=SEARCHES),
        Case("group", opens("/me/people", showing="<td>North members</td>"), "group_set", SEARCHES),
    ],
    "group_filter_default": [
        Case("own_group", starts_with("nina", "tess"), "none", FILTERS_BY_GROUP),
        Case(
            "own_group_set",
            starts_with("ana", "bakery", "bruno", "nina", "tess"),
            "own_group",
            FILTERS_BY_GROUP,
        ),
        Case("all", lists_neighbour("sol"), "own_group_set", FILTERS_BY_GROUP),
    ],
    "group_filter_default_specific": [
        Case(
            ["south_members"],
            lists("sol"),
            ["north"],
            FILTERS_BY_GROUP | {"group_filter_default": "specific"},
        )
    ],
    "register_groups": [Case(["north_members"], _REGISTERS, ["south_members"])],
    "user_register": [Case(True, posts(*ANA, name="Ana P"), roles=ADMIN)],
    "max_addresses": maximum_for("address"),
    "max_mobile_phones": maximum_for("phone"),
    "max_landline_phones": maximum_for("phone"),
}
