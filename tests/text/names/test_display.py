"""A name never changes the direction of the text around it."""

import re

import pytest

from tests.support.actors import session_of
from tests.support.api import Api
from tests.support.client import Page
from tests.web.common.routes import address, each_route

HEBREW = re.compile("[\u05d0-\u05ea]")


def test_every_page_isolates_names_and_leaves_fields_exact(world, root):
    network = world.exported()
    for section in (network["products"], network["groups"], network["users"]):
        for number, entry in enumerate(section.values()):
            entry["name"] = f"\u202eדנה {number}"
    network["groups"].pop("network_admins", None)
    world.apply(network)
    session_of(world, "ana")
    isolating = 0
    for rule, method in each_route(world.app):
        if method != "GET":
            continue
        response = root.http.get(address(world, rule), buffered=True)
        if response.mimetype != "text/html" or not HEBREW.search(response.text):
            continue
        soup = Page(root, response).soup
        isolating += 1
        assert "&lt;bdi" not in response.text, rule
        assert not re.search('="[^"]*<bdi|value="[^"]*\u2068', response.text), rule
        for text in soup.find_all(string=HEBREW):
            assert "\u202e" not in text, rule
            assert "<bdi" not in text, rule
            outside = re.sub("\u2068.*?\u2069", "", text)
            assert text.parent.name == "bdi" or not HEBREW.search(outside), (rule, text)
    assert isolating > 20
    field = root.get(world.url("products", "business", "")).soup.select_one("[name=name]")
    assert field["value"] == network["products"]["business"]["name"]


@pytest.mark.parametrize(("name", "shown"), [("דנה", "<bdi>דנה</bdi>"), ("\u202eeve", "eve")])
def test_a_notice_isolates_names(world, name, shown):
    world.edit("products", "basics", settings={"notifications": {"broker_assigned": ["enabled"]}})
    world.apply({"users": {name: {"group": "north_brokers"}}})
    world.edit("users", "ana", brokers=[name])
    assert f"{shown} is now your broker." in world.log_in("ana").get("/me/notices").html


def test_machine_readable_output_keeps_names_unchanged(world):
    world.apply({"users": {"דנה": {"group": "south_members", "name": "דנה כהן"}}})
    user = Api(world, "root").read("/users/דנה")
    assert (user["username"], user["name"]) == ("דנה", "דנה כהן")
    assert "\u2068" not in world.export() + world.run("active", "דנה").stdout
