"""Login sessions: expiry, listing, ending, and what a password change does to them."""

import pytest

from tests.support.actors import is_logged_in, send, user_url
from tests.support.databases import all_rows
from tests.support.refusals import assert_refused
from tests.support.world import PASSWORD

NEW = "another fine password"


def test_a_session_lasts_while_used_and_expires_when_idle(world, clock):
    world.configure(idle_minutes=30)
    ana = world.log_in("ana")
    for _ in range(3):
        clock.advance(minutes=29)
        assert is_logged_in(ana)
    clock.advance(minutes=31)
    assert world.log_in("root").get("/sessions").texts("#results td a") == ["root"]
    login = ana.get("/me/notices")
    assert login.submit(username="ana", password=PASSWORD).url == "/me/notices"


def test_a_cookie_is_invalid_after_logging_out(world):
    ana, copy = world.log_in("ana"), world.client()
    copy.http.set_cookie(ana.cookie().key, ana.cookie().value)
    assert is_logged_in(copy)
    ana.get("/").submit("Log out")
    assert not is_logged_in(copy)


def test_a_cookie_from_before_the_login_grants_no_access(world):
    world.set_password("root")
    client, copy = world.client(), world.client()
    form = client.get("/login")
    copy.http.set_cookie(client.cookie().key, client.cookie().value)
    assert form.submit(username="root", password=PASSWORD).url == "/"
    assert not is_logged_in(copy)


def test_own_sessions_are_listed_and_ended(world):
    first, second, third = (world.log_in("ana") for _ in range(3))
    page = first.get("/me/sessions")
    assert len(page.texts("tbody tr")) == 3
    page = page.submit("End")
    assert [is_logged_in(each) for each in (first, second, third)] == [True, True, False]
    page.submit("End all other")
    assert [is_logged_in(each) for each in (first, second)] == [True, False]


def test_a_user_cannot_end_the_session_of_another_user(world, root):
    session = root.get("/sessions").soup.select_one("[name=session]")["value"]
    page = world.log_in("ana").post("/me/sessions", {"session": session})
    # The reply is the same as for an unknown session.
    assert (page.status, page.url) == (200, "/me/sessions")
    assert is_logged_in(root)


def test_a_password_change_ends_the_other_sessions(world):
    here, there = world.log_in("ana"), world.log_in("ana")
    here.get("/me/password").submit(current=PASSWORD, password=NEW)
    assert (is_logged_in(here), is_logged_in(there)) == (True, False)
    assert there.log_in("ana", PASSWORD).status == 422
    assert there.log_in("ANA", NEW).url == "/"


@pytest.mark.parametrize(
    ("current", "new", "reason"),
    [
        ("wrong", NEW, "not your password"),
        (PASSWORD, "short", "8 to 1,000"),
        (PASSWORD, "", "It is required"),
    ],
)
def test_a_bad_password_change_is_refused(world, current, new, reason):
    page = world.log_in("ana").get("/me/password")
    before = world.user("ana").login
    assert_refused(page.submit(current=current, password=new), 422, reason)
    assert world.user("ana").login == before


def test_a_reset_password_must_be_replaced_even_without_the_right_to_change_it(world, root):
    olga = world.log_in("olga")
    shown = root.get(user_url(world, "olga", "/login")).submit("Reset password")
    [temporary] = shown.texts(".secret")
    assert not is_logged_in(olga)
    olga.log_in("olga", temporary)
    page = olga.get("/users")
    assert page.url.startswith("/me/password")
    assert page.submit(current=temporary, password=NEW).url == "/users"


def test_a_disabled_password_ends_sessions_and_stops_logins(world, root):
    ana, url = world.log_in("ana"), user_url(world, "ana", "/login")
    send(root, url, action="disable")
    assert not is_logged_in(ana)
    assert ana.log_in("ana", PASSWORD).status == 422
    send(root, url, action="enable")
    assert ana.log_in("ana", PASSWORD).url == "/"


def test_the_database_holds_no_password_and_no_session_token(world):
    ana = world.log_in("ana")
    world.client().log_in(PASSWORD, "typed into the wrong field")
    with ana.http.session_transaction() as session:
        token = session["_user_id"]
    with world.app.app_context():
        stored = str(list(all_rows().values()))
    assert PASSWORD not in stored
    assert token not in stored
