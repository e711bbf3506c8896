"""Safe defaults: cookies, headers and where `next` may lead."""

import re
from urllib.parse import quote

import pytest

from tests.support.world import PASSWORD
from tests.web.common.routes import address, each_route

INLINE = re.compile(r"<script(?! src=)|<style|\s(?:style|on[a-z]+|hx-on[^=\s]*)=|javascript:")
ELSEWHERE = [
    "https://example.org/",
    "//example.org",
    "///example.org",
    "/\\example.org",
    "\\\\example.org",
    "/\t/example.org",
    "/\n/example.org",
    " //example.org",
    "http:example.org",
    "javascript:alert(1)",
    "example.org",
]


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_cookies_are_out_of_reach_of_scripts_and_other_sites(world, scheme):
    world.set_password("root")
    client, site = world.client(), f"{scheme}://localhost"
    data = client.get("/login", base_url=site).form_data()
    data.setlist("username", ["root"])
    data.setlist("password", [PASSWORD])
    response = client.http.post("/login", data=data, base_url=site, headers={"Referer": site})
    cookies = response.headers.getlist("Set-Cookie")
    assert len(cookies) == 2
    for cookie in cookies:
        assert "; HttpOnly" in cookie
        assert "; SameSite=Lax" in cookie
        assert ("; Secure" in cookie) == (scheme == "https")
    assert ("Strict-Transport-Security" in response.headers) == (scheme == "https")


@pytest.mark.parametrize("url", ["/login", "/", "/nothing-here", "/logout"])
def test_every_response_has_the_security_headers(world, url):
    headers = world.client().http.get(url).headers
    policy = headers["Content-Security-Policy"]
    assert {"script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    assert "unsafe" not in policy
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["Cache-Control"] == "no-store"


def test_no_page_needs_inline_script_or_style(world, root):
    responses = {
        rule.endpoint: root.http.get(address(world, rule))
        for rule, method in each_route(world.app)
        if method == "GET" and rule.endpoint != "static"
    }
    assert sum(each.status_code == 200 for each in responses.values()) > 40
    assert [endpoint for endpoint, each in responses.items() if INLINE.search(each.text)] == []


def test_next_never_redirects_to_another_site(world):
    world.set_password("root")
    client, login = world.client(), {"username": "root", "password": PASSWORD}
    for target in ELSEWHERE:
        query = f"?next={quote(target)}"
        answers = [
            client.post(f"/login{query}", login, follow_redirects=False),
            client.get(f"/me/accept{query}", follow_redirects=False),
        ]
        assert [page.response.location for page in answers] == ["/", "/"], target
        assert client.get(f"/login{query}").soup.select_one(".note a")["href"] == "/"


def test_next_keeps_the_filters_of_the_page_asked_for(world):
    world.set_password("root")
    login = world.client().get("/users?q=a%26b&status=active")
    assert login.submit(username="root", password=PASSWORD).url == "/users?q=a%26b&status=active"


def test_a_swap_without_a_session_opens_the_login_as_a_whole_page(world):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://localhost/users?q=an"}
    response = world.client().http.get("/users?q=ana", headers=headers)
    assert response.text == ""
    assert response.headers["HX-Redirect"] == "/login?next=/users?q%3Dan"
