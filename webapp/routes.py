"""What pages and the API share: route rules, request ids, logging, proxies and the health check."""

import json
import logging
import re
import secrets
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, NamedTuple, TypeVar

from flask import Flask, Response, current_app, has_request_context, request
from flask.logging import default_handler
from werkzeug.middleware.proxy_fix import ProxyFix

from webapp.access.actor import Actor
from webapp.models import db
from webapp.models.hosting import can_write
from webapp.network.snapshot import STAMP
from webapp.text.messages import gettext

View = TypeVar("View", bound=Callable[..., Any])

API_PREFIXES = ("/api/", "/access/", "/.well-known/", "/healthz")
_SOUND_ID = re.compile(r"[ -~]{1,200}")


class Rule(NamedTuple):
    """Who may use a route, and what everyone else is told."""

    refusal: str
    test: Callable[[Actor], bool]
    # The quoted labels of the permissions that would do, so that rules can be combined.
    permissions: tuple[str, ...] = ()


PUBLIC = Rule("", lambda _: True)
# The API checks the token and its user's rights itself; no login session opens these.
BY_TOKEN = Rule(gettext("You need an API token for this."), lambda _: False)


def allow(rule: Rule) -> Callable[[View], View]:
    def declare(view: View) -> View:
        view.rule = rule  # type: ignore[attr-defined]
        return view

    return declare


def is_api_request() -> bool:
    return request.path.startswith(API_PREFIXES)


def problem(status: int, detail: str, **members: Any) -> Response:
    """An error as RFC 9457 spells it."""
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
    }
    response = Response(json.dumps(body | members), status, content_type="application/problem+json")
    if status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def request_id(environ: dict[str, Any]) -> str:
    """The caller's or the proxy's, if it is fit for a header and a log line; else a new one."""
    if "grantbook.id" not in environ:
        sent = environ.get("HTTP_X_REQUEST_ID", "")
        environ["grantbook.id"] = sent if _SOUND_ID.fullmatch(sent) else secrets.token_hex(8)
    return str(environ["grantbook.id"])


def init_app(app: Flask) -> None:
    config = app.extensions["grantbook.config"]
    if hops := config.trusted_proxies:
        app.wsgi_app = ProxyFix(app.wsgi_app, x_for=hops, x_proto=1, x_host=1, x_prefix=1)  # type: ignore[method-assign]
    app.logger.setLevel(config.log_level.upper())
    default_handler.setFormatter(
        _WithRequestId("%(asctime)s %(levelname)s [%(request_id)s] %(message)s")
    )
    app.log_exception = lambda info: app.logger.error("Failed: %s", _route(), exc_info=info)  # type: ignore[method-assign,assignment]
    app.before_request(_note_start)
    app.after_request(_identify_and_log)
    app.add_url_rule("/healthz", "health", _health)


class _WithRequestId(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record.request_id = request_id(request.environ) if has_request_context() else "-"
        return super().format(record)


@allow(PUBLIC)
def _health() -> Response:
    db.session.execute(STAMP).one()
    # Still 200, so that a load balancer goes on sending decisions and other reads.
    body = "ok\n" if can_write() else "read-only: the database cannot be written\n"
    return Response(body, content_type="text/plain")


def _route() -> str:
    """The route's pattern, since an address can hold a user's name or the set-up link's secret."""
    return f"{request.method} {request.url_rule or '(no route)'}"


def _note_start() -> None:
    request.environ["grantbook.start"] = time.perf_counter()


def _identify_and_log(response: Response) -> Response:
    response.headers["X-Request-ID"] = request_id(request.environ)
    is_routine = response.status_code < 400 and request.endpoint in ("static", "health")
    milliseconds = 1000 * (
        time.perf_counter() - request.environ.get("grantbook.start", time.perf_counter())
    )
    current_app.logger.log(
        logging.DEBUG if is_routine else logging.INFO,
        "%s %s %.0f ms",
        _route(),
        response.status_code,
        milliseconds,
    )
    return response
