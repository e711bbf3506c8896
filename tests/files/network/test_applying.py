"""What a file changes, and what it leaves alone."""

import json

import pytest

from tests.support.world import EXAMPLE
from webapp.changes.problems import Refused


def test_a_named_entity_is_made_equal_to_its_entry_and_the_rest_is_left_alone(world):
    wanted = world.exported()
    wanted["users"]["bakery"] = {"group": "north_members", "products": ["business"]}
    wanted["products"]["basics"] = {"settings": {"max_ads": 1}}
    world.apply(
        {k: {key: wanted[k][key]} for k, key in [("users", "bakery"), ("products", "basics")]}
    )
    assert world.exported() == wanted


def test_pruning_deletes_entities_and_pending_users_and_removes_other_users(world):
    wanted = world.exported()
    world.apply(
        {
            "lists": {"agreements": {"extra": {}}},
            "products": {"extra": {}},
            "groups": {"extra": {}},
            "users": {
                "new": {"group": "extra", "status": "pending"},
                "old": {"group": "north_members"},
            },
        }
    )
    assert world.run("apply", "--yes", "--prune", EXAMPLE).exit_code == 0
    wanted["users"]["old"] = {"group": "north_members", "status": "removed"}
    assert world.exported() == wanted
    assert world.apply(EXAMPLE, prune=True).is_empty


def test_pruning_cannot_remove_the_last_network_administrator(world):
    with pytest.raises(Refused, match="must remain"):
        world.apply({}, prune=True)
    assert world.user("root").status == "active"


@pytest.mark.parametrize(
    ("section", "old"),
    [
        ("products", "business"),
        ("groups", "south_members"),
        ("group_sets", "north"),
        ("users", "bruno"),
    ],
)
def test_a_rename_keeps_identity_and_references_and_can_be_applied_twice(world, section, old):
    collection = "groups" if section == "group_sets" else section
    before, old_id = world.exported(), world.id(collection, old)
    rename = {section: {"fresh": before[section][old] | {"renamed_from": old}}}

    world.apply(rename)
    assert world.id(collection, "fresh") == old_id
    assert old not in world.exported()[section]
    assert world.apply(rename).is_empty
    world.apply({section: {old: before[section][old] | {"renamed_from": "fresh"}}})
    assert world.exported() == before


def test_products_follow_a_renamed_list_item(world):
    world.apply({"lists": {"agreements": {"rules": {"renamed_from": "terms"}}}})
    assert world.active("ana")["settings"]["agreements"] == ["rules"]


def test_a_rename_onto_a_name_in_use_is_refused(world):
    with pytest.raises(Refused, match="Both “business” and “basics” exist"):
        world.apply({"products": {"basics": {"renamed_from": "business"}}})


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            {"products": {"time_account": {"settings": {"user_account": "trading"}}}},
            "cannot change after creation",
        ),
        ({"products": {"time_account": {}}}, "cannot change after creation"),
        (
            {"products": {"basics": {"settings": {"user_account": "time"}}}},
            "cannot change after creation",
        ),
        ({"products": {"mobile_extras": {"type": "broker"}}}, "Its type is member"),
        ({"groups": {"south_members": {"type": "broker"}}}, "Its type is member"),
        (
            {"groups": {"south_members": {"products": ["brokering"]}}},
            "cannot be assigned to member groups",
        ),
        (
            {"groups": {"north_office": {"type": "administrator", "group_set": "north"}}},
            "Only member and broker groups",
        ),
        ({"groups": {"network_admins": {"settings": {"user_block": True}}}}, "It is built in"),
        (
            {"users": {"olga": {"group": "north_office", "products": ["auditing"]}}},
            "no individual products",
        ),
        (
            {"users": {"ana": {"group": "north_members", "brokers": ["sol"]}}},
            "not a current user of a broker group",
        ),
    ],
    ids=str,
)
def test_a_file_cannot_break_the_rules_of_products_and_groups(world, change, reason):
    before = world.export()
    with pytest.raises(Refused, match=reason):
        world.apply(change)
    assert world.export() == before


def test_a_prune_drops_a_broker_together_with_their_member(world):
    network = world.exported()
    for name, entry in list(network["users"].items()):
        if name == "bruno" or "bruno" in entry.get("brokers", ()):
            del network["users"][name]
    world.apply(network, prune=True)
    assert [world.user(name).status for name in ("bruno", "ana")] == ["removed", "removed"]
    assert world.user("ana").brokers == ()


@pytest.mark.parametrize(("section", "old"), [("users", "sol"), ("products", "time_account")])
def test_a_misspelt_old_name_is_reported_and_blocks_a_prune(world, section, old):
    network = world.exported()
    network[section]["fresh"] = network[section].pop(old) | {"renamed_from": f"{old}x", "name": "F"}
    text = json.dumps(network)
    assert f"to rename. Did you mean “{old}”?" in world.run("plan", "-", input=text).stdout
    refused = world.run("apply", "-", "--prune", "--yes", input=text)
    assert f"{section}.fresh.renamed_from: There is no “{old}x”" in refused.stderr
    assert old in world.exported()[section]


def test_a_plan_says_that_pruning_a_user_is_final(world):
    network = world.exported()
    del network["users"]["sol"]
    assert "is final" in world.run("plan", "-", "--prune", input=json.dumps(network)).stdout
