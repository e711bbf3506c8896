"""A field that is not enabled for its owner is kept, but shown nowhere."""

from datetime import UTC, datetime
from io import BytesIO

import pytest

from tests.support.actors import log_in_new_actor, searched_usernames, send, session_of
from tests.support.api import Api
from tests.support.profiles import SEARCHABLE, field_name, stored_profile
from webapp.changes.commands.users import UpdateUser
from webapp.changes.problems import Refused

MANAGES_WEBSITES = {"user_profile_fields": {"website": [*SEARCHABLE, "editable"]}}


def test_it_is_on_no_page_download_or_reply_until_it_is_enabled(town, root):
    def places():
        texts = {
            "profile": root.get(town.url("users", "ana")).html,
            "list": root.get("/users").html,
            "history": root.get(town.url("users", "ana", "/history")).html,
            "download": root.http.get("/transfer/users.csv").text,
            "reply": Api(town, "root").get("/users/ana").text,
            "search": Api(town, "root").get("/users").text,
        }
        return {place: "stale.example" in text for place, text in texts.items()}

    assert not any(places().values()), places()
    assert "stale.example" in town.export()
    town.edit("users", "ana", products=["business"])
    assert all(places().values()), places()


def test_managers_keep_the_name_and_the_address_of_a_user_without_enabled_fields(town, root):
    town.edit("products", "basics", settings={"my_profile_fields": None})
    assert Api(town, "root").read("/users/ana")["email"] == "ana@example.org"
    assert root.get(town.url("users", "ana")).values("[name=name]") == ["Ana Pérez"]
    assert searched_usernames(root, "q=perez") == ["ana"]


def test_others_cannot_edit_it(town):
    tess = log_in_new_actor(town, MANAGES_WEBSITES)
    for username in ("ana", "bakery"):
        send(tess, town.url("users", username), **{field_name(town, "website"): "new.example"})
    assert stored_profile(town, "bakery")["website"] == "new.example"

    reply = Api(town, "tess").patch("/users/ana", {"profile": {"website": "new.example"}})
    assert reply.status_code == 403
    assert "is not enabled for this user" in reply.text
    ana = town.user("ana")
    with pytest.raises(Refused, match="may not edit “Website”"):
        profile = {**ana.profile, str(town.id("profile_fields", "website")): "new.example"}
        town.perform(UpdateUser(user_id=ana.id, revision=ana.revision, profile=profile), "tess")
    assert stored_profile(town, "ana")["website"] == "https://stale.example"


def test_its_value_outlasts_saving_clearing_and_importing_the_rest(town, root):
    root.get(town.url("users", "ana")).save(name="Ana P")
    assert Api(town, "root").patch("/users/ana", {"profile": None}).status_code == 200
    table = root.http.get("/transfer/users.csv").data.replace(b"Ana P", b"Ana Q")
    send(root, "/transfer/users", file=[(BytesIO(table), "users.csv")])
    assert town.user("ana").name == "Ana Q"
    assert stored_profile(town, "ana") == {"website": "https://stale.example"}


@pytest.mark.parametrize(
    ("section", "key", "changes", "is_enabled"),
    [
        ("users", "sol", {"products": ["skilled"]}, True),
        ("users", "sol", {"products": [{"product": "skilled", "ends": "2099-01-01"}]}, True),
        ("users", "sol", {"products": [{"product": "skilled", "starts": "2099-01-01"}]}, False),
        ("groups", "south_members", {"products": ["time_account", "skilled"]}, True),
        (
            "groups",
            "south_members",
            {"products": ["time_account", {"product": "skilled", "starts": "2099-01-01"}]},
            False,
        ),
        ("users", "sol", {"group": "north_office"}, False),
        ("users", "sol", {"group": "network_admins"}, True),
    ],
)
def test_the_search_agrees_with_the_profile(town, root, section, key, changes, is_enabled):
    town.edit(section, key, **changes)
    assert ("Plumbing" in root.get(town.url("users", "sol")).html) == is_enabled
    assert ("sol" in searched_usernames(root, "q=plumb")) == is_enabled
    assert ("sol" in Api(town, "root").every("/users", "username", q="plumb")) == is_enabled


def test_the_search_follows_the_start_of_a_timed_product(town, clock):
    timed = {"product": "skilled", "starts": "2099-01-01"}
    town.edit("groups", "south_members", products=["time_account", timed])
    api = Api(town, "root")
    assert api.every("/users", "username", q="plumb") == ["ana"]
    clock.set(datetime(2099, 1, 2, tzinfo=UTC))
    assert api.every("/users", "username", q="plumb") == ["ana", "sol"]


def test_a_product_for_another_channel_enables_nothing_on_the_pages(town, root):
    town.edit("products", "skilled", channels=["web_services"])
    assert searched_usernames(root, "q=plumb") == []
    assert Api(town, "root").every("/users", "username", q="plumb") == ["ana"]


def test_a_network_administrator_can_set_it_through_the_api(town):
    api = Api(town, "root")
    assert api.patch("/users/ana", {"profile": {"website": "new.example"}}).status_code == 200
    assert stored_profile(town, "ana")["website"] == "new.example"
    assert "website" not in api.read("/users/ana")["profile"]


@pytest.mark.parametrize("importer", ["root", "tess"])
def test_an_import_leaves_it_out_and_takes_the_rest(town, importer):
    log_in_new_actor(town, MANAGES_WEBSITES | {"imports": ["users"]})
    table = BytesIO(b"username,Website\nana,new.example\nbakery,new.example\n")
    review = session_of(town, importer).post("/transfer/users", {"file": [(table, "users.csv")]})
    assert "“Website” is left out in 1 row" in review.text
    review.confirm()
    assert stored_profile(town, "ana")["website"] == "https://stale.example"
    assert stored_profile(town, "bakery")["website"] == "new.example"
