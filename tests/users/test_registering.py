"""Members who register users, what "User registration" includes, and brokers on a profile."""

from tests.support.actors import log_in_new_actor, send, session_of
from tests.support.api import Api
from tests.support.profiles import field_name, stored_profile


def test_a_member_registers_users_in_the_granted_groups_only(world):
    tess = log_in_new_actor(world, {"register_groups": ["north"]}, "member")
    form = tess.get("/me").click("Register a user")
    # Joining the brokers' group would give powers that she lacks.
    assert form.texts("#group_id option") == ["Choose a group", "North members"]
    page = form.save(username="nina", group_id=world.id("groups", "north_members"))
    assert (page.url, "nina is registered." in page.html) == ("/me", True)
    assert world.user("nina").brokers == ()

    api = Api(world, "tess")
    assert api.post("/users", {"username": "ivo", "group": "north_members"}).status_code == 201
    for more in (
        {"group": "south_members"},
        {"group": "north_brokers"},
        {"group": "network_admins"},
        {"products": ["business"]},
        {"brokers": ["bruno"]},
    ):
        reply = api.post("/users", {"username": "max", "group": "north_members"} | more)
        assert reply.status_code == 403, more
    assert api.get("/users/ivo").status_code == 404


def test_a_broker_does_not_get_those_whom_they_register_as_a_member(world):
    world.edit("products", "basics", settings={"register_groups": ["south_members"]})
    world.edit("products", "brokering", settings={"user_register_groups": ["north_members"]})
    for group, brokers in (("south_members", ()), ("north_members", (world.id("users", "bruno"),))):
        Api(world, "bruno").post("/users", {"username": f"new_{group}", "group": group})
        assert world.user(f"new_{group}").brokers == brokers


def test_user_registration_lets_an_administrator_edit_profiles_but_reveals_no_value(town):
    url, skills = town.url("users", "ana"), field_name(town, "skills")
    sees_names = {"user_profile_fields": {"name": ["visible"]}}
    send(log_in_new_actor(town, sees_names), url, name="Ana P")
    assert town.user("ana").name == "Ana Pérez"

    page = log_in_new_actor(town, sees_names | {"user_register": True}).get(url)
    assert "Plumbing" not in page.html and "ana@example.org" not in page.html
    assert "Website" not in page.text
    page.save(values={"name": "Ana P", skills: "Welding"})
    assert (town.user("ana").name, town.user("ana").email) == ("Ana P", "ana@example.org")
    assert stored_profile(town, "ana")["skills"] == "Welding"


def test_a_profile_shows_its_brokers_to_who_may_view_them_and_a_broker_themselves(world):
    def brokers(client):
        page = client.get(world.url("users", "ana"))
        return list(zip(page.texts(".facts dt"), page.texts(".facts dd"), strict=True))

    assert brokers(log_in_new_actor(world, {}, "broker")) == [("Broker", "tess")]
    both = [("Main broker", "bruno"), ("Broker", "tess")]
    assert brokers(log_in_new_actor(world, {"user_brokers": "view"}, "broker")) == both
    assert brokers(session_of(world, "olga")) == []
