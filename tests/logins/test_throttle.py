"""Failed logins are throttled, lock nobody out permanently, and reveal no user names."""

from tests.support.world import PASSWORD
from webapp.logins import passwords, throttle


def fail(world, username, times, address="192.0.2.1"):
    form = world.client(address).get("/login")
    return [form.submit(username=username, password="wrong") for _ in range(times)]


def test_a_lock_expires_even_while_failed_logins_continue(world, clock):
    world.set_password("root")
    assert fail(world, "root", 6)[-1].status == 429
    clock.advance(minutes=14)
    assert {page.status for page in fail(world, "root", 6)} == {429}
    clock.advance(minutes=2)
    assert world.client("192.0.2.1").log_in("root", PASSWORD).url == "/"


def test_failures_from_one_address_do_not_lock_out_another(world):
    world.set_password("root")
    fail(world, "root", 8)
    assert world.client("192.0.2.2").log_in("root", PASSWORD).url == "/"


def test_guessing_from_many_addresses_is_blocked_except_for_a_known_browser(world, root):
    root.get("/").submit("Log out")
    for number in range(5):
        fail(world, "root", 5, f"192.0.2.{number}")
    assert fail(world, "root", 1, "192.0.2.99")[0].status == 429
    assert root.log_in("root", PASSWORD).url == "/"


def test_failures_with_many_names_from_one_address_are_throttled(world, monkeypatch):
    monkeypatch.setattr(throttle, "PER_ADDRESS", 3)
    assert [fail(world, f"name{n}", 1)[0].status for n in range(4)] == [422, 422, 422, 429]


def test_other_spellings_of_a_name_share_its_failure_limit(world):
    names = ["ana", "ANA", " Ana ", "\uff41na", "a\u200bna", "anA"]
    assert [fail(world, name, 1)[0].status for name in names] == [422] * 5 + [429]


def test_a_successful_login_does_not_reset_the_failures_for_another_name(world):
    world.set_password("olga")
    fail(world, "root", 5)
    client = world.client("192.0.2.1")
    assert client.log_in("olga", PASSWORD).url == "/"
    assert client.log_in("root", "wrong").status == 429


def test_answers_are_the_same_whether_or_not_a_name_exists(world):
    for name in ("ana", "sol"):
        world.set_password(name)
    world.edit("users", "sol", status="blocked")
    answers = [
        [(page.status, page.text) for page in fail(world, name, 6)]
        for name in ("nobody", "ana", "sol", "bakery")
    ]
    assert answers[1:] == answers[:1] * 3


def test_an_unknown_name_also_runs_a_password_check(world, monkeypatch):
    checks, verify = [], type(passwords.hasher).verify
    monkeypatch.setattr(
        type(passwords.hasher), "verify", lambda *given: checks.append(1) or verify(*given)
    )
    fail(world, "nobody", 1)
    assert checks == [1]


def test_guessing_the_current_password_in_a_session_is_throttled(world):
    form = world.log_in("ana").get("/me/password")
    statuses = [form.submit(current="wrong", password="long enough").status for _ in range(6)]
    assert statuses == [422] * 5 + [429]
