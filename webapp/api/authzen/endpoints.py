"""The endpoints of OpenID AuthZEN 1.0."""

import json
from collections.abc import Callable, Iterable
from functools import partial
from io import BytesIO
from typing import Any

from flask import Flask, Response, current_app, jsonify, request, url_for
from sqlalchemy.exc import SQLAlchemyError

from webapp.api.authzen.evaluation import GRANTED, Decider, NeedsDatabase, optional_part
from webapp.api.authzen.search import search
from webapp.api.request import MAX_BODY_BYTES, Failure, actor_of, authenticate, read_json
from webapp.network.snapshot import current_network
from webapp.routes import BY_TOKEN, PUBLIC, allow, request_id

MAX_EVALUATIONS = 10_000
_DEFAULTS = ("subject", "action", "resource", "context")
# By semantic: the decision that ends a batch.
_STOPS_AT = {"execute_all": None, "deny_on_first_deny": False, "permit_on_first_permit": True}
_ENCODE = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode

Answering = Callable[[dict[str, Any], Decider], dict[str, Any]]


def evaluate(body: dict[str, Any], decider: Decider) -> dict[str, Any]:
    return decider.decide(body)


def evaluate_all(body: dict[str, Any], decider: Decider) -> dict[str, Any]:
    items = body.get("evaluations")
    semantic = optional_part(body, "options").get("evaluations_semantic", "execute_all")
    if not isinstance(semantic, str) or semantic not in _STOPS_AT:
        raise Failure(
            400, f"“options.evaluations_semantic” must be one of: {', '.join(_STOPS_AT)}."
        )
    if items is None or items == []:
        return decider.decide(body)
    if not isinstance(items, list) or len(items) > MAX_EVALUATIONS:
        raise Failure(400, f"“evaluations” must be an array of at most {MAX_EVALUATIONS:,} items.")
    defaults, stops_at, results = (
        {name: body[name] for name in _DEFAULTS if name in body},
        _STOPS_AT[semantic],
        [],
    )
    for item in items:
        try:
            if type(item) is not dict:
                raise Failure(400, "An evaluation must be an object.")
            result = decider.decide(defaults | item)
        except Failure as failure:
            context = {
                "reason": "invalid_request",
                "reasons": [failure.detail],
                "error": {"status": failure.status, "message": failure.detail},
            }
            result = {"decision": False, "context": context}
        results.append(result)
        if (result is GRANTED) is stops_at:
            break
    return {"evaluations": results}


# By name in the metadata: the path, and what answers there.
ENDPOINTS: dict[str, tuple[str, Answering]] = {
    "access_evaluation_endpoint": ("/access/v1/evaluation", evaluate),
    "access_evaluations_endpoint": ("/access/v1/evaluations", evaluate_all),
    **{
        f"search_{each}_endpoint": (f"/access/v1/search/{each}", partial(search, each))
        for each in ("subject", "resource", "action")
    },
}


def init_app(app: Flask) -> None:
    for name, (path, answering) in ENDPOINTS.items():
        view = _view(answering)
        app.extensions["csrf"].exempt(view)
        app.add_url_rule(path, f"authzen.{name}", view, methods=["POST"])
    app.add_url_rule("/.well-known/authzen-configuration", "authzen.metadata", _metadata)
    app.wsgi_app = _Shortcut(app)  # type: ignore[method-assign]


@allow(PUBLIC)
def _metadata() -> Response:
    endpoints = {name: url_for(f"authzen.{name}", _external=True) for name in ENDPOINTS}
    return jsonify({"policy_decision_point": request.url_root.removesuffix("/"), **endpoints})


def _view(answering: Answering) -> Callable[[], Response]:
    @allow(BY_TOKEN)
    def view() -> Response:
        _, token = authenticate(current_app, request.environ)
        request.max_content_length = MAX_BODY_BYTES
        body = read_json(request.content_type or "", request.get_data())
        asker = actor_of(token) if token.user_id else None
        decider = Decider(
            asker.network if asker else current_network(), {}, asker, has_database=True
        )
        return Response(_ENCODE(answering(body, decider)), content_type="application/json")

    return view


class _Shortcut:
    """Answers the common case, a decision token asking about one user, before Flask is entered.

    Building a request context costs more than deciding does. Anything else, every failure
    included, goes on to the ordinary view, which uses the same functions.
    """

    _MOST_BYTES = 256 * 1024

    def __init__(self, app: Flask) -> None:
        self.app, self.onward = app, app.wsgi_app
        self.answering = {
            path: each for path, each in ENDPOINTS.values() if each in (evaluate, evaluate_all)
        }

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        answering, length = (
            self.answering.get(environ.get("PATH_INFO", "")),
            environ.get("CONTENT_LENGTH") or "",
        )
        if (
            answering
            and environ["REQUEST_METHOD"] == "POST"
            and length.isdecimal()
            and len(length) < 10
            and int(length) <= self._MOST_BYTES
        ):
            data = environ["wsgi.input"].read(int(length))
            if reply := self._reply(answering, environ, data):
                headers = [
                    ("Content-Type", "application/json"),
                    ("Content-Length", str(len(reply))),
                    ("Cache-Control", "no-store"),
                    ("X-Content-Type-Options", "nosniff"),
                    ("X-Request-ID", request_id(environ)),
                ]
                start_response("200 OK", headers)
                return [reply]
            environ["wsgi.input"] = BytesIO(data)
        return self.onward(environ, start_response)

    def _reply(self, answering: Answering, environ: dict[str, Any], data: bytes) -> bytes | None:
        try:
            body = read_json(environ.get("CONTENT_TYPE", ""), data)
            name = optional_part(body, "subject").get("id")
            if type(name) is not str:
                return None
            found, token = authenticate(self.app, environ, name)
            return (
                None
                if token.user_id
                else _ENCODE(
                    answering(body, Decider(found.network, {name: found.subject}))
                ).encode()
            )
        except (Failure, NeedsDatabase, SQLAlchemyError):
            return None
