"""WSGI middleware that answers the commonest AuthZEN request before Flask is entered.

That request is a decision token asking about one user. Building Flask's request context costs
more than deciding does. Every other request, and every failure, goes on to the ordinary view,
which calls the same handlers.
"""

import json
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from io import BytesIO
from typing import Any, NamedTuple

from flask import Flask
from sqlalchemy.exc import SQLAlchemyError

from webapp.api.authzen.evaluation import GRANTED, Decider, NeedsDatabase, optional_part
from webapp.api.request import Failure, read_json, token_hash_in, valid_token
from webapp.decisions.fast_lookup import LookupResult
from webapp.metrics.recorder import Recorder, recorder_of
from webapp.routes import request_id

Handler = Callable[[dict[str, Any], Decider], dict[str, Any]]

MAX_SHORTCUT_BYTES = 256 * 1024
# A longer Content-Length is far over the limit, and is not worth converting to a number.
_MAX_LENGTH_DIGITS = 9

encode_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_GRANTED_JSON = encode_json(GRANTED).encode()


class Reply(NamedTuple):
    headers: list[tuple[str, str]]
    body: bytes


class _Call(NamedTuple):
    handler: Handler
    body: dict[str, Any]
    username: str
    token_hash: str


class Shortcut:
    def __init__(self, app: Flask, handlers_by_path: Mapping[str, Handler]) -> None:
        self.paths = tuple(handlers_by_path)
        self._app = app
        self._next_app = app.wsgi_app
        self._handlers = handlers_by_path
        self._recorder = recorder_of(app)

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        length = environ.get("CONTENT_LENGTH") or ""
        if (
            environ.get("PATH_INFO") in self._handlers
            and environ["REQUEST_METHOD"] == "POST"
            and length.isdecimal()
            and len(length) <= _MAX_LENGTH_DIGITS
            and int(length) <= MAX_SHORTCUT_BYTES
        ):
            data = environ["wsgi.input"].read(int(length))
            [reply] = self.replies([(environ, data)])
            if reply:
                start_response("200 OK", reply.headers)
                return [reply.body]
            # The ordinary view must be able to read the body again.
            environ["wsgi.input"] = BytesIO(data)
        return self._next_app(environ, start_response)

    def replies(self, requests: Sequence[tuple[dict[str, Any], bytes]]) -> list[Reply | None]:
        """A reply to each environment and body, or None where the ordinary view has to answer."""
        start = time.perf_counter()
        calls = [self._read(*request) for request in requests]
        replies: list[Reply | None] = [None] * len(calls)
        asked = [(call.username, call.token_hash) for call in calls if call]
        try:
            lookups = iter(self._app.extensions["grantbook.quick"].find_all(asked))
        except SQLAlchemyError:
            return replies
        for position, call in enumerate(calls):
            if call and (result := self._decide(call, next(lookups))):
                replies[position] = _reply(requests[position][0], result)
                if self._recorder:
                    count_decisions(self._recorder, result)
                    self._recorder.count_request("decision", 200, time.perf_counter() - start)
        return replies

    def _read(self, environ: dict[str, Any], data: bytes) -> _Call | None:
        handler = self._handlers.get(environ["PATH_INFO"])
        if not handler:
            return None
        try:
            body = read_json(environ.get("CONTENT_TYPE", ""), data)
            username = optional_part(body, "subject").get("id")
            if type(username) is not str:
                return None
            return _Call(handler, body, username, token_hash_in(environ))
        except Failure:
            return None

    def _decide(self, call: _Call, lookup: LookupResult) -> dict[str, Any] | None:
        try:
            if valid_token(self._app, lookup).user_id:
                return None
            return call.handler(call.body, Decider(lookup.network, {call.username: lookup.subject}))
        except (Failure, NeedsDatabase, SQLAlchemyError):
            return None


def _reply(environ: dict[str, Any], result: dict[str, Any]) -> Reply:
    body = _GRANTED_JSON if result is GRANTED else encode_json(result).encode()
    headers = [
        ("Content-Type", "application/json"),
        ("Content-Length", str(len(body))),
        ("Cache-Control", "no-store"),
        ("X-Content-Type-Options", "nosniff"),
        ("X-Request-ID", request_id(environ)),
    ]
    return Reply(headers, body)


def count_decisions(recorder: Recorder, reply: dict[str, Any]) -> None:
    """Counts from the reply, since a batch that is handed on to the view is decided twice."""
    allowed = denied = invalid = 0
    for result in reply.get("evaluations", (reply,)):
        if result is GRANTED:
            allowed += 1
        elif "error" in result["context"]:
            invalid += 1
        else:
            denied += 1
    recorder.count_decisions(allowed, denied, invalid)
