"""API tokens, by command and by page."""

from tests.support.actors import log_in_new_actor
from tests.support.api import Api, question
from tests.support.databases import all_rows
from tests.support.refusals import assert_refused

ASKED = question("ana", "view_ads")


def status(world, token):
    return Api(world, token=token).access("evaluation", ASKED).status_code


def test_a_token_is_printed_alone_stored_hashed_and_revocable(world):
    [token] = world.run("token", "create", "shop").stdout.splitlines()
    assert world.run("token", "list").stdout == "shop\tactive\t(decisions)\tnever\tnever\n"
    assert status(world, token) == 200
    assert not world.run("token", "list").stdout.endswith("never\n")
    with world.app.app_context():
        assert token not in str(all_rows())
    twin = world.run("token", "create", "SHOP")
    assert (twin.exit_code, "“SHOP” exists" in twin.stderr) == (1, True)

    world.run("token", "revoke", "shop")
    assert status(world, token) == 401
    assert world.run("token", "create", "shop").exit_code == 0


def test_a_token_expires(world, clock):
    token = world.run("token", "create", "shop", "--expires", "2999-01-01").stdout.strip()
    assert status(world, token) == 200
    clock.advance(days=365 * 1000)
    assert status(world, token) == 401
    assert "expired" in world.run("token", "list").stdout


def test_the_api_rejects_a_session_cookie_and_a_wrong_token(world, root):
    for reply in (root.http.get("/api/v1/users"), Api(world, token="gb_x").get("/users")):
        assert (reply.status_code, reply.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_a_decision_token_is_refused_on_other_endpoints(world):
    api = Api(world)
    assert {api.get(path).status_code for path in ("/users/ana", "/events", "/settings")} == {403}
    assert api.http.get("/products").status_code == 302


def test_a_token_has_its_users_rights_on_web_services_and_ends_with_them(world):
    api = Api(world, "olga")
    for channel, wanted in [("main", 404), ("web_services", 200)]:
        world.edit("products", "auditing", channels=[channel])
        assert api.get("/products/basics").status_code == wanted
    world.edit("users", "olga", status="blocked")
    assert api.get("/users/ana").status_code == api.access("evaluation", ASKED).status_code == 403


def test_the_page_shows_a_token_once_and_revokes_it(world, root):
    page = root.get("/tokens").submit(name="Bank", user="ana")
    [token] = page.texts(".secret")
    assert "no-store" in page.response.headers["Cache-Control"]
    assert Api(world, token=token).read("/users/ana")["username"] == "ana"
    page = root.get("/tokens")
    assert token not in page.html
    assert "Act as ana" in page.text
    page.submit("Revoke").confirm()
    assert status(world, token) == 401


def test_nobody_gets_a_token_with_more_powers_than_their_own(world):
    assert world.run("token", "create", "other").exit_code == 0
    tess = log_in_new_actor(world, {"system_configuration": "manage"})
    assert "other" not in tess.get("/tokens").texts("td")
    for user, code, reason in (
        ("", 403, "reveals everyone's rights"),
        ("root", 422, "no user “root”"),
        ("ana", 403, "as good as a password"),
    ):
        page = tess.get("/tokens").submit(name="mine", user=user)
        assert_refused(page, code, reason)
        assert not page.texts(".secret")
    assert tess.get("/tokens").submit(name="mine", user="tess").texts(".secret")
