"""Nobody takes over the login of a user with more powers, and one network administrator remains."""

import pytest

from tests.support.actors import (
    EVERYONE,
    create_actor,
    is_logged_in,
    log_in_new_actor,
    send,
    user_url,
)
from tests.support.refusals import assert_refused
from webapp.changes.commands.logins import SetPassword
from webapp.changes.problems import Forbidden, Refused

PASSWORDS = {"user_passwords": {"login": ["change", "enable", "unblock", "reset"]}}
HELPDESK = {
    **EVERYONE,
    **PASSWORDS,
    "user_profile_fields": {key: ["visible", "editable"] for key in ("email", "username")},
    "user_sessions": "manage",
    "user_change_group": "manage",
    "user_block": True,
}


@pytest.mark.parametrize("username", ["root", "olga", "bruno"])
def test_the_login_of_someone_stronger_cannot_be_changed(world, username):
    tess, before = log_in_new_actor(world, HELPDESK), world.user(username)
    url = user_url(world, username)
    reason = "Only a network administrator" if username == "root" else "powers that you lack"
    for action in ("reset", "change", "disable", "totp", "unblock"):
        page = send(tess, f"{url}/login", action=action, password="long enough")
        assert_refused(page, 403, reason)
    assert_refused(send(tess, url, email="tess@example.org"), 403, reason)
    assert_refused(send(tess, url, username="other"), 403, reason)
    entry = world.exported()["users"][username] | {"email": "tess@example.org"}
    with pytest.raises(Forbidden, match=reason):
        world.apply({"users": {username: entry}}, actor="tess")
    with pytest.raises(Forbidden, match=reason):
        world.perform(SetPassword(user_id=before.id, password_hash="x"), "tess")
    assert world.user(username) == before


def test_the_login_of_an_equal_can_be_changed(world):
    create_actor(world, HELPDESK, name="peer")
    page = send(
        log_in_new_actor(world, HELPDESK), user_url(world, "peer", "/login"), action="reset"
    )
    assert len(page.texts(".secret")) == 1


def test_a_power_on_another_channel_makes_someone_stronger(world):
    create_actor(world, {"access_log": True}, name="peer")
    world.edit("products", "peer_rights", channels=["web_services"])
    page = send(
        log_in_new_actor(world, HELPDESK), user_url(world, "peer", "/login"), action="reset"
    )
    assert_refused(page, 403, "powers that you lack")


def test_a_broker_cannot_take_over_a_stronger_broker_who_is_their_member(world):
    tess = log_in_new_actor(world, PASSWORDS, "broker")
    world.edit("users", "bruno", brokers=["tess"])
    page = send(tess, user_url(world, "bruno", "/login"), action="reset")
    assert_refused(page, 403, "powers that you lack")


def test_a_stronger_administrator_cannot_be_demoted_blocked_or_logged_out(world):
    olga, tess, before = world.log_in("olga"), log_in_new_actor(world, HELPDESK), world.user("olga")
    url, south = user_url(world, "olga"), world.id("groups", "south_members")
    assert_refused(send(tess, f"{url}/group", group_id=south), 403, "powers that you lack")
    assert_refused(send(tess, f"{url}/status", status="blocked"), 403, "powers that you lack")
    session = tess.get("/sessions?q=olga").soup.select_one("[name=session]")["value"]
    assert_refused(send(tess, "/sessions/end", session=session), 403, "powers that you lack")
    assert world.user("olga") == before
    assert is_logged_in(olga)


@pytest.mark.parametrize(
    "change",
    [
        {"status": "blocked"},
        {"status": "disabled"},
        {"status": "removed"},
        {"group": "north_office"},
    ],
)
def test_the_last_active_network_administrator_stays(world, root, change):
    world.apply({"users": {"spare": {"group": "network_admins", "status": "blocked"}}})
    if "group" in change:
        url, data = "/group", {"group_id": world.id("groups", change["group"])}
    else:
        url, data = "/status", change
    assert "must remain" in send(root, user_url(world, "root", url), **data).text
    with pytest.raises(Refused, match="must remain"):
        world.edit("users", "root", **change)
    assert root.get("/logs/access").status == 200

    world.edit("users", "spare", status="active")
    send(root, user_url(world, "root", url), **data)
    assert change.items() <= world.exported()["users"]["root"].items()


def test_the_last_network_administrator_survives_a_prune_and_a_purge(world):
    network = world.exported()
    del network["users"]["root"]
    with pytest.raises(Refused, match="must remain"):
        world.apply(network, prune=True)
    with pytest.raises(Refused, match="must remain"):
        world.edit("users", "root", status="purged")


def test_the_built_in_group_cannot_be_edited_or_deleted(world, root):
    url, before = world.url("groups", "network_admins"), world.export()
    reason = "cannot be edited or deleted"
    assert_refused(send(root, url, name="Other", key="network_admins"), 422, reason)
    assert_refused(send(root, f"{url}/delete"), 409, reason)
    assigning = send(root, f"{url}/products", product=world.id("products", "auditing"))
    assert_refused(assigning, 422, "Choose one of the options")
    with pytest.raises(Refused, match=reason):
        world.apply({"groups": {"network_admins": {"products": ["auditing"]}}})
    assert world.export() == before


def test_a_power_that_starts_later_makes_someone_stronger(world):
    create_actor(world, {}, "broker", name="peer")
    tess, url = log_in_new_actor(world, HELPDESK), user_url(world, "peer", "/login")
    assert send(tess, url, action="reset").status == 200
    world.apply(
        {"products": {"admit": {"type": "broker", "settings": {"user_disabled": "manage"}}}}
    )
    world.edit("users", "peer", products=[{"product": "admit", "starts": "2099-01-01"}])
    assert_refused(send(tess, url, action="reset"), 403, "powers that you lack")
