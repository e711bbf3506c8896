"""Installations on one host share a browser's cookie jar, whatever their ports."""

from dataclasses import replace

import pytest

from tests.support.world import EXAMPLE, PASSWORD, World
from webapp import create_app


@pytest.mark.parametrize("prefix", ["", "/other"])
def test_two_installations_keep_their_logins_apart_even_with_one_key(world, new_config, prefix):
    other = World(create_app(replace(new_config(), secret_key=world.app.secret_key), address=None))
    other.apply(EXAMPLE)
    other.set_password("olga")
    first, second = world.log_in("root"), other.client()
    device = first.cookie("device")
    jar = second.http._cookies = first.http._cookies
    site = {"base_url": f"http://localhost:8001{prefix}", "follow_redirects": False}

    token = second.get("/login", **site).form_data()["csrf_token"]
    second.post("/login", {"username": "olga", "password": PASSWORD, "csrf_token": token}, **site)
    theirs = second.get("/me/sessions", **site)
    assert theirs.status == 200
    assert len({cookie.key for cookie in jar.values()}) == 4
    assert device in jar.values()

    second.post(
        "/logout", {"csrf_token": theirs.soup.select_one("[name=csrf_token]")["value"]}, **site
    )
    assert second.get("/me/sessions", **site).status == 302
    assert first.get("/me/sessions").url == "/me/sessions"


def test_a_device_cookie_with_the_old_name_is_carried_over(world):
    known, upgraded = world.log_in("root").cookie("device"), world.client()
    upgraded.http.set_cookie("grantbook_device", known.value)
    upgraded.log_in("root", PASSWORD)
    assert upgraded.cookie("device").value == known.value
