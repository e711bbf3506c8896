"""Nobody changes users beyond their reach, and a file allows no more than the pages do."""

import pytest

from tests.support.actors import create_actor, log_in_new_actor, send
from tests.support.changes import timed_assignment
from tests.support.refusals import assert_refused
from webapp.changes.problems import Forbidden, Refused

MANAGER = {
    "accessible_groups_products": "manage",
    "user_change_group": "manage",
    "user_individual_products": ["business"],
    "user_register": True,
    "user_block": True,
    "user_brokers": "manage",
}


def edit_as_tess(world, section, key, **changes):
    entry = world.exported()[section].get(key, {})
    if "settings" in changes:
        changes["settings"] = entry["settings"] | changes["settings"]
    world.apply({section: {key: entry | changes}}, actor="tess")


@pytest.mark.parametrize(
    ("section", "key", "changes", "reason"),
    [
        ("users", "sol", {"status": "blocked"}, "user is beyond your reach"),
        ("users", "sol", {"products": ["business"]}, "user is beyond your reach"),
        ("users", "sol", {"group": "north_members"}, "user is beyond your reach"),
        ("users", "ana", {"group": "south_members"}, "not among your accessible groups"),
        ("users", "new", {"group": "south_members"}, "may not register users in that group"),
        ("users", "olga", {"status": "blocked"}, "user is beyond your reach"),
        ("users", "ana", {"products": ["time_account"]}, "remove individual products"),
        ("users", "ana", {"status": "disabled"}, "from active to disabled"),
        ("products", "basics", {"settings": {"max_ads": 6}}, "held beyond your reach"),
        ("products", "basics", {"channels": ["mobile"]}, "held beyond your reach"),
        ("products", "auditing", {"name": "Other"}, "Product management: Manage"),
        ("groups", "south_members", {"products": ["basics"]}, "must manage that product and reach"),
        ("groups", "north_members", {"group_set": None}, "User configuration: Manage"),
    ],
)
def test_a_file_is_limited_to_the_actors_permissions_and_groups(
    world, section, key, changes, reason
):
    create_actor(world, MANAGER)
    with pytest.raises(Forbidden, match=reason):
        edit_as_tess(world, section, key, **changes)


def test_a_file_edits_no_profile_without_the_right_to(world):
    create_actor(world, MANAGER | {"user_register": False})
    with pytest.raises(Forbidden, match="may not edit “Email”"):
        edit_as_tess(world, "users", "ana", email="new@example.org")


def test_a_file_within_reach_is_applied(world):
    create_actor(world, MANAGER)
    edit_as_tess(world, "users", "ana", products=["business"], status="blocked")
    edit_as_tess(world, "products", "business", settings={"max_profile_images": 30})
    assert world.active("ana")["settings"]["max_profile_images"] == 30


def test_a_product_with_one_holder_beyond_reach_needs_user_configuration(world):
    world.edit("users", "sol", products=["mobile_extras"])
    tess, url = log_in_new_actor(world, MANAGER), world.url("products", "mobile_extras")
    assert_refused(send(tess, f"{url}/delete"), 403, "outside your accessible groups")
    with pytest.raises(Forbidden, match="outside your accessible groups"):
        edit_as_tess(world, "products", "mobile_extras", settings={"max_addresses": 3})

    create_actor(world, {"user_configuration": "manage"})
    edit_as_tess(world, "products", "mobile_extras", settings={"max_addresses": 3})
    assert world.active("sol", "mobile")["settings"]["max_addresses"] == 3


def test_a_prune_removes_nobody_beyond_reach(world):
    create_actor(world, MANAGER | {"user_removed": "manage"})
    network = world.exported()
    del network["users"]["sol"]
    with pytest.raises(Forbidden, match="user is beyond your reach"):
        world.apply(network, prune=True, actor="tess")


def test_a_file_assigns_no_member_to_a_broker_beyond_reach(world):
    world.apply({"groups": {"far": {"type": "broker"}}, "users": {"fred": {"group": "far"}}})
    create_actor(world, MANAGER)
    with pytest.raises(Refused, match="broker is beyond your reach"):
        edit_as_tess(world, "users", "ana", brokers=["bruno", "fred"])


def test_purging_a_current_user_also_needs_the_right_to_remove(world):
    create_actor(world, {"user_purged": "manage"})
    with pytest.raises(Forbidden, match="from active to purged"):
        edit_as_tess(world, "users", "bakery", status="purged")


def test_a_removal_cannot_edit_a_profile(world):
    create_actor(world, {"user_removed": "manage"})
    with pytest.raises(Forbidden, match="may not edit “Full name”"):
        edit_as_tess(world, "users", "bakery", status="removed", name="Somebody else")


def test_a_member_changes_nothing_of_their_own_group_products_status_or_brokers(world):
    create_actor(world, {}, "member")
    for changes in ({"products": ["business"]}, {"group": "north_members"}, {"brokers": ["bruno"]}):
        with pytest.raises(Forbidden, match="may not change your own"):
            edit_as_tess(world, "users", "tess", **changes)


def test_deleting_a_managed_product_may_clear_it_from_ones_own_permissions(world):
    world.apply({"products": {"spare": {}}})
    tess = log_in_new_actor(world, {"product_management": {"spare": ["view", "manage"]}})
    assert "spare is deleted" in tess.get(world.url("products", "spare", "/delete")).confirm().text


def test_a_timed_product_does_not_hide_an_edit_beyond_reach(world):
    world.apply({"products": {"trial": {"settings": {"max_profile_images": 99}}}})
    world.edit("users", "sol", products=["business", timed_assignment("trial", "2099-01-01")])
    create_actor(world, MANAGER)
    with pytest.raises(Forbidden, match="outside your accessible groups"):
        edit_as_tess(world, "products", "business", settings={"max_profile_images": 30})


def test_a_move_cannot_clear_brokers(world):
    create_actor(world, MANAGER | {"user_brokers": "view"})
    with pytest.raises(Forbidden, match="change a user's brokers"):
        edit_as_tess(world, "users", "ana", group="north_brokers", brokers=[])


def test_demoting_a_broker_ends_no_brokering_beyond_reach(world):
    world.edit("users", "sol", brokers=["bruno"])
    create_actor(world, MANAGER)
    with pytest.raises(Forbidden, match="members beyond your reach"):
        edit_as_tess(world, "users", "bruno", group="north_members")
    world.edit("users", "sol", brokers=[])
    edit_as_tess(world, "users", "bruno", group="north_members")
    assert world.user("ana").brokers == ()
