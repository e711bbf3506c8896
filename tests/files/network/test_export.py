"""Applying an export changes nothing, and exporting again gives the same bytes."""

from hypothesis import given

from tests.support.examples import examples
from tests.support.networks import networks
from tests.support.world import EXAMPLE
from webapp.cli.demo.loading import DEMO_FILE


def assert_round_trips(reset, network):
    world = reset()
    world.apply(network)
    exported = world.export()
    assert world.apply(exported, prune=True).is_empty
    world = reset()
    world.apply(exported)
    assert world.export() == exported
    return world.exported()


def test_the_example_round_trips(reset):
    assert len(assert_round_trips(reset, EXAMPLE)["users"]) == 6


def test_the_demo_is_a_sizeable_network_that_round_trips(reset):
    demo = assert_round_trips(reset, DEMO_FILE)
    assert len(demo["users"]) >= 200
    assert len(demo["products"]) >= 12
    assert {each.get("type") for each in demo["products"].values()} == {
        None,
        "broker",
        "administrator",
    }


@examples(3)
@given(network=networks())
def test_a_random_network_round_trips(reset, network):
    assert assert_round_trips(reset, network)["products"].keys() == network["products"].keys()


def test_awkward_names_and_texts_round_trip(reset):
    names = [
        "<<",
        "~",
        "a: b",
        "#x",
        "- y",
        "[z]",
        "it's",
        'say "hi"',
        "a, b",
        "😀",
        "*a",
        "x" * 200,
    ]
    text = "One\n\n  two: \\ \t#three\u2028four"
    network = {
        "products": {name: {"description": text} for name in names},
        "groups": {name: {"products": [name]} for name in names},
        "users": {name: {"group": name} for name in names},
    }
    assert assert_round_trips(reset, network) == {"format": 1} | network
