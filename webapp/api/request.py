"""What every call to the API goes through: its token, its JSON, and how it can fail."""

import json
from typing import Any

from flask import Flask, Response

from webapp.access.actor import WEB_SERVICES, Actor
from webapp.decisions.fast_lookup import LookupResult, Token
from webapp.files.network.document import without_exponent
from webapp.logins import tokens
from webapp.logins.passwords import digest
from webapp.network.snapshot import current_network
from webapp.routes import problem
from webapp.text.messages import gettext, without_suggestions
from webapp.users.records import ACTIVE, user_by_id

MAX_BODY_BYTES = 10 * 2**20
MAX_DEPTH = 20


class Failure(Exception):
    def __init__(self, status: int, detail: str, **members: Any) -> None:
        self.status, self.detail, self.members = status, detail, members

    def response(self) -> Response:
        return problem(self.status, self.detail, **self.members)


def authenticate(app: Flask, environ: dict[str, Any]) -> Token:
    return valid_token(app, app.extensions["grantbook.quick"].find("", token_hash_in(environ)))


def token_hash_in(environ: dict[str, Any]) -> str:
    scheme, _, secret = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    if scheme.lower() != "bearer" or not secret:
        raise Failure(401, gettext("Send an API token, as in “Authorization: Bearer TOKEN”."))
    return digest(secret.strip())


def valid_token(app: Flask, found: LookupResult) -> Token:
    """Also records that it was used."""
    token, moment = found.token, found.network.moment
    if token is None or not tokens.is_unexpired(token, moment):
        raise Failure(401, gettext("This token is unknown, expired or revoked."))
    if tokens.record_use(app, token, moment):
        app.extensions["grantbook.quick"].forget()
    return token


def actor_of(token: Token) -> Actor:
    if token.user_id is None:
        raise Failure(
            403, gettext("This token only asks for decisions. Use one that acts as a user.")
        )
    user = user_by_id(token.user_id)
    if user is None or user.status != ACTIVE:
        raise Failure(
            403,
            gettext("The user as whom this token acts is not active."),
            reason="user_not_active",
        )
    return Actor(current_network(), user, WEB_SERVICES, token.id)


def message_for_actor(actor: Actor, message: str) -> str:
    """The message as this actor may read it: a suggestion could name something hidden."""
    if actor.is_network_admin:
        return message
    return without_suggestions(message)


class Number(str):
    """A JSON number with a fraction, as it was written: no amount passes through a float."""

    __slots__ = ()


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not JSON")


_DECODER = json.JSONDecoder(
    parse_float=lambda text: Number(without_exponent(text)), parse_constant=_refuse_constant
)


def read_json(content_type: str, data: bytes) -> dict[str, Any]:
    if content_type.partition(";")[0].strip().lower() != "application/json":
        raise Failure(400, gettext("Send JSON, with “Content-Type: application/json”."))
    try:
        body = _DECODER.decode(data.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise Failure(
            400, gettext("The body is not valid JSON: {cause}.", cause=str(error))
        ) from None
    if not isinstance(body, dict):
        raise Failure(400, gettext("The body must be a JSON object."))
    return body


def check_plain(value: Any, depth: int = 0) -> None:
    """Refuses what no database can store, and nesting past the limit."""
    if depth >= MAX_DEPTH and isinstance(value, dict | list):
        raise Failure(
            400, gettext("The body is nested deeper than the limit of {limit}.", limit=MAX_DEPTH)
        )
    if isinstance(value, str) and (
        "\0" in value or value.encode(errors="replace").decode() != value
    ):
        raise Failure(400, gettext("A text holds a NUL or half of a surrogate pair."))
    if isinstance(value, dict | list):
        parts = [*value, *value.values()] if isinstance(value, dict) else value
        for part in parts:
            check_plain(part, depth + 1)
