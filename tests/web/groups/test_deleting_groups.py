"""Deleting a group in which only removed and purged users are left."""

import pytest

from tests.support.actors import EVERYONE, log_in_new_actor, send, session_of
from tests.support.api import Api
from webapp.changes.commands.users import SetUserStatus

CONFIGURES = EVERYONE | {"user_configuration": "manage"}
MOVES = {
    "user_bulk_actions": "manage",
    "user_change_group": "manage",
    "user_removed": "view",
    "user_purged": "view",
}


@pytest.fixture
def former_user_ids(world):
    """The ids of a removed and a purged user, who are alone in the group `closed`."""
    users = {name: {"group": "closed", "status": "removed"} for name in ("rita", "paul")}
    world.apply({"groups": {"closed": {"name": "Closed"}}, "users": users})
    ids = [world.id("users", name) for name in users]
    world.perform(SetUserStatus(user_id=ids[1], status="purged"))
    return ids


def groups_of_former_users(world):
    users = world.exported()["users"].values()
    return sorted((user["status"], user["group"]) for user in users if "status" in user)


def deletion_url(world, target, group="closed"):
    return world.url("groups", group, f"/delete?move_removed_users_to={world.id('groups', target)}")


def test_one_change_moves_removed_users_and_deletes_the_group_and_can_be_undone(
    world, former_user_ids
):
    before = world.export()
    asking = session_of(world, "root").get(world.url("groups", "closed", "/delete"))
    review = asking.submit(move_removed_users_to=world.id("groups", "south_members"))
    assert "Delete group Closed" in review.text
    assert "Change 2 users" in review.text and "Group: Closed to South members" in review.text
    assert "Nobody's active product changes." in review.text
    assert world.export() == before

    assert "Closed is deleted" in review.confirm().html
    assert "closed" not in world.exported()["groups"]
    moved = [("purged", "south_members"), ("removed", "south_members")]
    assert groups_of_former_users(world) == moved

    assert world.run("undo", "--yes").exit_code == 0
    assert world.export() == before


def test_moved_removed_users_get_no_initial_credit(world, former_user_ids):
    credit = {"initial_credit": "25", "initial_credit_transfer_type": "welcome"}
    world.edit("products", "trading_account", settings=credit)
    root = Api(world, "root")
    accounts = root.read("/system-accounts")
    plan = root.call("DELETE", "/groups/closed", move_removed_users_to="north_members").json
    assert plan["change"]
    assert len(plan["consequences"]) == 1
    assert root.read("/system-accounts") == accounts
    assert world.run("verify").exit_code == 0


def test_the_api_needs_a_suitable_group_for_removed_users(world, former_user_ids):
    root = Api(world, "root")
    unnamed = root.call("DELETE", "/groups/closed")
    assert (unnamed.status_code, "move_removed_users_to" in unnamed.json["detail"]) == (422, True)
    for target, status in {"closed": 422, "north_office": 422, "north": 404, "nil": 404}.items():
        reply = root.call("DELETE", "/groups/closed", move_removed_users_to=target)
        assert reply.status_code == status
    assert groups_of_former_users(world) == [("purged", "closed"), ("removed", "closed")]


def test_a_group_with_a_current_user_cannot_be_deleted(world, former_user_ids):
    world.apply({"users": {"bert": {"group": "closed", "status": "blocked"}}})
    before = world.export()
    page = send(session_of(world, "root"), deletion_url(world, "south_members"))
    assert (page.status, "It still has 3 users" in page.text) == (409, True)
    assert world.export() == before


@pytest.mark.parametrize("lacking", [None, *MOVES])
def test_deleting_needs_the_permission_to_move_removed_users(world, former_user_ids, lacking):
    tess = log_in_new_actor(
        world, CONFIGURES | {key: step for key, step in MOVES.items() if key != lacking}
    )
    send(tess, deletion_url(world, "south_members"))
    assert ("closed" in world.exported()["groups"]) == bool(lacking)


def test_pruning_deletes_the_group_if_the_file_moves_its_removed_users(world, former_user_ids):
    network = world.exported()
    del network["groups"]["closed"]
    for user in network["users"].values():
        if user["group"] == "closed":
            user["group"] = "south_members"
    world.apply(network, prune=True)
    assert world.exported() == network
