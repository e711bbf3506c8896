"""Statuses and group changes, with their comments, history and effect on logins."""

import pytest

from tests.support.actors import (
    history_entries,
    is_logged_in,
    log_in_new_actor,
    searched_usernames,
    send,
    user_url,
)
from tests.support.refusals import assert_refused
from tests.support.world import PASSWORD


def set_status(world, client, status, username="ana", **more):
    return send(client, user_url(world, username, "/status"), status=status, **more)


@pytest.mark.parametrize(
    ("button", "status"), [("Block", "blocked"), ("Disable", "disabled"), ("Remove", "removed")]
)
def test_a_status_that_forbids_login_ends_sessions_and_is_recorded(world, root, button, status):
    ana, url = world.log_in("ana"), user_url(world, "ana", "/status")
    root.get(url).save(button, comment="Unpaid dues")
    assert world.user("ana").status == status
    assert not is_logged_in(ana)
    assert ana.log_in("ana", PASSWORD).status == 422
    latest = history_entries(root, url)[0]
    assert latest.startswith("root changed the user ana")
    assert "Unpaid dues" in latest
    assert latest.endswith(f"Status: active to {status}")


@pytest.mark.parametrize("status", ["blocked", "disabled"])
def test_reactivating_a_user_allows_a_new_login_but_restores_no_session(world, root, status):
    ana, rights = world.log_in("ana"), world.active("ana")
    set_status(world, root, status)
    assert world.active("ana") == rights
    set_status(world, root, "active")
    assert not is_logged_in(ana)
    assert ana.log_in("ana", PASSWORD).url == "/"


@pytest.mark.parametrize(
    ("status", "code", "reason"),
    [
        *((each, 409, f"cannot become {each}") for each in ("active", "blocked", "disabled")),
        *((each, 400, "Choose one of the statuses") for each in ("pending", "nonsense")),
    ],
)
def test_removal_is_final(world, root, status, code, reason):
    set_status(world, root, "removed")
    assert_refused(set_status(world, root, status), code, reason)
    assert world.user("ana").status == "removed"


def test_the_page_purges_only_a_removed_user(world):
    tess = log_in_new_actor(world, {"user_purged": "manage", "user_removed": "view"})
    assert_refused(set_status(world, tess, "purged"), 409, "Only a removed user can be purged")
    assert world.user("ana").status == "active"


def test_a_pending_user_logs_in_only_once_activated(world, root):
    world.apply({"users": {"nina": {"group": "south_members", "status": "pending"}}})
    world.set_password("nina")
    assert world.client().log_in("nina", PASSWORD).status == 422
    root.get(user_url(world, "nina", "/status")).save("Activate")
    assert is_logged_in(world.log_in("nina"))


def test_only_a_pending_user_is_deleted_outright(world, root):
    world.apply({"users": {"nina": {"group": "south_members", "status": "pending"}}})
    for name in ("nina", "sol"):
        root.get(user_url(world, name, "/delete")).confirm()
    assert world.user("nina") is None
    assert world.user("sol").status == "removed"


def test_disabled_users_are_hidden_and_blocked_ones_are_not(world, root):
    set_status(world, root, "blocked")
    set_status(world, root, "disabled", "bakery")
    olga = world.log_in("olga")
    assert searched_usernames(olga) == ["ana", "bruno"]
    assert searched_usernames(olga, "status=disabled") == []
    assert olga.get("/groups?q=north+members").texts("tbody td.end")[0] == "1"


def test_a_group_change_has_a_comment_and_a_history(world, root):
    url = user_url(world, "ana", "/group")
    root.get(url).save(group_id=world.id("groups", "south_members"), comment="Moved house")
    latest = history_entries(root, url)[0]
    assert "Moved house" in latest
    assert latest.endswith("Group: North members to South members")
    assert "time" in world.active("ana")["accounts"]


def test_a_comment_that_is_too_long_changes_nothing(world, root):
    page = set_status(world, root, "blocked", comment="x" * 1001)
    assert_refused(page, 400, "at most 1,000 characters")
    assert world.user("ana").status == "active"
