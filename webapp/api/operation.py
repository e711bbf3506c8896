"""One declaration per operation gives its route, its validation and its OpenAPI entry."""

import inspect
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

from flask import Flask, Response, current_app, request
from pydantic import BaseModel, ValidationError

from webapp.api.addressing import PREFIX, read_names
from webapp.api.request import (
    MAX_BODY_BYTES,
    Failure,
    actor_of,
    authenticate,
    check_plain,
    message_for_actor,
    read_json,
)
from webapp.api.v1.schemas import Rehearsal, Strict
from webapp.ledger.transaction import Denied, call_as_dry_run
from webapp.routes import BY_TOKEN, allow
from webapp.text.messages import gettext
from webapp.text.reading import Invalid

Handler = TypeVar("Handler", bound=Callable[..., Any])
_STATUS_OF = {
    "invalid": 422,
    "key_reused": 422,
    "not_found": 404,
    "not_granted": 403,
    "beyond_reach": 403,
    "group_not_accessible": 403,
    "wrong_channel": 403,
}


class Reply(NamedTuple):
    body: Any
    status: int = 200
    etag: str | None = None


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    tag: str
    handler: Callable[..., Any]
    returns: Any
    body: type[BaseModel] | None = None
    query: type[BaseModel] = Strict
    # Request headers that it reads, each with whether it is required and what it is for.
    headers: dict[str, tuple[bool, str]] = field(default_factory=dict)
    creates: bool = False
    # It answers 202 with a proposal. Every change can, and need not say so.
    may_wait: bool = False
    summary: str = ""

    @property
    def name(self) -> str:
        return f"{self.method.lower()}_{re.sub(r'[^a-z]+', '_', self.path).strip('_')}"

    @property
    def description(self) -> str:
        return self.summary or inspect.getdoc(self.handler) or ""

    def register(self, app: Flask) -> None:
        # A slash in a name may be sent as it is, wherever that meets no other route.
        rule = PREFIX + re.sub(
            r"\{(\w+)\}", r"<path:\1>", self.path.replace("{number}", "<id:number>")
        )
        view = allow(BY_TOKEN)(lambda **arguments: self._answer(arguments))
        view.__module__, view.__name__ = __name__, self.name
        app.extensions["csrf"].exempt(view)
        app.add_url_rule(rule, f"api.{self.name}", view, methods=[self.method], merge_slashes=False)

    def _answer(self, arguments: dict[str, Any]) -> Response:
        actor = actor_of(authenticate(current_app, request.environ))
        parameters = request.args.to_dict()
        arguments = read_names(arguments, parameters)
        check_plain([arguments, parameters])
        if repeated := [name for name, values in request.args.lists() if values[1:]]:
            raise Failure(400, gettext("The parameter {name} stands twice.", name=repeated[0]))
        query = _validated(self.query, parameters, "query")
        if self.query not in (Strict, Rehearsal):
            arguments["query"] = query
        if self.body:
            request.max_content_length = MAX_BODY_BYTES
            sent = (
                read_json(request.content_type or "", request.get_data())
                if request.get_data()
                else {}
            )
            check_plain(sent)
            arguments["body"] = _validated(self.body, sent, "body")
        is_rehearsal = isinstance(query, Rehearsal) and query.dry_run
        handle = partial(self.handler, actor, **arguments)
        try:
            result = call_as_dry_run(handle) if is_rehearsal else handle()
        except Denied as denied:
            raise Failure(
                _STATUS_OF.get(denied.reason, 409),
                message_for_actor(actor, str(denied)),
                reason=denied.reason,
            ) from None
        except Invalid as error:
            errors = [message_for_actor(actor, message) for message in error.args]
            raise Failure(422, message_for_actor(actor, error.message), errors=errors) from None
        reply = result if isinstance(result, Reply) else Reply(result)
        if is_rehearsal:
            reply = Reply(reply.body)
        # A version is no cache key: it stays when something that the reply names is renamed.
        return _response(reply, is_conditional="If-None-Match" in self.headers)


class Operations(list[Operation]):
    def __init__(self, tag: str) -> None:
        self.tag = tag

    def add(
        self, method: str, path: str, returns: Any, **options: Any
    ) -> Callable[[Handler], Handler]:
        def declare(handler: Handler) -> Handler:
            self.append(Operation(method, path, self.tag, handler, returns, **options))
            return handler

        return declare


def _validated(model: type[BaseModel], data: dict[str, Any], where: str) -> BaseModel:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        errors = [
            gettext(
                "{field}: {cause}.",
                field=".".join(map(str, (where, *detail["loc"]))),
                cause=detail["msg"],
            )
            for detail in error.errors()[:50]
        ]
        raise Failure(400, errors[0], errors=errors) from None


def _response(reply: Reply, *, is_conditional: bool) -> Response:
    response = Response(json.dumps(reply.body), reply.status, content_type="application/json")
    if reply.etag:
        response.set_etag(reply.etag)
        response.headers["Cache-Control"] = "private, no-cache"  # not a message
        if is_conditional and request.if_none_match.contains_weak(reply.etag):
            response.status_code = 304
    return response
