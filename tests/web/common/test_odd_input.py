"""Odd input gives no server error, and what users write stays text."""

from itertools import product
from urllib.parse import quote

import pytest

from tests.support.actors import csrf_token, send, user_url
from tests.support.refusals import assert_refused
from tests.web.common.routes import address, each_route

ODD = ["\0%_\\'\"\U0001f4a9\u202e\r\n", "9" * 3000, "²"]
FILTERS = (
    "q group status broker product individually page event before next type account "
    "channel method role all parent mode switch individual find_group"
)
FIELDS = (
    "username password current code name key email group_id status comment brokers action "
    "session newest agreement product set_id started description"
)
BUTTONS = ["end", "promote", "unassign", "agreed", "off"]
MARKUP = "<i id=x>{{7*7}}\"'&amp;"


def walk(world, method):
    routes = each_route(world.app)
    urls = [address(world, r) for r, m in routes if m == method and r.endpoint != "auth.logout"]
    assert len(urls) > 20
    return urls


def test_odd_query_strings_give_no_server_error(world, root):
    for url in walk(world, "GET"):
        for value in ODD:
            response = root.http.get(url, query_string=dict.fromkeys(FILTERS.split(), value))
            assert response.status_code < 500, (url, value)
    assert root.get("/users").url == "/users"


def test_odd_dates_give_no_server_error(root):
    for url in ("/logs/users", "/logs/access"):
        for day in (*ODD, "9999-12-31", "2030-02-30"):
            reason = "Use a year from" if day == "9999-12-31" else "date"
            assert_refused(root.get(url, query_string={"from": day, "to": day}), 400, reason)
        # A date field sends such years while one is being typed.
        assert root.get(url, query_string={"from": "0001-01-01", "to": "0001-01-01"}).status == 200


def test_odd_forms_give_no_server_error(world, root):
    token = csrf_token(root)
    forms = [dict.fromkeys(FIELDS.split(), value) for value in ODD[:2]]
    for url in walk(world, "POST"):
        for form in [*forms, dict.fromkeys(BUTTONS, ODD[1])]:
            response = root.http.post(url, data=form | {"csrf_token": token})
            assert response.status_code < 500, (url, form)
    assert root.get("/users").url == "/users"


def test_one_odd_field_in_a_valid_form_gives_no_server_error(world, root):
    group, token = world.id("groups", "south_members"), csrf_token(root)
    forms = {
        "/users/new": {"username": "new", "email": "", "group_id": group, "password": ""},
        user_url(world, "sol", "/status"): {"status": "blocked", "comment": ""},
        user_url(world, "sol", "/login"): {"action": "change", "password": ""},
        "/login": {"username": "root", "password": "wrong"},
    }
    for url, form in forms.items():
        for name, value in product(form, ODD):
            response = root.http.post(url, data=form | {name: value, "csrf_token": token})
            assert response.status_code < 500, (url, name, value)
            # A lost session or token leads to the login, and the field is never read.
            assert not (response.location or "").startswith("/login"), (url, name, value)


@pytest.mark.parametrize("cookie", ["SESSION_COOKIE_NAME", "DEVICE_COOKIE_NAME"])
def test_a_garbled_cookie_is_ignored(world, cookie):
    client = world.client()
    client.http.set_cookie(world.app.config[cookie], "é.%00.[]")
    assert client.log_in("ana", "wrong").status == 422


def test_user_text_is_escaped_in_pages(world, root):
    world.apply({"lists": {"agreements": {"terms": {"name": MARKUP, "text": MARKUP}}}})
    world.edit("groups", "north_members", name=MARKUP)
    world.edit("products", "basics", name=MARKUP, description=MARKUP)
    world.edit("users", "ana", name=MARKUP, profile={"website": MARKUP})
    ana = world.log_in("ana")
    send(root, user_url(world, "bruno"), username=MARKUP)
    pages = [ana.get("/"), ana.get("/me/notices"), world.client().log_in(MARKUP, "wrong")]
    pages.append(send(root, user_url(world, "ana", "/status"), status="blocked", comment=MARKUP))
    assert all(MARKUP in page.text for page in (pages[0], pages[1], pages[3]))
    assert [page.url for page in pages if "<i id=x" in page.html] == []
    for url in [*walk(world, "GET"), f"/users?q={quote(MARKUP)}", f"/logs/users?q={quote(MARKUP)}"]:
        response = root.http.get(url)
        html = response.text
        if "attachment" in response.headers.get("Content-Disposition", ""):
            assert response.mimetype != "text/html", url
            continue
        assert "<i id=x" not in html, url
        assert "id=x&gt;49" not in html, url
