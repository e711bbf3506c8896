"""The endpoints of OpenID AuthZEN 1.0."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from flask import Flask, Response, current_app, jsonify, request, url_for

from webapp.api.authzen.evaluation import GRANTED, Decider, optional_part
from webapp.api.authzen.search import search
from webapp.api.authzen.shortcut import Handler, Shortcut, count_decisions, encode_json
from webapp.api.request import MAX_BODY_BYTES, Failure, actor_of, authenticate, read_json
from webapp.metrics.recorder import recorder_of
from webapp.network.snapshot import current_network
from webapp.routes import BY_TOKEN, PUBLIC, allow
from webapp.text.messages import gettext, listed, ngettext

MAX_EVALUATIONS = 10_000
_DEFAULTS = ("subject", "action", "resource", "context")
# By semantic: the decision that ends a batch.
_STOPS_AT = {"execute_all": None, "deny_on_first_deny": False, "permit_on_first_permit": True}


def evaluate(body: dict[str, Any], decider: Decider) -> dict[str, Any]:
    return decider.decide(body)


def evaluate_all(body: dict[str, Any], decider: Decider) -> dict[str, Any]:
    items = body.get("evaluations")
    semantic = optional_part(body, "options").get("evaluations_semantic", "execute_all")
    if not isinstance(semantic, str) or semantic not in _STOPS_AT:
        raise Failure(
            400,
            gettext(
                "“options.evaluations_semantic” must be one of: {choices}.",
                choices=listed(_STOPS_AT),
            ),
        )
    if items is None or items == []:
        return decider.decide(body)
    if not isinstance(items, list) or len(items) > MAX_EVALUATIONS:
        raise Failure(
            400,
            ngettext(
                "“evaluations” must be an array of at most {count} item.",
                "“evaluations” must be an array of at most {count} items.",
                MAX_EVALUATIONS,
            ),
        )
    defaults = {name: body[name] for name in _DEFAULTS if name in body}
    stops_at = _STOPS_AT[semantic]
    results = []
    for item in items:
        try:
            if type(item) is not dict:
                raise Failure(400, gettext("An evaluation must be an object."))
            result = decider.decide(defaults | item)
        except Failure as failure:
            context = {
                "reason": "invalid_request",
                "reasons": [failure.detail],
                "error": {"status": failure.status, "message": failure.detail},
            }
            result = {"decision": False, "context": context}
        results.append(result)
        is_granted = result is GRANTED
        if is_granted is stops_at:
            break
    return {"evaluations": results}


class Endpoint(NamedTuple):
    path: str
    handler: Handler
    is_evaluation: bool = False


# By the endpoint's name in the metadata document.
ENDPOINTS = {
    "access_evaluation_endpoint": Endpoint("/access/v1/evaluation", evaluate, is_evaluation=True),
    "access_evaluations_endpoint": Endpoint(
        "/access/v1/evaluations", evaluate_all, is_evaluation=True
    ),
    "search_subject_endpoint": Endpoint("/access/v1/search/subject", partial(search, "subject")),
    "search_resource_endpoint": Endpoint("/access/v1/search/resource", partial(search, "resource")),
    "search_action_endpoint": Endpoint("/access/v1/search/action", partial(search, "action")),
}


def init_app(app: Flask) -> None:
    shortcuts = {}
    for name, endpoint in ENDPOINTS.items():
        view = _view(endpoint)
        app.extensions["csrf"].exempt(view)
        app.add_url_rule(endpoint.path, f"authzen.{name}", view, methods=["POST"])
        if endpoint.is_evaluation:
            shortcuts[endpoint.path] = endpoint.handler
    app.add_url_rule("/.well-known/authzen-configuration", "authzen.metadata", _metadata)
    app.wsgi_app = Shortcut(app, shortcuts)  # type: ignore[method-assign]


@allow(PUBLIC)
def _metadata() -> Response:
    endpoints = {name: url_for(f"authzen.{name}", _external=True) for name in ENDPOINTS}
    return jsonify({"policy_decision_point": request.url_root.removesuffix("/"), **endpoints})


def _view(endpoint: Endpoint) -> Callable[[], Response]:
    @allow(BY_TOKEN)
    def view() -> Response:
        token = authenticate(current_app, request.environ)
        request.max_content_length = MAX_BODY_BYTES
        body = read_json(request.content_type or "", request.get_data())
        asker = actor_of(token) if token.user_id else None
        decider = Decider(
            asker.network if asker else current_network(), {}, asker, has_database=True
        )
        reply = endpoint.handler(body, decider)
        if endpoint.is_evaluation and (recorder := recorder_of(current_app)):
            count_decisions(recorder, reply)
        return Response(encode_json(reply), content_type="application/json")

    return view
