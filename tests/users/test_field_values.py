"""Required fields, and the maximums for addresses and phones."""

from io import BytesIO

import pytest

from tests.support.actors import send, session_of
from tests.support.api import Api
from tests.support.profiles import field_name, stored_profile

ASKED = ["enabled", "at_registration", "visible", "editable"]


def require_skills(town):
    town.apply({"lists": {"profile_fields": {"skills": {"name": "Skills", "required": True}}}})
    town.edit("products", "skilled", settings={"my_profile_fields": {"skills": ASKED}})


def test_required_fields_are_marked_for_eyes_and_screen_readers(town, root):
    require_skills(town)
    page = root.get(f"/users/new?group={town.id('groups', 'north_members')}")
    required = page.values("[aria-required=true]", "name")
    assert {"username", "group_id", field_name(town, "skills")} <= set(required)
    assert "email" not in required
    assert page.values(".row:has(.required)", "id") == [f"row-{name}" for name in required]


def test_a_required_field_cannot_be_left_out_or_cleared(town):
    api, new = Api(town, "root"), {"username": "nina", "group": "north_members"}
    assert api.post("/users", new | {"username": "early"}).status_code == 201
    require_skills(town)
    for reply in (api.post("/users", new), api.patch("/users/ana", {"profile": {"skills": None}})):
        assert (reply.status_code, "is required" in reply.text) == (422, True)
    page = session_of(town, "ana").get("/me").submit(values={field_name(town, "skills"): " "})
    assert "Skills: It is required." in page.text
    assert api.post("/users", new | {"profile": {"skills": "Knitting"}}).status_code == 201
    # It is not enabled in the south, and a user who never had a value can still be managed.
    assert api.post("/users", {"username": "ivo", "group": "south_members"}).status_code == 201
    assert api.patch("/users/early", {"status": "blocked"}).status_code == 200


def test_saving_a_field_that_is_not_required_changes_nothing(town, root):
    revision = town.edit("users", "sol", name="Sol").change_id
    root.get(town.url("profile_fields", "skills")).save()
    assert town.edit("users", "sol", name="Sun").change_id == revision + 1


@pytest.mark.parametrize(
    ("key", "maximum"),
    [
        ("address", "max_addresses"),
        ("phone", "max_mobile_phones"),
        ("phone", "max_landline_phones"),
    ],
)
def test_at_a_maximum_of_zero_no_value_is_saved_and_the_stored_one_stays(town, root, key, maximum):
    name, ana = field_name(town, key), session_of(town, "ana")
    town.edit("products", "skilled", settings={"my_profile_fields": {key: ASKED}})
    assert not ana.get("/me").has(f"[name={name}]")
    town.edit("products", "skilled", settings={maximum: 1})
    ana.get("/me").save(values={name: "12"})

    town.edit("products", "skilled", settings={maximum: 0})
    page = ana.get("/me").submit(values={name: "34"})
    assert page.status == 422
    assert "can be saved, because" in page.texts(f"#row-{name} .fault")[0]
    assert Api(town, "root").patch("/users/ana", {"profile": {key: "34"}}).status_code == 422
    table = BytesIO(f"username,{key}\nana,34\n".encode())
    assert "is left out in 1 row" in send(root, "/transfer/users", file=[(table, "u.csv")]).text
    root.get(town.url("users", "ana")).save(name="Ana P")
    assert (town.user("ana").name, stored_profile(town, "ana")[key]) == ("Ana P", "12")
    ana.get("/me").save(values={name: ""})
    assert key not in stored_profile(town, "ana")
