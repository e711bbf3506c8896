"""From an HTTP request to scim2-server and back: the token, the body, and errors."""

import json
from http import HTTPStatus

from flask import Response, current_app, request
from scim2_models import Error, ForbiddenException, SCIMException
from scim2_server.requests import ScimRequest
from scim2_server.responses import ScimResponse
from scim2_server.service import ScimService
from werkzeug.exceptions import RequestEntityTooLarge

from webapp.access.actor import Actor
from webapp.access.labels import permission_label
from webapp.api.request import MAX_BODY_BYTES, Failure, actor_of, authenticate, check_plain
from webapp.api.scim.schemas import PROVIDER
from webapp.api.scim.storage import Handler
from webapp.api.scim.writing import Writer, waiting_note
from webapp.changes.guard.directory import provisioning_refusal
from webapp.config import public_address
from webapp.routes import SCIM_PREFIX
from webapp.text.messages import gettext

MAX_FILTER_LENGTH = 2000
_SERVICE = ScimService(PROVIDER)


def answer(path: str) -> Response:
    try:
        reply = _handle(path)
    except SCIMException as error:
        reply = _SERVICE.error_response(error)
    except Failure as failure:
        error_body = Error(status=failure.status, detail=failure.detail).model_dump()
        reply = ScimResponse(HTTPStatus(failure.status), error_body)
    response = Response(json.dumps(reply.body) if reply.body else b"", reply.status, reply.headers)
    if reply.status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = "Bearer"  # not a message
    return response


def _handle(path: str) -> ScimResponse:
    actor = actor_of(authenticate(current_app, request.environ))
    _require_rights(actor)
    query = request.args.to_dict()
    check_plain([path, query])
    _check_filter(query.get("filter"))
    writer = Writer(actor)
    replies_with_group = (
        "attributes" in query or query.get("excludedAttributes", "members") != "members"
    )
    reply = Handler(_SERVICE, writer, replies_with_group=replies_with_group).handle(
        ScimRequest(
            "GET" if request.method == "HEAD" else request.method,
            public_address(SCIM_PREFIX) or request.url_root.rstrip("/") + SCIM_PREFIX,
            path,
            query,
            dict(request.headers),
            _read_body(),
        )
    )
    if writer.proposal_id:
        reply.status = HTTPStatus.ACCEPTED
        reply.body = reply.body or {"detail": waiting_note(writer.proposal_id)}
    return reply


def _require_rights(actor: Actor) -> None:
    """Replies hold names and addresses, and a directory expects to find those it disabled."""
    if not actor.may_provision:
        raise ForbiddenException(detail=provisioning_refusal())
    fields = (actor.network.find("profile_fields", key) for key in ("name", "email"))
    if not all(actor.has_field_permission("visible", field) for field in fields):
        detail = gettext(
            "This token's user must see the full name and the e-mail address under {permission}.",
            permission=permission_label("user_profile_fields"),
        )
        raise ForbiddenException(detail=detail)


def _read_body() -> bytes:
    request.max_content_length = MAX_BODY_BYTES
    try:
        body = request.get_data().removeprefix(b"\xef\xbb\xbf")
    except RequestEntityTooLarge:
        detail = gettext("The body is larger than {limit} MB.", limit=MAX_BODY_BYTES // 2**20)
        raise Failure(413, detail) from None
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError):
        # scim2-server says what is wrong with it.
        return body
    check_plain(sent)
    if isinstance(sent, dict):
        for name, value in sent.items():
            if name.lower() == "filter":
                _check_filter(value)
    return body


def _check_filter(text: object) -> None:
    if len(str(text)) > MAX_FILTER_LENGTH:
        detail = gettext("A filter may have at most {limit} characters.", limit=MAX_FILTER_LENGTH)
        raise Failure(400, detail)
