"""The health check, request ids, and what a failure leaves in the log."""

import io
import re

import pytest
from flask.logging import default_handler

from webapp.models import db


@pytest.fixture
def log(empty):
    """What the app writes, in its own format."""
    handler = type(default_handler)(io.StringIO())
    handler.setFormatter(default_handler.formatter)
    empty.app.logger.setLevel("INFO")
    empty.app.logger.addHandler(handler)
    yield handler.stream
    empty.app.logger.removeHandler(handler)


def test_health_needs_no_login_and_leaves_no_cookie_or_log_line(empty, log):
    reply = empty.app.test_client().get("/healthz")
    assert (reply.status_code, reply.text) == (200, "ok\n")
    assert reply.headers["Cache-Control"] == "no-store"
    assert "Set-Cookie" not in reply.headers
    assert log.getvalue() == ""


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        ("abc-1", "abc-1"),
        ("", "[0-9a-f]{16}"),
        ("a\x1bb", "[0-9a-f]{16}"),
        ("x" * 201, "[0-9a-f]{16}"),
    ],
    ids=["sound", "none", "control", "long"],
)
def test_a_request_has_one_id_in_its_reply_and_in_the_log(empty, log, sent, expected):
    reply = empty.app.test_client().get("/login", headers={"X-Request-ID": sent})
    assert re.fullmatch(expected, reply.headers["X-Request-ID"])
    assert f"INFO [{reply.headers['X-Request-ID']}] GET /login 200" in log.getvalue()


def test_forwarded_headers_are_ignored_unless_a_proxy_is_trusted(empty):
    headers = {"X-Forwarded-Proto": "https", "X-Forwarded-Prefix": "/forged"}
    reply = empty.app.test_client().get("/.well-known/authzen-configuration", headers=headers)
    assert reply.json["policy_decision_point"] == "http://localhost"


def test_a_crash_is_logged_with_its_id_and_without_the_address_or_parameters(
    empty, log, monkeypatch
):
    def crash(token):
        db.session.execute(
            db.text("INSERT INTO network (id, revision, stamp, last_id) VALUES (1, 0, :token, 0)"),
            {"token": token},
        )

    crash.rule = empty.app.view_functions["setup.first_admin"].rule
    monkeypatch.setitem(empty.app.view_functions, "setup.first_admin", crash)
    monkeypatch.setattr(empty.app, "testing", False)
    page = empty.client().get("/setup/hunter2")
    assert (page.status, "Something went wrong" in page.text) == (500, True)
    assert f"[{page.response.headers['X-Request-ID']}] Failed: GET /setup/<token>" in log.getvalue()
    assert "hunter2" not in log.getvalue()
