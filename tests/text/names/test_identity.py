"""What counts as the same name, by every route."""

import pytest

from tests.support.actors import searched_usernames
from tests.support.api import Api
from tests.support.world import PASSWORD
from webapp.changes.problems import Refused

MEMBER = {"group": "south_members"}


@pytest.mark.parametrize(
    "unseen", ["\ufe0f", "\u034f", "\u3164", "\u2800", "\U000e0100"], ids=ascii
)
def test_a_look_alike_is_refused_by_every_route(world, root, unseen, tmp_path):
    before, api, twin = world.export(), Api(world, "root"), f"ana{unseen}"
    for section in (
        {"users": {twin: MEMBER}},
        {"users": {"new": MEMBER, f"new{unseen}": MEMBER}},
        {"users": {twin: MEMBER | {"renamed_from": "sol"}}},
        {"products": {f"business{unseen}": {"name": "Other"}}},
        {"products": {"other": {"name": f"Business{unseen}"}}},
        {"groups": {"other": {"name": f"{unseen}South members"}}},
        {"lists": {"channels": {f"mobile{unseen}": {"name": "Other"}}}},
        {"users": {unseen: MEMBER}},
        {"products": {"other": {"name": unseen}}},
    ):
        with pytest.raises(Refused):
            world.apply(section)
    assert api.post("/users", {"username": twin} | MEMBER).status_code == 409
    assert api.patch("/users/sol", {"username": twin}).status_code == 409
    assert api.post("/products", {"key": f"business{unseen}"}).status_code == 409
    group = world.id("groups", "south_members")
    form = root.get(f"/users/new?group={group}")
    field = f"field.{world.id('profile_fields', 'username')}"
    field = field if form.soup.select(f'[name="{field}"]') else "username"
    assert "name" in " ".join(form.submit(values={field: twin}).texts(".error"))
    (tmp_path / "users.csv").write_text(f"username,group\n{twin},south_members\n", "utf-8")
    assert world.run("import-users", tmp_path / "users.csv", "--yes").exit_code == 1
    assert world.export() == before


def test_a_token_name_cannot_look_like_another(world):
    assert world.run("token", "create", "till").exit_code == 0
    assert "exists" in world.run("token", "create", "till\ufe0f").output


def test_a_filter_accepts_a_name_with_a_private_use_character(world, root):
    world.apply({"users": {"\ue000bruno": {"group": "north_brokers"}}})
    assert (
        searched_usernames(root, "broker=bruno"),
        searched_usernames(root, "broker=%EE%80%80bruno"),
    ) == (["ana"], [])


def test_accents_make_a_different_name_and_joiners_are_kept(world):
    usernames = [
        "ines",
        "inês",
        "می\u200cخندم",
        "👩\u200d🌾",
        "shop❤\ufe0f",
        "\ue000",
        "\U0001fae8",
    ]
    world.apply({"users": dict.fromkeys(usernames, MEMBER)})
    assert [world.user(each).username for each in usernames] == usernames
    api = Api(world)
    assert {api.verdict(each, "view_ads") for each in usernames} == {api.verdict("sol", "view_ads")}


def test_a_name_is_found_with_or_without_invisible_characters(world):
    world.apply({"users": {"shop❤\ufe0f": MEMBER}, "products": {"gold⭐\ufe0f": {}}})
    api = Api(world, "root")
    assert api.read("/users/shop❤")["username"] == "shop❤\ufe0f"
    assert api.read("/products/gold⭐")["key"] == "gold⭐\ufe0f"
    for typed in ("shop❤", "sol\ufe0f"):
        assert api.verdict(typed, "view_ads") == api.verdict("sol", "view_ads")
    assert api.patch("/users/shop❤", {"username": "shop❤"}).status_code == 200


def test_spellings_of_one_name_share_one_limit_of_failed_logins(world):
    world.set_password("sol")
    client = world.client()
    for selector in range(5):
        client.log_in(f"sol{chr(0xFE00 + selector)}", "wrong")
    assert "Too many failed attempts" in client.log_in("sol", PASSWORD).text
