"""Nobody grants a power that they lack, by page or by file, on any channel."""

import pytest

from tests.support.actors import EVERYONE, NORTH, create_actor, log_in_new_actor, send, user_url
from tests.support.refusals import assert_refused
from webapp.changes.problems import Forbidden

MOVER = EVERYONE | {"user_change_group": "manage", "user_register": True}
CONFIGURER = NORTH | {"user_configuration": "manage"}
SOUTH = "south_members"


def refused(world, network, match="powers that you lack"):
    before = world.export()
    with pytest.raises(Forbidden, match=match):
        world.apply(network, actor="tess")
    assert world.export() == before


def product(settings, type="administrator", **more):
    return {"products": {"extra": {"type": type, "settings": settings, **more}}}


@pytest.mark.parametrize("group", ["north_office", "network_admins", "north_brokers"])
@pytest.mark.parametrize("username", ["sol", "tess", "new"])
def test_nobody_is_put_into_a_stronger_group(world, username, group):
    tess, group_id = log_in_new_actor(world, MOVER), world.id("groups", group)
    before = world.export()
    url = "/users/new" if username == "new" else user_url(world, username, "/group")
    assert_refused(
        send(tess, url, group_id=group_id, username=username), 403, "powers that you lack"
    )
    assert world.export() == before
    refused(world, {"users": {username: {"group": group}}})


def test_a_user_can_be_put_into_a_group_that_is_no_stronger(world):
    create_actor(world, MOVER)
    world.apply({"users": {"sol": {"group": "tess_group"}}}, actor="tess")
    assert world.user("sol").group_id == world.id("groups", "tess_group")


def test_the_product_of_ones_own_group_cannot_be_strengthened(world):
    editor = (
        log_in_new_actor(world, CONFIGURER)
        .get(world.url("products", "tess_rights"))
        .click("System")
    )
    page = editor.save(access_log="on")
    assert (page.status, "View access log" in page.text) == (403, True)
    assert not world.active("tess")["settings"]["access_log"]
    stronger = {"type": "administrator", "settings": CONFIGURER | {"access_log": True}}
    refused(world, {"products": {"tess_rights": stronger}})


@pytest.mark.parametrize(
    "group",
    [
        {"products": ["tess_rights", "auditing"]},
        {"products": ["tess_rights"], "settings": {"access_log": True}},
        {"products": ["tess_rights"], "settings": {"accessible_groups": "all"}},
        {"products": ["tess_rights"], "settings": {"accessible_admin_groups": "all"}},
    ],
)
def test_ones_own_group_cannot_be_strengthened(world, group):
    create_actor(world, CONFIGURER)
    refused(world, {"groups": {"tess_group": {"type": "administrator", **group}}})


def test_reach_cannot_be_widened_by_moving_a_group_into_ones_set(world):
    create_actor(world, CONFIGURER)
    south = world.exported()["groups"]["south_members"] | {"group_set": "north"}
    refused(world, {"groups": {"south_members": south}})


@pytest.mark.parametrize(
    "limit",
    [
        {},
        {"channels": ["web_services"]},
        {"channels": ["sms"], "identification_methods": ["email"]},
    ],
)
def test_a_power_is_not_granted_on_any_channel(world, limit):
    create_actor(world, CONFIGURER)
    refused(world, product({"access_log": True}, **limit))
    refused(world, product({"user_block": True}, "broker", **limit))


def test_a_power_held_on_one_channel_is_granted_on_that_one_only(world):
    create_actor(world, CONFIGURER)
    world.apply(product({"access_log": True}, channels=["main"]))
    world.edit("groups", "tess_group", products=["tess_rights", "extra"])
    refused(world, product({"access_log": True}))
    refused(world, product({"access_log": True}, channels=["main", "mobile"]))
    same = product({"access_log": True}, channels=["main"])["products"]["extra"]
    world.apply({"products": {"second": same}}, actor="tess")
    assert "second" in world.exported()["products"]


def test_member_settings_and_powers_held_can_be_granted(world):
    create_actor(world, CONFIGURER | {"user_block": True})
    settings = {"max_addresses": 9, "user_block": True, "user_register_groups": ["north_members"]}
    world.apply(product(settings, "broker"), actor="tess")
    assert world.exported()["products"]["extra"]["settings"] == settings


def test_a_power_of_brokers_only_needs_user_configuration(world):
    create_actor(world, {"accessible_groups_products": "manage"})
    refused(world, product({"user_register_groups": ["north_members"]}, "broker"))


def test_a_stronger_broker_product_is_not_assigned_individually(world):
    world.apply(product({"user_block": True}, "broker"))
    tess = log_in_new_actor(world, {"user_individual_products": ["extra"]})
    url = user_url(world, "bruno", "/products")
    page = send(tess, url, product=world.id("products", "extra"))
    assert_refused(page, 403, "powers that you lack")
    refused(world, {"users": {"bruno": {"group": "north_brokers", "products": ["extra"]}}})


def test_a_broker_registers_no_stronger_broker(world):
    tess = log_in_new_actor(world, {"user_register_groups": ["north_brokers"]}, "broker")
    page = send(tess, "/users/new", username="new", group_id=world.id("groups", "north_brokers"))
    assert_refused(page, 403, "powers that you lack")
    assert world.user("new") is None


def test_an_initial_credit_needs_the_right_to_pay_it(world):
    credit = {
        "user_account": "trading",
        "initial_credit": "10.00",
        "initial_credit_transfer_type": "welcome",
    }
    create_actor(world, CONFIGURER)
    refused(world, product(credit, "member"), "System to user payments")
    pays = {"system_accounts": ["reserve"], "system_to_user_payments": ["welcome"]}
    create_actor(world, CONFIGURER | pays)
    world.apply(product(credit, "member"), actor="tess")
    assert "extra" in world.exported()["products"]


def test_a_right_lost_during_the_review_is_not_used(world):
    tess = log_in_new_actor(world, MOVER)
    review = tess.post(user_url(world, "ana", "/group"), {"group_id": world.id("groups", SOUTH)})
    create_actor(world, NORTH | {"user_change_group": "manage"})
    assert_refused(review.confirm(), 422, "no other group that you may move them to")
    assert world.user("ana").group_id == world.id("groups", "north_members")
