"""How the bodies that create and patch users, products and groups are read."""

import pytest

from tests.support.api import Api
from webapp.api.v1 import changes


@pytest.fixture
def root(world):
    return Api(world, "root")


def failed_fields(reply):
    assert reply.status_code == 422, reply.text
    assert not any("request" in error for error in reply.json["errors"])
    return sorted(each["field"] for each in reply.json["fields"])


def test_every_error_of_a_new_user_names_its_field(world, root):
    body = {
        "username": "mira",
        "group": "north_members",
        "email": "nowhere",
        "products": ["auditing"],
        "brokers": ["nobody"],
        "profile": {"website": "two\nlines"},
    }
    reply = root.post("/users", body)
    assert failed_fields(reply) == ["brokers", "email", "products", "profile.website"]
    assert reply.json["detail"] == "users.mira.brokers: There is no user “nobody”."
    assert world.user("mira") is None


@pytest.mark.parametrize(
    ("path", "patch", "fields"),
    [
        ("/users/ana", {"group": None}, ["group"]),
        ("/users/ana", {"group": "north"}, ["group"]),
        ("/users/ana", {"username": " "}, ["username"]),
        ("/products/basics", {"name": "Business", "channels": ["x"]}, ["channels", "name"]),
        ("/products/basics", {"settings": {"max_ads": "many"}}, ["settings.max_ads"]),
        ("/products/mobile_extras", {"settings": {"max_per_day": 3}}, ["settings.max_per_day"]),
        ("/groups/north_members", {"group_set": "south_members"}, ["group_set"]),
        ("/groups/north_members", {"settings": {"user_block": True}}, ["settings"]),
        ("/group-sets/north", {"products": ["auditing"]}, ["products"]),
    ],
)
def test_an_invalid_patch_names_its_fields_and_changes_nothing(world, root, path, patch, fields):
    before = world.export()
    assert failed_fields(root.patch(path, patch)) == fields
    assert world.export() == before


def test_a_new_group_can_refer_to_itself(root):
    reach = {"accessible_admin_groups": "specific", "accessible_admin_groups_specific": ["desk"]}
    reply = root.post("/groups", {"key": "desk", "type": "administrator", "settings": reach})
    assert reply.status_code == 201, reply.text
    assert root.read("/groups/desk")["settings"] == reach


def test_null_restores_a_default_and_fields_that_are_not_named_stay(root):
    root.patch("/users/bakery", {"name": "Bakery", "profile": {"website": "b.example"}})
    before = root.read("/users/bakery")
    root.patch("/users/bakery", {"name": None, "profile": None})
    after = root.read("/users/bakery")
    assert before["profile"] == {"website": "b.example"}
    assert after == before | {"name": "bakery", "profile": {}, "version": after["version"]}


@pytest.mark.parametrize(
    ("path", "body", "competing_entry"),
    [
        ("/users", {"username": "Mira", "group": "north_members"}, {"group": "south_members"}),
        ("/products", {"key": "Mira"}, {}),
    ],
)
def test_a_name_that_is_taken_while_the_call_waits_is_a_conflict(
    world, root, monkeypatch, path, body, competing_entry
):
    perform = changes.perform

    def perform_after_rival(*arguments, **options):
        world.apply({path[1:]: {"mira": competing_entry}})
        return perform(*arguments, **options)

    monkeypatch.setattr(changes, "perform", perform_after_rival)
    assert root.post(path, body).status_code == 409
