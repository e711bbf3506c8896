"""Purging erases a user's personal data everywhere, the history included."""

import pytest

from tests.support.actors import history_entries, send, user_url
from tests.support.databases import all_rows
from tests.support.world import PASSWORD
from webapp.changes.problems import Refused

PERSONAL = ["zelda", "quist", "zq@example.org", "555 0199", "192.0.2.77", "zorro"]


def stored(world):
    with world.app.app_context():
        return {table.name: str(rows).lower() for table, rows in all_rows().items()}


@pytest.fixture
def zelda(world, root):
    """The id of a broker with a former name, a member, logins and comments."""
    entry = {
        "group": "north_brokers",
        "name": "Zelda Quist",
        "email": "zq@example.org",
        "profile": {"phone": "555 0199"},
        "brokers": ["bruno"],
    }
    world.apply({"users": {"zorro": entry}})
    world.apply({"users": {"zelda": entry | {"renamed_from": "zorro"}}})
    world.edit("users", "ana", brokers=["zelda"])
    world.set_password("zelda")
    client = world.client("192.0.2.77")
    client.log_in("zelda", PASSWORD).submit(agreement=[world.id("agreements", "terms")])
    send(client, user_url(world, "ana", "/login"), action="reset")
    world.client("192.0.2.77").log_in("zelda", "wrong")
    send(root, user_url(world, "zelda", "/status"), status="blocked", comment="Ms Quist asked")
    return world.id("users", "zelda")


@pytest.mark.parametrize("route", ["page", "file"])
def test_no_table_keeps_personal_data(world, root, zelda, route):
    assert all(word in str(stored(world)) for word in PERSONAL)
    if route == "page":
        for status in ("removed", "purged"):
            send(root, f"/users/{zelda}/status", status=status, comment="Zelda has left")
    else:
        world.edit("users", "zelda", status="purged")
    left = [
        (name, word) for name, rows in stored(world).items() for word in PERSONAL if word in rows
    ]
    assert left == []


def test_the_history_keeps_its_entries_after_a_purge(world, root, zelda):
    world.edit("users", "zelda", status="purged")
    history = history_entries(root, f"/users/{zelda}/history")
    assert "Status: blocked to purged" in history[0]
    assert "Status: active to blocked" in history[1]
    assert f"purged-{zelda} changed the user ana" in " ".join(history_entries(root, "/logs/users"))


def test_a_purge_is_final_and_a_new_user_with_the_same_name_inherits_nothing(world, root, zelda):
    world.edit("users", "zelda", status="purged")
    for change, reason in (
        ({"status": "active"}, "Purging is final"),
        ({"email": "zq@example.org"}, "has no personal data"),
    ):
        with pytest.raises(Refused, match=reason):
            world.edit("users", f"purged-{zelda}", **change)
    world.apply({"users": {"zelda": {"group": "south_members"}}})
    assert len(history_entries(root, user_url(world, "zelda", "/history"))) == 1
    assert world.client().log_in("zelda", PASSWORD).status == 422
