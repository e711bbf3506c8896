"""A refused form names its cause on the page and in the log."""

import pytest

from tests.support.world import PASSWORD

SITE = "https://localhost:8443"


def log_in(world, client, headers=None, **fields):
    world.set_password("root")
    data = client.get("/login", base_url=SITE).form_data().to_dict()
    data |= {"username": "root", "password": PASSWORD} | fields
    return client.post("/login", data, base_url=SITE, headers=headers)


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Origin": "null"},
        {"Origin": SITE, "Referer": "https://LOCALHOST:8443/login"},
        {"Origin": "https://localhost:9443", "Sec-Fetch-Site": "same-origin"},
    ],
    ids=["no referer", "withheld", "both", "a proxy hides the port"],
)
def test_a_form_from_this_site_is_accepted(world, headers):
    assert "Log out" in log_in(world, world.client(), headers).html


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ({"Referer": "https://localhost:9443/secret"}, "from https://localhost:9443, but"),
        ({"Origin": "http://localhost:8443"}, f"this site's address is {SITE}"),
        ({"Referer": "https://[oops"}, "unreadable address"),
        ({"Origin": "null", "Sec-Fetch-Site": "same-site"}, "another site sent this form"),
    ],
)
def test_a_form_from_another_site_is_refused_despite_its_token(world, caplog, headers, words):
    page = log_in(world, world.client(), headers)
    assert (page.status, words in page.text) == (403, True)
    assert "other_origin" in caplog.text
    assert "secret" not in caplog.text


def test_a_missing_damaged_or_stale_token_is_named(world, caplog):
    stale = world.client().get("/login").form_data()["csrf_token"]
    for token, code, words in [
        ("", "no_token", "without its security token"),
        ("é", "bad_token", "token is damaged"),
        (stale, "other_session", "before you last logged in or out"),
    ]:
        assert words in log_in(world, world.client(), csrf_token=token).text
        assert caplog.messages[-1].endswith(code)


def test_a_browser_that_blocks_cookies_is_told_so(world, caplog):
    client = world.client()
    client.http = world.app.test_client(use_cookies=False)
    assert "cookies may be blocked" in log_in(world, client).text
    assert caplog.messages[-1].endswith("no_cookie")


def test_a_damaged_cookie_is_named(world, caplog):
    client = world.client()
    form = client.get("/login")
    client.http.set_cookie(client.cookie().key, "damaged")
    assert "cookie is damaged" in form.submit(username="root", password=PASSWORD).text
    assert caplog.messages[-1].endswith("bad_cookie")
