"""A broker reaches their own members, and nobody else."""

import pytest

from tests.support.actors import (
    create_actor,
    csrf_token,
    is_logged_in,
    log_in_new_actor,
    searched_usernames,
    send,
    session_of,
    user_url,
)
from tests.support.refusals import assert_refused
from tests.web.common.routes import ANA, ROUTES, address, each_route

ALL_POWERS = {
    **dict.fromkeys(["user_view_permissions", "user_block", "user_agreements"], True),
    **{
        f"user_{each}": "manage"
        for each in ("disabled", "removed", "purged", "brokers", "pending", "sessions")
    },
    "user_group_visibility": "group",
    "user_register_groups": ["north_members"],
    "user_passwords": {"login": ["change", "enable", "unblock", "reset"]},
    "user_profile_fields": {"name": ["visible", "editable", "user_list", "user_keywords"]},
}
SWAP = {"HX-Request": "true", "HX-Target": "results"}


@pytest.fixture
def tess(world):
    """Every broker power over ana, and a member product that makes every group accessible."""
    create_actor(world, ALL_POWERS, "broker")
    wide = {"settings": {"accessible_groups": "all", "search_groups": "all"}}
    tess = {"group": "tess_group", "products": ["wide"]}
    world.apply({"products": {"wide": wide}, "users": {"tess": tess}})
    return session_of(world, "tess")


def test_the_home_page_lists_and_searches_their_members(world, tess):
    world.edit("users", "sol", brokers=["tess"])
    home = tess.get("/")
    assert home.texts(".row-link") == ["ana", "sol"]
    assert tess.get("/?q=so").texts(".row-link") == ["sol"]


def test_a_members_products_are_shown_with_sources_and_cannot_be_changed(world):
    bruno = world.log_in("bruno")
    tab = bruno.get("/").click("ana").click("Products")
    assert "Trading account" in tab.text
    assert tab.soup.select("main form[method=post]") == []
    active = tab.click("Active product")
    assert active.texts("#right-max_profile_images .from") == ["Basics (group set North)"]
    assert active.soup.select("a[href^='/products'], a[href^='/groups']") == []

    world.edit("users", "ana", products=["business"])
    before = world.export()
    assigning = send(bruno, tab.url, product=world.id("products", "time_account"))
    assert_refused(assigning, 422, "Choose one of the options")
    unassigning = send(bruno, tab.url, unassign=world.id("products", "business"))
    assert_refused(unassigning, 403, "Add / remove individual products")
    assert world.export() == before


def test_a_guessed_address_answers_as_if_the_user_did_not_exist(world, tess):
    token = csrf_token(tess)
    data = {"csrf_token": token, "status": "blocked", "action": "reset", "name": "Changed"}
    ids, before = [world.id("users", name) for name in ("bakery", "bruno", "root")], world.export()
    about_a_user = [each for each in each_route(world.app) if ROUTES[each[0].endpoint].args == ANA]
    assert len(about_a_user) > 10
    for rule, method in about_a_user:
        for headers in ({}, SWAP):
            answers = {
                (response.status_code, response.text if headers else "")
                for user_id in (*ids, 999_999)
                for url in [address(world, rule, id=user_id)]
                for response in [tess.http.open(url, method=method, data=data, headers=headers)]
            }
            assert [status for status, _ in answers] in ([403], [404]), (rule.endpoint, method)
    assert world.export() == before


def test_no_filter_fragment_or_count_shows_another_user(world, tess):
    group, product = world.id("groups", "north_members"), world.id("products", "basics")
    for query in ("", "q=a", f"group={group}", f"product={product}", "broker=bruno", "page=2"):
        fragment = tess.get(f"/users?{query}", headers=SWAP)
        assert fragment.texts(".row-link") == ["ana"], query
        assert fragment.texts(".pager span") == ["1 user"]
    assert searched_usernames(tess, "q=bakery") == []
    assert searched_usernames(tess, f"product={world.id('products', 'business')}") == []


def test_pickers_offer_only_what_the_brokers_members_have(world, tess):
    page = tess.get("/users")
    assert page.texts("[name=group] option") == ["All", "North (group set)", "North members"]
    products = set(page.texts("[name=product] option"))
    assert "Basics" in products
    assert not {"Business", "Time account"} & products
    brokers = tess.get(user_url(world, "ana", "/brokers"))
    assert (brokers.has("[name=brokers]"), brokers.has("datalist option")) == (True, False)


@pytest.mark.parametrize("status", ["pending", "disabled"])
def test_adding_a_broker_does_not_reveal_a_hidden_user(world, status):
    tess = log_in_new_actor(world, {"user_brokers": "manage"}, "broker")
    world.apply({"users": {"berta": {"group": "north_brokers", "status": status}}})
    for name in ("berta", "bakery", "nobody"):
        page = send(tess, user_url(world, "ana", "/brokers"), brokers=name)
        assert f"You know of no broker called “{name}”" in page.text


def test_only_their_members_sessions_are_listed_and_ended(world, root, tess):
    bakery, _ = world.log_in("bakery"), world.log_in("ana")
    assert tess.get("/sessions").texts("#results td a") == ["ana"]
    session = root.get("/sessions?q=bakery").soup.select_one("[name=session]")["value"]
    assert tess.post("/sessions/end", {"session": session}).status == 404
    assert is_logged_in(bakery)


def test_a_broker_becomes_the_broker_of_a_member_they_register(world, tess):
    form = tess.get("/").click("New user")
    assert form.texts("[name=group_id] option") == ["Choose a group", "North members"]
    form.save(username="nina", group_id=world.id("groups", "north_members"))
    assert world.user("nina").brokers == (world.id("users", "tess"),)
    assert searched_usernames(tess) == ["ana", "nina"]


def test_a_broker_reaches_only_the_pending_users_they_registered(world, tess):
    group = world.id("groups", "north_members")
    send(tess, "/users/new", username="nina", group_id=group, status="pending")
    other = {"group": "north_members", "status": "pending", "brokers": ["tess"]}
    world.apply({"users": {"otto": other}})
    assert searched_usernames(tess, "status=pending") == ["nina"]
    assert tess.get(user_url(world, "otto")).status == 404


def test_ending_a_brokering_ends_access_to_the_member_at_once(world, tess):
    url = user_url(world, "ana", "/active")
    assert tess.get(url).status == 200
    world.edit("users", "ana", brokers=["bruno"])
    assert tess.get(url).status == 404


@pytest.mark.parametrize("settings", [{}, ALL_POWERS], ids=["no powers", "all powers"])
def test_every_page_works_for_a_broker_without_a_member_product(world, settings):
    tess, seen, queue = log_in_new_actor(world, settings, "broker"), {"/"}, ["/"]
    assert tess.get("/").texts(".row-link") == ["ana"]
    while queue:
        page = tess.get(queue.pop())
        assert page.status == 200, page.url
        links = {a["href"].partition("#")[0] for a in page.soup.select("a[href^='/']")}
        queue += links - seen
        seen |= links
    assert user_url(world, "ana") in seen
