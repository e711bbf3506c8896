"""The recipes in deploy/, run for real: nginx with HTTPS in front of gunicorn."""

import re

import pytest

from tests.operations.steps import (
    UNAVAILABLE_MESSAGE,
    assert_forwarded_headers_are_ignored,
    new_token,
    sql,
)
from tests.support.remote import Remote
from tests.support.servers import Gunicorn, Nginx, wait_until
from tests.support.world import EXAMPLE, PASSWORD, World
from webapp.config import Config
from webapp.runtime import bare_app
from webapp.web.common.security import MAX_FORM_BYTES


@pytest.fixture(scope="module", params=[("root.conf", ""), ("prefix.conf", "/grantbook")], ids=str)
def site(request, tmp_path_factory):
    """nginx, with the installation behind it, its prefix and a token."""
    folder, (locations, prefix) = tmp_path_factory.mktemp("site"), request.param
    world = World(bare_app(Config(folder / "home")))
    world.apply(EXAMPLE)
    world.set_password("root")
    with Gunicorn(world) as server, Nginx(folder, server, locations) as nginx:
        nginx.world, nginx.prefix, nginx.token = world, prefix, new_token(world)
        yield nginx


def logged_in(site, **headers):
    remote = site.remote()
    remote.headers |= headers
    login = remote.get(f"{site.prefix}/products?q=busi")
    assert login.url.startswith(f"{site.prefix}/login?next=")
    return login.submit(username="root", password=PASSWORD)


def test_a_login_leads_back_with_secure_cookies_for_this_path_only(site):
    page = logged_in(site)
    assert page.url == f"{site.prefix}/products?q=busi"
    assert page.response.headers["Strict-Transport-Security"]
    for kind in ("session", "device"):
        cookie = page.client.cookie(kind, path=site.prefix or "/")
        assert (cookie.secure, cookie.http_only) == (True, True)


def test_an_edit_is_swapped_reviewed_and_saved_and_every_address_has_the_prefix(site):
    found = logged_in(site)
    editor = found.click("Business").click("General")
    address = editor.soup.select_one("[hx-post]")["hx-post"]
    data = editor.form_data()
    data["redraw"] = "1"
    swap = editor.client.post(address, data, headers={"HX-Request": "true"})
    assert (swap.status, swap.soup.title) == (200, None)
    review = editor.submit(max_profile_images="25")
    saved = review.confirm()
    assert "General of Business is saved" in saved.text
    for page in (found, editor, swap, review, saved):
        paths = re.findall(r'(?:href|src|action|hx-get|hx-post)="(/[^"]*)', page.html)
        assert [path for path in paths if not path.startswith(f"{site.prefix}/")] == []


def test_a_swap_without_a_session_is_sent_to_the_login(site):
    headers = {"HX-Request": "true"}
    page = site.remote().get(f"{site.prefix}/products", headers=headers)
    assert page.response.headers["HX-Redirect"].startswith(f"{site.prefix}/login")


def test_static_files_are_served_compressed(site):
    remote = site.remote()
    paths = re.findall(r'"([^"]*/static/[^"]+)"', remote.get(f"{site.prefix}/login").html)
    assert len(paths) >= 4
    for path in paths:
        reply = remote.http.get(path, headers={"Accept-Encoding": "gzip"})
        assert (reply.status_code, reply.content_encoding) == (200, "gzip"), path


def test_authzen_answers_at_the_address_that_its_metadata_gives(site):
    remote = site.remote(site.token, site.prefix)
    metadata = remote.http.get(f"/.well-known/authzen-configuration{site.prefix}").json
    base = remote.origin + site.prefix
    assert metadata["policy_decision_point"] == base
    assert metadata["access_evaluation_endpoint"] == f"{base}/access/v1/evaluation"
    remote.headers["X-Request-ID"] = "mine"
    reply = remote.ask()
    assert (reply.json, reply.headers["X-Request-ID"]) == ({"decision": True}, "mine")


def test_forwarded_headers_sent_by_a_client_are_ignored(site):
    forged = {"For": "127.9.9.9", "Proto": "http", "Host": "forged.invalid", "Prefix": "/forged"}
    page = logged_in(site, **{f"X-Forwarded-{name}": value for name, value in forged.items()})
    assert page.url == f"{site.prefix}/products?q=busi"
    assert set(sql(site.world, "SELECT address FROM access_log")) == {"127.0.0.1"}
    metadata = page.client.http.get(f"{site.prefix}/.well-known/authzen-configuration").json
    assert metadata["policy_decision_point"] == page.client.origin + site.prefix


@pytest.mark.parametrize("scheme", ["https", "http"])
@pytest.mark.parametrize("headers", [{}, {"Referer": None}], ids=["referer", "no referer"])
def test_a_mapped_port_is_used_as_the_public_port(site, scheme, headers):
    remote = site.remote() if scheme == "https" else Remote(site.unencrypted_port)
    remote.public_port, remote.headers = 8443, headers
    login = remote.get(f"{site.prefix}/products")
    assert login.submit(username="root", password=PASSWORD).url == f"{site.prefix}/products"
    metadata = remote.http.get(f"/.well-known/authzen-configuration{site.prefix}").json
    assert metadata["policy_decision_point"] == f"{scheme}://127.0.0.1:8443{site.prefix}"
    if site.prefix:
        assert remote.http.get(site.prefix).location == f"{site.prefix}/"


def test_gunicorn_ignores_forwarded_headers_unless_a_proxy_is_trusted(tmp_path):
    world = World(bare_app(Config(tmp_path)))
    with Gunicorn(world, "--workers=1", environ={"GRANTBOOK_TRUSTED_PROXIES": "0"}) as server:
        assert_forwarded_headers_are_ignored(server.remote())


def test_plain_http_redirects_to_https(site):
    reply = Remote(site.plain_port).http.get(f"{site.prefix}/login?a=b")
    assert (reply.status_code, reply.location) == (308, f"https://127.0.0.1{site.prefix}/login?a=b")


def test_nginx_accepts_uploads_as_large_as_the_app_does(site):
    reply = site.remote().http.post(
        f"{site.prefix}/login",
        data=b"a" * MAX_FORM_BYTES,
        content_type="multipart/form-data; boundary=x",
    )
    assert "X-Request-ID" in reply.headers


def test_no_log_line_contains_a_secret_from_setup_to_outage(tmp_path):
    world = World(bare_app(Config(tmp_path / "home")))
    debug = {"GRANTBOOK_LOG_LEVEL": "debug"}
    with Gunicorn(world, environ=debug) as server, Nginx(tmp_path, server, "root.conf") as nginx:
        link = wait_until(lambda: re.search(r"/setup/(\w+)\n", server.log))
        remote = nginx.remote()
        remote.get(link[0].strip()).submit(username="first", password=PASSWORD)
        remote.token = new_token(world, "first")
        assert nginx.remote().log_in(PASSWORD, "a wrong password").status == 422
        assert remote.call("GET", "/api/v1/users/first?q=searched").status_code == 400
        last = remote.get("/products?q=searched").response.headers["X-Request-ID"]
        wait_until(lambda: f"[{last}] GET /products 200" in server.log)
        cookies = [remote.cookie(kind).value for kind in ("session", "device")]

        server.stop()
        down = remote.get("/products")
        assert (down.status, UNAVAILABLE_MESSAGE in down.text) == (503, True)

    access = tmp_path / "access.log"
    logs = server.log + nginx.log + (access.read_text() if access.exists() else "")
    assert "POST /setup/<token> 303" in logs
    # Once, in the announcement at the start.
    assert logs.count(link[1]) == 1
    for secret in (PASSWORD, "a wrong password", remote.token, *cookies, "searched"):
        assert secret not in logs
