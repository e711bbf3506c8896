"""A change that adds a breach is blocked. One that is there already blocks nothing else."""

import io

import pytest

from tests.support.actors import send, session_of
from tests.support.api import Api
from tests.support.changes import NEW_YEAR, products_of, timed_assignment, undo, undo_url
from tests.support.commands import command_for
from tests.support.refusals import assert_refused
from webapp.changes.problems import Refused

PASSWORDS = {"name": "Passwords", "groups": ["north"], "always": ["my_passwords login:change"]}


@pytest.fixture
def apart(world, clock):
    """Nobody may both have a shop and operators. ana has a shop."""
    clock.set(NEW_YEAR)
    world.apply(
        {
            "products": {
                "shop": {"name": "Shop", "settings": {"enable_webshop": True}},
                "contacts": {"name": "Contacts", "settings": {"my_contacts": True}},
                "plain": {},
            },
            "groups": {"callers": {"products": ["basics", "contacts"]}},
            "rules": {"apart": {"name": "Apart", "never": ["enable_webshop", "my_contacts"]}},
        }
    )
    world.edit("users", "ana", products=["shop", "plain"])
    return world


def test_every_route_is_blocked_with_the_rule_the_people_and_the_products(apart):
    world, root, api = apart, apart.log_in("root"), Api(apart, "root")
    contacts, callers = world.id("products", "contacts"), world.id("groups", "callers")
    table = (io.BytesIO(b"username,products\nana,shop;contacts\n"), "users.csv")
    before = world.export()
    file = "format: 1\nproducts: {plain: {settings: {my_contacts: true}}}"
    replies = [
        send(root, world.url("users", "ana", "/products"), product=contacts).text,
        send(root, world.url("groups", "north", "/products"), product=contacts).text,
        send(root, world.url("users", "ana", "/group"), group_id=callers).text,
        send(root, "/users/bulk", action="assign", product_id=contacts).text,
        send(root, world.url("products", "plain", "/fold"), into=contacts).text,
        send(root, "/transfer/users", file=[table]).text,
        api.call("PUT", "/users/ana/products/contacts", {}).json["detail"],
        api.patch("/products/shop", {"settings": {"my_contacts": True}}).json["detail"],
        world.run("apply", "-", "--yes", input=file).stderr,
    ]
    for reply in replies:
        assert "This would break the rule “Apart”: ana would hold" in reply
        assert "Shop" in reply.partition("That comes from:")[2]
    assert world.export() == before
    newcomer = {"username": "nina", "group": "callers", "products": ["shop"]}
    assert_refused(api.post("/users", newcomer), 422, "nina would hold")


def test_an_undo_is_blocked_too(apart):
    unassigned = apart.edit("users", "ana", products=[])
    apart.perform(command_for(apart, "assign", "groups/north_members", "products/contacts"))
    assert "ana would hold" in apart.log_in("root").get(undo_url(unassigned)).text
    with pytest.raises(Refused, match="Apart"):
        undo(apart, unassigned)


def test_a_never_adds_up_all_channels(apart):
    apart.edit("products", "shop", channels=["main"])
    apart.edit("products", "contacts", channels=["mobile"])
    with pytest.raises(Refused, match="Apart"):
        apart.edit("users", "ana", products=["shop", "contacts"])


def test_an_always_must_hold_on_the_channel_of_the_pages(world):
    world.apply({"rules": {"passwords": PASSWORDS}})
    world.edit("products", "basics", channels=["main"])
    with pytest.raises(Refused, match=r"ana, bakery, bruno would lack .* comes from: Basics"):
        world.edit("products", "basics", channels=["mobile"])


def test_periods_may_follow_each_other_but_not_overlap(apart):
    shop = timed_assignment("shop", "2040-03-01")
    apart.edit("users", "ana", products=[shop, {"product": "contacts", "starts": "2040-03-01"}])
    with pytest.raises(Refused, match="It begins at 2040-02-28"):
        apart.edit("users", "ana", products=[shop, {"product": "contacts", "starts": "2040-02-28"}])


def test_an_end_that_would_take_an_always_away_is_blocked(world, clock):
    clock.set(NEW_YEAR)
    world.apply({"rules": {"passwords": PASSWORDS}})
    with pytest.raises(Refused, match=r"would lack .* It begins at 2041-01-01"):
        world.edit("group_sets", "north", products=[timed_assignment("basics", "2041-01-01")])


def test_a_breach_that_a_new_rule_finds_is_shown_and_blocks_only_its_own_growth(world, clock):
    clock.set(NEW_YEAR)
    world.edit("users", "sol", products=[timed_assignment("business", "2040-02-01")])
    file = "format: 1\nrules: {few: {name: Few ads, never: [max_ads 100]}}"
    result = world.run("apply", "-", "--yes", input=file)
    found = "The rule “Few ads” is broken: bakery, sol hold"
    assert result.exit_code == 0
    assert found in result.stdout
    assert found in world.log_in("root").get("/").text

    world.edit("products", "business", settings={"max_profile_images": 30})
    world.edit("users", "bakery", group="south_members", products=["business", "trading_account"])
    with pytest.raises(Refused, match="sol would hold"):
        world.edit("users", "sol", products=["business"])
    clock.advance(days=40)
    assert world.run("run-due").exit_code == 0
    assert products_of(world, "sol") == []


def test_editing_a_never_does_not_let_through_what_it_forbade_and_still_forbids(world):
    world.apply({"rules": {"few": {"groups": ["south_members"], "never": ["max_addresses 50"]}}})

    def raise_with(limit):
        world.apply(
            {
                "products": {"many": {"settings": {"max_addresses": 60}}},
                "users": {"sol": {"group": "south_members", "products": ["many"]}},
                "rules": {
                    "few": {"groups": ["south_members"], "never": [f"max_addresses {limit}"]}
                },
            }
        )

    for stricter_or_hardly_weaker in (40, 60):
        with pytest.raises(Refused, match="sol would hold"):
            raise_with(stricter_or_hardly_weaker)
    raise_with(61)
    assert products_of(world, "sol") == ["many"]


@pytest.mark.parametrize("starts", [None, "2040-03-01"])
def test_a_groups_edit_is_blocked_for_the_one_member_whose_own_product_completes_it(apart, starts):
    plain = {"product": "plain", "starts": starts} if starts else "plain"
    apart.edit("groups", "north_members", products=["trading_account", plain])
    apart.edit("users", "ana", products=["shop"])
    apart.apply({"users": {"uma": {"group": "north_members"}}})
    with pytest.raises(Refused, match="“Apart”: ana would hold"):
        apart.edit("products", "plain", settings={"my_contacts": True})


def test_an_export_with_a_breach_can_be_applied_to_a_new_installation(world, reset):
    world.apply({"rules": {"few": {"never": ["max_ads 100"]}}})
    exported = world.export()
    fresh = reset("empty")
    fresh.apply(exported)
    assert fresh.export() == exported


def test_removed_users_and_network_administrators_break_no_rule(apart):
    apart.apply({"rules": {"nobody": {"never": ["user_register"]}}})
    apart.edit("users", "ana", status="removed")
    apart.perform(command_for(apart, "assign", "groups/north", "products/contacts"))
    assert apart.run("check").exit_code == 0


def test_a_restricted_administrator_is_told_nothing_beyond_her_reach(apart):
    apart.edit(
        "groups", "north_office", products=[], settings={"user_individual_products": ["contacts"]}
    )
    apart.edit("users", "sol", products=["business"])
    apart.apply({"rules": {"few": {"name": "Few ads", "never": ["max_ads 100"]}}})
    olga = session_of(apart, "olga")
    page = send(
        olga, apart.url("users", "ana", "/products"), product=apart.id("products", "contacts")
    )
    assert "That comes from: a product that you may not see, Contacts." in page.text
    assert "“Few ads” is broken: bakery holds" in olga.get("/").text
    assert olga.get("/rules").status == 403
