"""One-time codes and recovery codes."""

import pyotp
import pytest

from tests.support.actors import is_logged_in, send, user_url
from tests.support.refusals import assert_refused
from tests.support.world import PASSWORD


class Phone:
    """An authenticator app that enrols on the given page."""

    def __init__(self, page, clock):
        self.clock, self.generator = clock, pyotp.TOTP(page.texts(".secret")[0])
        self.page = page.submit(code=self.code(), password=PASSWORD)
        self.recovery = self.page.texts(".secret")
        clock.advance(minutes=2)

    def code(self, seconds=0):
        return self.generator.at(int(self.clock.time()) + seconds)


@pytest.fixture
def phone(world, clock):
    return Phone(world.log_in("ana").get("/me/two-step"), clock)


def give_password(world, url="/login"):
    return world.client().get(url).submit(username="ana", password=PASSWORD)


def test_the_password_alone_grants_no_access(world, phone):
    page = give_password(world, "/login?next=/me/notices")
    assert not is_logged_in(page.client)
    assert page.submit(code=phone.code(-300)).status == 422
    assert page.submit(code=phone.code()).url == "/me/notices"


def test_a_code_alone_grants_no_access(world, phone):
    client = world.client()
    assert client.post("/login/code", {"code": phone.code(), "username": "ana"}).url == "/login"
    assert not is_logged_in(client)


def test_a_code_works_once(world, phone):
    code = phone.code()
    assert [give_password(world).submit(code=code).status for _ in range(2)] == [200, 422]


def test_a_recovery_code_works_once_and_new_ones_replace_the_rest(world, phone):
    first, second, *_ = phone.recovery
    assert give_password(world).submit(code=first.upper()).url == "/"
    assert give_password(world).submit(code=first).status == 422
    fresh = phone.page.client.get("/me/two-step").submit(password=PASSWORD).texts(".secret")
    assert give_password(world).submit(code=fresh[0]).url == "/"
    assert give_password(world).submit(code=second).status == 422


def test_entering_the_password_again_does_not_reset_failed_code_attempts(world, phone):
    for _ in range(2):
        assert give_password(world).submit(code="wrong").status == 422
    assert give_password(world).submit(code=phone.code()).status == 429


@pytest.mark.parametrize("meanwhile", ["waited", "blocked", "new password"])
def test_a_pending_two_step_login_expires(world, phone, clock, meanwhile):
    page = give_password(world)
    if meanwhile == "waited":
        clock.advance(minutes=30)
    elif meanwhile == "blocked":
        world.edit("users", "ana", status="blocked")
    else:
        world.set_password("ana", "another fine password")
    assert page.submit(code=phone.code()).url == "/login"


def test_enrolling_needs_the_correct_code_and_the_password(world):
    page = world.log_in("ana").get("/me/two-step")
    code = pyotp.TOTP(page.texts(".secret")[0]).now()
    assert page.submit(code="wrong", password=PASSWORD).status == 422
    assert page.submit(code=code, password="wrong").status == 422
    assert not world.user("ana").login.totp_secret


def test_disabling_two_step_login_needs_the_password(world, phone):
    page = phone.page.client.get("/me/two-step")
    assert page.submit("Turn off", password="wrong").status == 422
    page.submit("Turn off", password=PASSWORD)
    assert give_password(world).url == "/"


def test_a_password_reset_keeps_two_step_login_until_a_manager_disables_it(world, phone, root):
    url = user_url(world, "ana", "/login")
    send(root, url, action="change", password=PASSWORD)
    assert give_password(world).url == "/login/code"
    root.get(url).submit("Turn off two-step")
    assert give_password(world).url == "/"


def test_an_installation_can_require_two_step_login_of_administrators(world, root, clock):
    world.configure(require_admin_totp=True)
    assert world.log_in("bruno").get("/users").url == "/users"
    page = send(root, user_url(world, "ana", "/status"), status="blocked")
    assert page.url.startswith("/me/two-step")
    assert world.user("ana").status == "active"

    phone = Phone(root.get("/users"), clock)
    assert phone.page.click("I have kept them").url == "/users"
    page = root.post("/me/two-step", {"off": "1", "password": PASSWORD})
    assert_refused(page, 403, "requires two-step login")
    assert world.user("root").login.totp_secret
