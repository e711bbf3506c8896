"""The columns of one's own passwords: Unblock, Disable or activate, and At registration."""

from tests.support.actors import send
from tests.support.world import PASSWORD
from webapp.logins.throttle import PER_NAME_AND_CLIENT

PAGE = "/me/password/status"


def allow(world, *columns):
    world.edit("products", "basics", settings={"my_passwords": {"login": list(columns)}})


def register(world, root):
    group_id = world.id("groups", "north_members")
    fields = {"username": "nina", "name": "Nina", "status": "active", "password": PASSWORD}
    return send(root, "/users/new", group_id=group_id, **fields)


def test_unblocking_lets_one_log_in_elsewhere(world):
    allow(world, "unblock")
    ana = world.log_in("ana")
    for _ in range(PER_NAME_AND_CLIENT):
        world.client().log_in("ana", "wrong")
    assert world.client().log_in("ana", PASSWORD).status == 429
    ana.get(PAGE).submit("Unblock password")
    assert world.client().log_in("ana", PASSWORD).status == 200


def test_a_disabled_password_opens_nothing_until_it_is_activated(world):
    allow(world, "enable")
    ana = world.log_in("ana")
    assert "not your password" in ana.get(PAGE).submit("Disable password", current="wrong").text
    ana.get(PAGE).submit("Disable password", current=PASSWORD)
    assert "cannot log in at present" in world.client().log_in("ana", PASSWORD).text
    ana.get(PAGE).submit("Activate password", current=PASSWORD)
    assert world.client().log_in("ana", PASSWORD).status == 200


def test_a_password_typed_at_registration_is_temporary(world, root):
    allow(world, "at_registration")
    register(world, root)
    page = world.client().log_in("nina", PASSWORD)
    assert "You logged in with a temporary password" in page.text
    page.submit(current=PASSWORD, password="a password of her own")
    assert not world.user("nina").login.password_temporary


def test_without_at_registration_none_is_taken_and_the_page_says_so(world, root):
    assert "takes no password at registration" in register(world, root).text
    assert not world.user("nina").login.password_hash


def test_the_only_network_administrator_cannot_disable_their_password(world, root):
    page = root.get(PAGE).submit("Disable password", current=PASSWORD)
    assert "must be able to log in" in page.text
    assert not world.user("root").login.password_disabled
    world.apply({"users": {"deputy": {"group": "network_admins"}}})
    world.set_password("deputy")
    root.get(PAGE).submit("Disable password", current=PASSWORD)
    assert world.user("root").login.password_disabled
