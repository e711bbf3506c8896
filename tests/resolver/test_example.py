"""The example network gives the specification's expected results."""

import json

import pytest
import yaml

from tests.support.world import EXAMPLE

EXPECTED = yaml.safe_load(EXAMPLE.with_name("example-expected.yaml").read_text())


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["user"])
def test_the_active_product_is_as_expected(world, case):
    channel = ["--channel", case["channel"]] if "channel" in case else []
    found = json.loads(world.run("active", case["user"], "--json", *channel).stdout)

    assert found["user"] == case["user"]
    assert found["products"] == case.get("products", found["products"])
    assert {key: found["settings"][key] for key in case["settings"]} == case["settings"]
    assert found["accounts"].keys() == case.get("accounts", found["accounts"]).keys()
    for account, wanted in case.get("accounts", {}).items():
        assert {key: found["accounts"][account][key] for key in wanted} == wanted
