"""Adding, promoting and ending a member's brokers."""

import pytest

from tests.support.actors import history_entries, log_in_new_actor, send, user_url
from tests.support.refusals import assert_refused


@pytest.fixture
def tab(world):
    world.apply({"users": {"berta": {"group": "north_brokers"}}})
    return user_url(world, "ana", "/brokers")


def brokers(world):
    return world.exported()["users"]["ana"].get("brokers", [])


def test_there_is_always_one_main_broker_and_each_step_is_in_the_history(world, root, tab):
    page = root.get(tab).save(brokers="Berta")
    assert brokers(world) == ["bruno", "berta"]
    page = page.save("Make main")
    assert brokers(world) == ["berta", "bruno"]
    page = page.save("End")
    assert page.texts("tbody td:first-child > *") == ["bruno", "Main broker"]

    ended, promoted, added, _ = history_entries(root, tab)
    assert "Brokers: added berta" in added
    assert "Main broker: bruno to berta" in promoted
    assert "Brokers: removed berta" in ended
    assert ended.startswith("root changed the user ana")


@pytest.mark.parametrize("name", ["bakery", "olga", "ana", "bruno", "nobody"])
def test_only_a_broker_who_is_not_yet_assigned_can_be_added(world, root, tab, name):
    reason = "stands twice" if name == "bruno" else f"no broker called “{name}”"
    assert_refused(root.get(tab).save(brokers=name), 422, reason)
    assert brokers(world) == ["bruno"]


@pytest.mark.parametrize("change", [{"status": "removed"}, {"group": "north_members"}])
def test_the_next_broker_becomes_main_when_the_main_one_stops_being_a_broker(world, tab, change):
    world.edit("users", "ana", brokers=["bruno", "berta"])
    world.edit("users", "bruno", **change)
    assert brokers(world) == ["berta"]


def test_a_stale_button_changes_nothing(world, root, tab):
    page = root.get(tab)
    world.edit("users", "ana", brokers=["berta"])
    assert_refused(page.save("End"), 409, "no longer one of their brokers")
    assert brokers(world) == ["berta"]


def test_an_administrator_adds_only_brokers_whom_they_reach(world, tab):
    world.apply({"groups": {"far": {"type": "broker"}}, "users": {"fred": {"group": "far"}}})
    tess = log_in_new_actor(world, {"user_brokers": "manage"})
    offered = tess.get(tab).html
    assert ("berta" in offered, "fred" in offered) == (True, False)
    assert_refused(send(tess, tab, brokers="fred"), 422, "no broker called “fred”")
    assert brokers(world) == ["bruno"]
