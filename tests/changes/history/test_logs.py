"""The configuration log, the user log and the access log."""

from datetime import UTC, datetime

import pytest

from tests.support.actors import history_entries, log_in_new_actor, send, session_of, user_url
from tests.support.world import PASSWORD
from webapp.access.actor import Actor
from webapp.changes import perform, writing
from webapp.changes.commands.undo import UndoChange
from webapp.changes.history.undo import latest_undoable
from webapp.changes.problems import Refused

MOMENT = datetime(2040, 3, 4, 12, 0, tzinfo=UTC)


@pytest.mark.parametrize("route", ["page", "file"])
@pytest.mark.parametrize(
    ("section", "key", "log"),
    [
        ("users", "ana", "users"),
        ("groups", "north_members", "configuration"),
        ("group_sets", "north", "configuration"),
    ],
)
def test_assigning_and_unassigning_record_author_time_and_product(
    world, clock, route, section, key, log
):
    clock.set(MOMENT)
    root, business = session_of(world, "root"), world.id("products", "business")
    url = world.url("users" if section == "users" else "groups", key)
    if route == "page":
        send(root, f"{url}/products", product=business)
        send(root, f"{url}/products", unassign=business)
    else:
        entry = world.exported()[section][key]
        wider = entry | {"products": [*entry.get("products", []), "business"]}
        for each in (wider, entry):
            world.apply({section: {key: each}}, actor="root")
    for listing in (f"{url}/history", f"/logs/{log}"):
        removed, added = history_entries(root, listing)[:2]
        assert added.endswith("roducts: added Business")
        assert removed.endswith("roducts: removed Business")
        assert all(
            e.startswith("root changed") and "2040-03-04 12:0" in e for e in (added, removed)
        )


def test_deleting_a_product_is_in_the_history_of_each_holder(world, root):
    world.edit("groups", "north_brokers", products=["business"])
    send(root, world.url("products", "business", "/delete"))
    for url in (user_url(world, "bakery"), world.url("groups", "north_brokers")):
        assert history_entries(root, f"{url}/history")[0].endswith("removed Business")


def test_a_change_and_its_log_entry_commit_or_roll_back_together(world, root, monkeypatch):
    before = history_entries(root, "/logs/users"), world.export()
    with pytest.raises(Refused, match="must remain"):
        world.edit("users", "root", status="blocked")
    monkeypatch.setattr(writing, "apply_user_side_effects", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        world.edit("users", "ana", status="blocked")
    assert (history_entries(root, "/logs/users"), world.export()) == before


def test_the_configuration_log_is_searched_by_name_setting_author_comment_and_day(world, clock):
    clock.set(MOMENT)
    root = session_of(world, "root")
    editor = root.get(world.url("products", "business")).click("General")
    editor.submit(max_profile_images="25").confirm(comment="Board decision")
    for query in ("q=root", "q=BOARD", "q=business+images+25", "from=2040-03-04&to=2040-03-04"):
        [entry] = history_entries(root, f"/logs/configuration?{query}")
        assert entry.startswith("root changed the product Business")
        assert entry.endswith("Maximum profile images: 20 to 25")
    for query in ("q=board+basics", "q=%25", "from=2040-03-05", "q=board&to=2040-03-03"):
        assert history_entries(root, f"/logs/configuration?{query}") == []
    assert history_entries(root, "/logs/users?q=board") == []


def test_the_user_log_shows_a_password_change_without_the_password(world, root):
    send(root, user_url(world, "ana", "/login"), action="change", password=PASSWORD)
    [entry] = history_entries(root, "/logs/users?q=ana+password")
    assert entry.endswith("Password: set")


def test_the_access_log_records_logins_failures_and_ended_sessions(world, root):
    world.log_in("ana").get("/").submit("Log out")
    world.client("192.0.2.5").log_in("ana", "wrong")
    world.log_in("ana")
    send(root, user_url(world, "ana", "/status"), status="blocked")

    def lines(query):
        return root.get(f"/logs/access?{query}").texts("tbody td:nth-child(2)")

    assert lines("q=ANA") == [
        "ana was logged out by root",
        "ana logged in",
        "ana failed to log in",
        "ana logged out",
        "ana logged in",
    ]
    assert lines("q=192.0.2.5") == lines("event=failed") == ["ana failed to log in"]
    assert lines("to=2001-01-01") == []


def test_the_logs_show_only_what_is_within_the_readers_reach(world):
    for name in ("ana", "sol"):
        world.log_in(name)
    tess = log_in_new_actor(
        world, dict.fromkeys(["user_logs", "access_log", "configuration_logs"], True)
    )
    for log in ("users", "access"):
        assert "ana" in tess.get(f"/logs/{log}").text
        assert "sol" not in tess.get(f"/logs/{log}").text
    assert history_entries(tess, "/logs/configuration?q=north+members")
    assert history_entries(tess, "/logs/configuration?q=south_members") == []
    assert tess.get(user_url(world, "sol", "/history")).status == 404


def test_the_user_log_does_not_reveal_a_hidden_profile_field(world, root):
    world.edit("users", "ana", email="secret@example.org", profile={"phone": "555 0100"})
    assert "secret@example.org" in history_entries(root, "/logs/users")[0]
    tess = log_in_new_actor(world, {"user_logs": True})
    for url in ("/logs/users", user_url(world, "ana", "/history")):
        assert "changed the user ana" in history_entries(tess, url)[0]
        assert not any(word in tess.get(url).html for word in ("secret@", "555 0100"))
        assert history_entries(tess, f"{url}?q=secret") == []


def test_a_brokers_name_finds_the_entry_that_made_them_a_broker(world, root):
    world.apply({"users": {"sol": {"group": "north_members"}}})
    world.apply({"users": {"sol": {"group": "north_members", "brokers": ["bruno"]}}})
    found = history_entries(root, "/logs/users?q=bruno")
    assert any("user sol" in entry and "Brokers: added bruno" in entry for entry in found)


def test_an_undo_gets_its_title_from_its_command(world, root):
    world.edit("groups", "north_brokers", products=["business"])
    with world.app.app_context():
        number = latest_undoable()
        perform.perform(Actor.system(), UndoChange(change_id=number))
    assert f"Undid change {number}" in history_entries(root, "/logs/configuration")[0]
