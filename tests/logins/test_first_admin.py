"""The link that creates the first network administrator."""

from tests.support.world import PASSWORD
from webapp.logins.first_admin import setup_token


def link(world):
    with world.app.app_context():
        return f"/setup/{setup_token()}"


def test_the_setup_link_works_exactly_once(empty):
    first, second = (empty.client().get(link(empty)) for _ in range(2))
    assert first.submit(username="boss", password=PASSWORD).client.get("/logs/users").status == 200
    assert second.submit(username="rival", password=PASSWORD).status == 404
    assert list(empty.exported()["users"]) == ["boss"]


def test_a_wrong_link_or_a_short_password_creates_nobody(empty):
    data = {"username": "boss", "password": PASSWORD}
    assert empty.client().post("/setup/é", data).status == 404
    assert empty.client().post(link(empty), data | {"password": "short"}).status == 422
    assert empty.user("boss") is None
