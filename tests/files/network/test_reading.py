"""Files as people and programs write them."""

import json

import pytest
import yaml

from tests.support.world import EXAMPLE
from webapp.cli import import_export

CAFE = "format: 1\nproducts:\n  cafe:\n    name: Café €\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_is_read_in_any_usual_encoding(empty, encoding):
    empty.run("apply", "-y", "-", input=CAFE.replace("\n", "\r\n").encode(encoding))
    assert empty.exported()["products"] == {"cafe": {"name": "Café €"}}


@pytest.mark.parametrize("indent", [None, "\t"])
def test_json_gives_the_same_network_as_yaml(reset, indent):
    wanted, empty = reset("example").export(), reset()
    empty.run(
        "apply", "-y", "-", input=json.dumps(yaml.safe_load(EXAMPLE.read_text()), indent=indent)
    )
    assert empty.export() == wanted


def test_names_that_look_like_other_value_types_stay_text(reset):
    names = ["no", "on", "007", "1e3", "1.50", "null", "0x1F", "2024-01-02", "a@example.org"]
    products = "".join(f"  {name}:\n" for name in names)
    users = "".join(f"  {name}: {{group: off, products: [{name}]}}\n" for name in names)
    world = reset()
    world.apply(f"products:\n{products}groups: {{off: {{}}}}\nusers:\n{users}")

    wanted = {name: {"group": "off", "products": [name]} for name in names}
    assert world.exported()["users"] == wanted


@pytest.mark.parametrize(
    ("written", "kept"),
    [('"100.00"', "100.00"), ("100", "100.00"), ("100.5", "100.50"), ("-0.07", "0.07")],
)
def test_an_amount_may_be_written_in_several_ways(world, written, kept):
    world.apply(
        f"products: {{p: {{settings: {{user_account: trading, negative_limit: {written}}}}}}}"
    )
    assert world.exported()["products"]["p"]["settings"]["negative_limit"] == kept


def test_an_amount_never_passes_through_a_float(empty):
    empty.apply("""
lists:
  currencies: {fine: {decimals: 6}}
  account_types: {purse: {currency: fine}}
products: {p: {settings: {user_account: purse, negative_limit: 999999999999.000001}}}
""")
    assert empty.exported()["products"]["p"]["settings"]["negative_limit"] == "999999999999.000001"


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30)
)
REFUSED = {
    "empty": ("", "format: 1"),
    "no format": ("products: {}", "“format” is missing"),
    "newer format": ("format: 2", "format 1"),
    "key twice": ("format: 1\nproducts:\n  a: {}\n  a: {}", ":4: The key “a” stands twice"),
    "key twice in JSON": ('{"format": 1, "users": {}, "users": {}}', "stands twice"),
    "same but for case": ("format: 1\nproducts: {Basics: {}, basics: {}}", "same name"),
    "tabs": ("format: 1\nproducts:\n\ta: {}", "not tabs"),
    "cut short": ("format: 1\nproducts: {a: [", "not valid YAML"),
    "two documents": ("format: 1\n---\nformat: 1", "second document"),
    "list for a mapping": ("format: 1\nproducts: [a]", "Expected a mapping"),
    "binary": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    "mixed encodings": ("format: 1 # é\n".encode() + b"# \xe9", "Line 2"),
    "deep": ("format: 1\nusers: " + "[" * 500 + "]" * 500, "limit"),
    "aliases": (ALIAS_BOMB, "limit"),
    "stray quotation marks": (
        'format: 1\nproducts:\n  a:\n    name: "A\n  b:\n    name: B"',
        ":4: A quotation mark is not closed",
    ),
    "text taken for a tag": ("format: 1\nproducts: {a: {name: !New offer}}", "“!New” for a tag"),
    "long name": (f"format: 1\nusers: {{{'x' * 201}: {{group: network_admins}}}}", "200"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_bad_file_is_refused_with_its_cause(empty, content, cause):
    result = empty.run("apply", "-y", "-", input=content)
    assert result.exit_code == 1
    assert result.stderr.startswith("standard input")
    assert cause in result.stderr


def test_a_file_past_the_size_limit_is_refused(empty, monkeypatch):
    monkeypatch.setattr(import_export, "MAX_BYTES", 100)
    result = empty.run("apply", "-y", EXAMPLE)
    assert result.exit_code == 1
    assert "larger than the limit" in result.stderr


def test_all_errors_are_listed_at_once_with_place_and_nearest_name(world, tmp_path):
    path, before = tmp_path / "net.yaml", world.export()
    path.write_text("""format: 1
products:
  fine: {}
  faulty:
    settings:
      max_adds: 3
      agreements: [term]
      operators: enabeld
      my_references: [give]
users:
  zoe: {group: north_member}
  yan: {group: north_members, products: [brokering]}
""")
    result = world.run("apply", "--yes", path)

    wanted = [
        (6, "products.faulty.settings", "“max_ads”"),
        (7, "products.faulty.settings.agreements", "“terms”"),
        (8, "products.faulty.settings.operators", "“enabled”"),
        (9, "products.faulty.settings.my_references", "“View"),
        (11, "users.zoe.group", "“north_members”"),
        (12, "users.yan.products", "broker product"),
    ]
    for message, (line, place, hint) in zip(result.stderr.splitlines()[:-1], wanted, strict=True):
        assert message.startswith(f"{path}:{line}: {place}: ")
        assert hint in message
    assert (result.exit_code, result.stdout, world.export()) == (1, "", before)


def test_nesting_is_refused_from_the_twenty_first_level(empty):
    for levels, is_refused in ((20, False), (21, True)):
        text = "format: 1\nusers: " + "[" * (levels - 1) + "]" * (levels - 1)
        assert ("limit of 20 levels" in empty.run("plan", "-", input=text).stderr) == is_refused


@pytest.mark.parametrize("end", ["9999-12-31", "9999-12-31 23:59"])
def test_a_year_out_of_range_is_refused_with_the_range(world, end):
    entry = f"{{group: south_members, products: [{{product: business, ends: {end}}}]}}"
    result = world.run("plan", "-", input=f"format: 1\nusers: {{sol: {entry}}}")
    assert "1971 to 2999" in result.stderr


def test_quoted_text_may_continue_over_indented_lines(empty):
    empty.apply('products:\n  p:\n    description: "Two\n      parts: a and b"')
    assert empty.exported()["products"]["p"]["description"] == "Two parts: a and b"


def test_every_rename_is_checked_against_every_user_before_a_prune(world):
    group = {"group": "south_members"}
    world.apply({"users": {str(n): group for n in range(2001)} | {"zacharias": group}})
    network = world.exported()
    network["users"] = {"root": network["users"]["root"]}
    network["users"] |= {f"new{n}": group | {"renamed_from": f"qqqqqqqq{n}"} for n in range(201)}
    network["users"]["zach"] = group | {"renamed_from": "zacharais"}
    result = world.run("plan", "--prune", "-", input=json.dumps(network))
    assert "Did you mean “zacharias”? That one would be lost." in result.stderr
