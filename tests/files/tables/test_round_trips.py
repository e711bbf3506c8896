"""An exported table imports unchanged, whatever characters the names contain."""

import csv
import io

import pytest

from tests.files.tables.tables import imported
from tests.support.actors import log_in_new_actor

NAMES = [
    "seeds",
    "tools",
    "seeds, tools",
    "a;b",
    "a",
    "b",
    'say "hi"',
    "'quoted",
    "=1",
    "x|y",
    "#N/A",
]
LISTS = [["seeds", "tools"], ["seeds, tools"], ["a", "b"], ["a;b", "seeds, tools"], NAMES]
LABELS = {
    "site": "Home page",
    "state": "Status",
    "nick": "First name",
    "word": "Password",
    "x": "+",
}


def export(client):
    return client.http.get("/transfer/users.csv").data


def enable_fields(world, *keys):
    fields = {key: ["enabled"] for key in keys}
    maximums = {"max_addresses": 1, "max_mobile_phones": 1}
    world.edit("products", "basics", settings={"my_profile_fields": fields} | maximums)


def test_an_export_restores_products_brokers_and_profiles(world, root):
    members = {f"user{n}": {"group": "south_members"} for n in range(len(LISTS))}
    brokers = {name: {"group": "north_brokers", "name": name * 2} for name in NAMES}
    fields = {key: {"name": label} for key, label in LABELS.items()}
    products = {name: {} for name in NAMES}
    world.apply({"lists": {"profile_fields": fields}, "products": products, "users": brokers})
    profile = {key: f"'={key}" for key in LABELS} | {"phone": "+44 113", "address": "1.5E+10"}
    enable_fields(world, *profile)
    world.apply(
        {
            "users": {
                user: entry | {"products": names, "brokers": names, "profile": profile}
                for (user, entry), names in zip(members.items(), LISTS, strict=True)
            }
        }
    )
    before, table = world.export(), export(root)
    assert b'"Home page"' in table
    assert "Nothing would change." in imported(world, table).stdout
    world.apply({"users": members})
    assert imported(world, table).exit_code == 0
    assert world.export() == before


@pytest.mark.parametrize(
    ("cell", "products"),
    [
        ("Soil, bark and peat; tools", ["soil", "tools"]),
        ("Soil, bark and peat, tools", ["soil", "tools"]),
        ("Seeds, tools", ["both"]),
        ("seeds; tools", ["seeds", "tools"]),
        ('"Seeds, tools", tools', ["both", "tools"]),
    ],
)
def test_a_typed_list_is_split_between_names(world, cell, products):
    world.apply(
        "products: {soil: {name: 'Soil, bark and peat'}, both: {name: 'Seeds, tools'},"
        " seeds: {}, tools: {}}"
    )
    table = io.StringIO()
    csv.writer(table).writerows([["username", "products"], ["sol", cell]])
    imported(world, table.getvalue())
    assert world.exported()["users"]["sol"]["products"] == products


def test_importing_an_export_without_quoted_names_changes_nothing(world):
    world.apply("products: {both: {name: 'Seeds, tools'}, seeds: {}, tools: {}}")
    world.edit("users", "sol", products=["seeds", "tools"])
    assert (
        "Nothing would change." in imported(world, 'username,products\nsol,"seeds, tools"').stdout
    )


def test_an_export_has_only_the_profile_fields_that_its_reader_sees(world):
    world.edit("users", "ana", profile={"website": "ana.example", "phone": "4711"})
    enable_fields(world, "website", "phone")
    table = export(log_in_new_actor(world, {"user_profile_fields": {"website": ["visible"]}}))
    assert (b"ana.example" in table, b"4711" in table) == (True, False)
