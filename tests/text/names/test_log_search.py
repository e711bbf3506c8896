"""A current name finds the whole history, and a former name the entries made under it."""

import pytest

from tests.support.actors import history_entries, session_of


def rename(world, section, old, new, **changes):
    entry = world.exported()[section][old] | {"renamed_from": old} | changes
    return world.apply({section: {new: entry}})


def test_a_renamed_user_is_found_in_the_logs(world, root):
    world.apply({"users": {"Peña": {"group": "south_members"}}})
    world.edit("users", "Peña", status="blocked")
    rename(world, "users", "Peña", "Muñoz")
    world.edit("users", "Muñoz", status="active")
    whole = history_entries(root, world.url("users", "Muñoz", "/history"))
    assert len(whole) == len(history_entries(root, "/logs/users?q=munoz")) == 4
    former = history_entries(root, "/logs/users?q=pena")
    assert len(former) == 3
    assert "Peña to Muñoz" in former[0]
    assert len(history_entries(root, "/logs/users?q=munoz+blocked")) == 2
    world.edit("users", "Muñoz", status="purged")
    assert (
        history_entries(root, "/logs/users?q=pena")
        == history_entries(root, "/logs/users?q=munoz")
        == []
    )


@pytest.mark.parametrize("section", ["products", "groups"])
def test_a_renamed_product_or_group_is_found_with_its_assignments(world, root, section):
    world.apply({section: {"p1": {"name": "Quince"}, "p2": {"name": "Quince jam"}}})
    for username, key in (("sol", "p1"), ("bruno", "p2"))[: 2 if section == "products" else 1]:
        world.edit(
            "users", username, **{"products": [key]} if section == "products" else {"group": key}
        )
    rename(world, section, "p1", "p3", name="Médlar")
    rename(world, section, "p3", "p4")
    assert len(history_entries(root, "/logs/configuration?q=medlar")) == 3
    assert len(history_entries(root, "/logs/configuration?q=quince+p1")) == 2
    [given] = history_entries(root, "/logs/users?q=medlar")
    assert "sol" in given


def test_a_renamed_author_is_found_in_the_logs(world, root):
    world.apply({"products": {"first": {}}}, actor="root")
    rename(world, "users", "root", "Renée Roy")
    world.apply({"products": {"second": {}}}, actor="Renée Roy")
    assert len(history_entries(root, "/logs/configuration?q=renee+roy")) == 2
    [former] = history_entries(root, "/logs/configuration?q=root")
    assert "first" in former


def test_a_search_reveals_no_name_beyond_reach(world):
    world.apply({"products": {"first": {}}}, actor="root")
    world.edit("groups", "north_office", settings={"user_logs": True})
    rename(world, "users", "root", "chief")
    rename(world, "users", "sol", "luna")
    olga = session_of(world, "olga")
    assert len(history_entries(olga, "/logs/configuration?q=chief")) == 1
    assert history_entries(olga, "/logs/configuration?q=root") == []
    assert (
        history_entries(olga, "/logs/users?q=luna")
        == history_entries(olga, "/logs/users?q=sol")
        == []
    )


def test_the_name_of_a_hidden_group_finds_nothing(world):
    world.edit("groups", "north_office", products=[], settings={"user_logs": True})
    world.edit("users", "sol", group="north_members")
    olga = session_of(world, "olga")
    assert history_entries(olga, "/logs/users?q=sol+south") == []
    assert len(history_entries(olga, "/logs/users?q=sol+north+members")) == 1
