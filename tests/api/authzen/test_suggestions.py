"""Which callers of AuthZEN get suggestions for a misspelt name."""

from tests.support.actors import create_actor
from tests.support.api import Api, question


def test_a_misspelt_channel_is_completed_only_for_a_network_administrator(world):
    create_actor(world, {"user_view_permissions": True})
    asked = question("tess", "view_ads", context={"channel": "mobil"})
    root, restricted = (
        Api(world, name).access("evaluation", asked).json["context"] for name in ("root", "tess")
    )
    assert root["reason"] == restricted["reason"] == "unknown_channel"
    assert "mobile" in root["reasons"][0].lower()
    assert "“mobil”" in restricted["reasons"][0]
    assert "mobile" not in restricted["reasons"][0].lower()
