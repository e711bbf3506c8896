"""Pages offer what the guard would allow, and say so beforehand where it would not."""

from tests.support.actors import (
    EVERYONE,
    log_in_new_actor,
    searched_usernames,
    session_of,
    user_url,
)
from tests.support.world import PASSWORD

FIELDS = {key: ["visible", "editable"] for key in ("username", "name", "email")}


def groups(page):
    return page.texts("#group_id option[value]:not([value=''])")


def test_no_group_with_more_powers_is_offered(world):
    tess = log_in_new_actor(
        world, EVERYONE | {"user_register": True, "user_change_group": "manage"}
    )
    assert groups(tess.get("/users/new")) == ["North members", "South members", "tess_group"]
    assert groups(tess.get(user_url(world, "ana", "/group"))) == ["South members", "tess_group"]


def test_the_move_form_is_absent_when_no_target_group_is_allowed(world):
    page = session_of(world, "olga").get(user_url(world, "ana", "/group"))
    assert ("no other group" in page.text, groups(page)) == (True, [])


def test_the_page_of_a_stronger_administrator_omits_refused_actions(world):
    rights = {"user_profile_fields": FIELDS, "user_change_group": "manage", "user_block": True}
    tess = log_in_new_actor(world, EVERYONE | rights)
    assert [
        each["name"] for each in tess.get(user_url(world, "olga")).soup.select(".row input")
    ] == ["name"]
    for tab in ("/group", "/status"):
        page = tess.get(user_url(world, "olga", tab))
        assert ("powers that you lack" in page.text, page.soup.select("main form")) == (True, [])


def test_the_editor_warns_of_holders_beyond_reach(world):
    tess = log_in_new_actor(world, {"accessible_groups_products": "manage"})
    warned = [
        "outside your accessible groups"
        in tess.get(world.url("products", key, "/settings/general")).text
        for key in ("basics", "business")
    ]
    assert warned == [True, False]


def test_undo_is_offered_only_where_the_guard_would_allow_it(world):
    tess = log_in_new_actor(
        world, {"accessible_groups_products": "manage", "configuration_logs": True}
    )
    plans = [
        world.edit("products", key, settings={"max_profile_images": 30 + number})
        for number, key in enumerate(("basics", "business"))
    ]
    offers = [tess.get(f"/changes/{plan.change_id}").texts("main a.primary") for plan in plans]
    assert offers == [[], ["Undo"]]


def test_a_removed_user_can_be_moved_but_not_among_administrators(world, root):
    world.edit("users", "sol", status="removed")
    assert groups(root.get(user_url(world, "sol", "/group"))) == ["North brokers", "North members"]
    text = "format: 1\nusers: {sol: {group: network_admins, status: removed}}"
    assert "cannot become an administrator" in world.run("plan", "-", input=text).stderr


def test_a_password_is_kept_after_an_error_elsewhere_on_the_registration_form(world, root):
    group = world.id("groups", "south_members")
    world.edit("products", "basics", settings={"my_passwords": {"login": ["at_registration"]}})
    refused = root.get(f"/users/new?group={group}").submit(
        username="ana", group_id=group, password=PASSWORD
    )
    assert "is taken" in refused.text
    refused.submit(username="mia")
    assert not world.client().log_in("mia", PASSWORD).url.startswith("/login")


def test_registration_asks_for_the_fields_that_the_groups_products_name(world, root):
    ticks = {"my_profile_fields": {"website": ["enabled", "at_registration"]}}
    world.edit("products", "time_account", settings=ticks)
    field, form = f"field_{world.id('profile_fields', 'website')}", root.get("/users/new")
    north, south = (
        form.submit("Update", username="mia", group_id=world.id("groups", key))
        for key in ("north_members", "south_members")
    )
    assert north.soup.select(f"#{field}") == []
    south.submit(values={field: "mia.example"})
    assert world.exported()["users"]["mia"]["profile"] == {"website": "mia.example"}


def test_a_broker_is_asked_before_ending_their_own_brokering(world):
    tess = log_in_new_actor(world, {"user_brokers": "manage"}, role="broker")
    review = tess.post(user_url(world, "ana", "/brokers"), {"end": world.id("users", "tess")})
    assert world.id("users", "tess") in world.user("ana").brokers
    review.confirm()
    assert world.user("ana").brokers == (world.id("users", "bruno"),)


def test_a_brokers_page_leads_to_their_members(world, root):
    members = root.get(user_url(world, "bruno")).click("Their members")
    assert members.texts("#results .row-link") == ["ana"]


def test_the_individual_filter_without_a_product_finds_users_with_any_individual_product(root):
    assert searched_usernames(root, "individually=1") == ["bakery"]
