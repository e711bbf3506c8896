"""Fields that their owner keeps private."""

import pytest

from tests.support.actors import (
    EVERYONE,
    create_actor,
    log_in_new_actor,
    searched_usernames,
    send,
    session_of,
)
from tests.support.api import Api
from tests.support.changes import undo
from tests.support.profiles import SEARCHABLE, field_name, listed_members
from webapp.catalog.lists.types import LISTS

SEES_SKILLS = {"user_profile_fields": {"skills": [*SEARCHABLE, "editable"]}, "user_logs": True}


def switch(town):
    return f"private_{town.id('profile_fields', 'skills')}"


def private_fields(town):
    return town.exported()["users"]["ana"].get("private_fields", [])


def test_other_members_neither_see_nor_find_a_private_field(town):
    scopes = dict.fromkeys(("accessible_groups", "search_groups", "view_profile_groups"), "all")
    tess = log_in_new_actor(
        town, scopes | {"other_profile_fields": {"skills": SEARCHABLE}}, "member"
    )
    ana = session_of(town, "ana")

    def exposures():
        return {
            "Plumbing" in tess.get("/me/people").text,
            "Plumbing" in tess.get("/me/people?name=ana").text,
            listed_members(tess, "q=plumb") == ["ana"],
            listed_members(tess, f"{field_name(town, 'skills')}=plumb") == ["ana"],
        }

    ana.get("/me").click("Privacy").save(values={switch(town): "true"})
    assert exposures() == {False}
    assert "Plumbing" in ana.get("/me").html
    ana.get("/me/privacy").save(values={switch(town): None})
    assert exposures() == {True}


@pytest.mark.parametrize(
    ("settings", "sees"),
    [
        ({}, False),
        ({"user_hidden_fields": True}, True),
        ({"user_privacy_controlled_fields": ["website"]}, False),
        ({"user_privacy_controlled_fields": ["skills"]}, True),
    ],
)
def test_a_manager_needs_a_permission_for_it(town, settings, sees):
    town.edit("users", "ana", private_fields=["skills"])
    tess = log_in_new_actor(town, SEES_SKILLS | settings)
    api = Api(town, "tess")
    urls = (
        "/users",
        "/transfer/users.csv",
        *(town.url("users", "ana", end) for end in ("", "/history")),
    )
    assert {"Plumbing" in tess.http.get(url).text for url in urls} == {sees}
    assert ("Plumbing" in api.get("/users/ana").text) == sees
    assert searched_usernames(tess, "q=plumb") == (["ana"] if sees else [])
    reply = api.patch("/users/ana", {"profile": {"skills": "None"}})
    assert reply.status_code == (200 if sees else 403)


def test_hiding_a_field_needs_both_the_setting_and_the_column(town):
    api, ana = Api(town, "ana"), session_of(town, "ana")
    reply = api.patch("/users/ana", {"private_fields": ["website"]})
    assert (reply.status_code, "cannot be kept private" in reply.text) == (422, True)
    assert "is built in" in api.patch("/users/ana", {"private_fields": ["email"]}).text
    assert api.patch("/users/ana", {"private_fields": ["skills"]}).status_code == 200
    assert api.read("/users/ana")["private_fields"] == ["skills"]

    town.edit("products", "skilled", settings={"my_privacy_settings": "view"})
    assert not ana.get("/me/privacy").has("main input")
    assert send(ana, "/me/privacy").status == 403
    assert api.patch("/users/ana", {"private_fields": []}).status_code == 403
    assert private_fields(town) == ["skills"]


def test_a_field_stays_private_without_the_column_and_can_be_shown_again(town):
    town.edit("users", "ana", private_fields=["skills"])
    town.edit("products", "skilled", settings={"my_profile_fields": {"skills": ["enabled"]}})
    assert searched_usernames(log_in_new_actor(town, SEES_SKILLS), "q=plumb") == []
    page = session_of(town, "ana").get("/me/privacy").save(values={switch(town): None})
    assert private_fields(town) == []
    assert "No field of this profile can be kept private" in page.text


def test_privacy_is_in_the_history_the_file_and_undo_and_goes_with_a_purge(town, root):
    before = town.export()
    plan = town.edit("users", "ana", private_fields=["skills"])
    assert "Private fields: added Skills" in root.get(town.url("users", "ana", "/history")).text
    exported = town.export()
    undo(town, plan)
    assert town.export() == before
    town.apply(exported)
    assert private_fields(town) == ["skills"]
    town.edit("users", "ana", status="purged")
    assert not town.user("ana") and "private_fields" not in town.export()


def test_the_network_file_is_closed_to_whoever_may_not_see_a_private_value(town):
    keys = ("username", "name", "email", "phone", "address", "account_number", "website", "skills")
    lists = {list_type.required_setting for list_type in LISTS.values()}
    statuses = ("user_pending", "user_disabled", "user_removed", "user_purged")
    settings = EVERYONE | dict.fromkeys((*lists, *statuses, "user_brokers"), "view")
    settings |= {"user_profile_fields": {key: ["visible"] for key in keys}}
    settings |= {"user_view_permissions": True}
    tess = log_in_new_actor(town, settings)
    assert tess.http.get("/transfer/network.yaml").status_code == 200
    town.edit("users", "ana", private_fields=["skills"])
    assert tess.http.get("/transfer/network.yaml").status_code == 403
    create_actor(town, settings | {"user_hidden_fields": True})
    assert "Plumbing, café" in tess.http.get("/transfer/network.yaml").text
