"""The command that prints active products."""

import json

import pytest


def test_all_prints_one_object_a_line(world):
    lines = world.run("active", "--all", "--json").stdout.splitlines()
    users = [json.loads(line)["user"] for line in lines]
    assert users == ["ana", "bakery", "bruno", "olga", "root", "sol"]


def test_the_table_names_each_values_source(world):
    table = " ".join(world.run("active", "BAKERY").stdout.split())
    assert "Maximum profile images 20 Business (individual)" in table
    assert "Basics (group set North)" in table


@pytest.mark.parametrize(
    ("options", "counts"),
    [
        ("--channel mobile", False),
        ("--method email", False),
        ("--channel mobile --method email", True),
    ],
)
def test_a_product_limited_to_a_channel_and_a_method_needs_both(world, options, counts):
    world.edit("products", "mobile_extras", identification_methods=["email"])
    found = json.loads(world.run("active", "bakery", "--json", *options.split()).stdout)
    assert ("mobile_extras" in found["products"]) == counts


@pytest.mark.parametrize(
    ("call", "nearest"),
    [("ana bakry", "bakery"), ("ana --channel mobil", "mobile"), ("ana --method emial", "email")],
)
def test_a_misspelt_user_name_gets_a_suggestion(world, call, nearest):
    result = world.run("active", *call.split())
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"Did you mean “{nearest}”?" in result.stderr
