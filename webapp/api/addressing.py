"""Names in the API's paths. A name may hold any character, and never changes which route is met."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import unquote, unquote_to_bytes
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from webapp.api.request import Failure
from webapp.text.messages import gettext

PREFIX = "/api/v1"
# Stands in the path for a name that is given in the query. Clients and proxies resolve `.` and
# `..` in a path, however they are encoded.
PLACEHOLDER = "-"


def keeping_encoded_slashes(app: WSGIApplication) -> WSGIApplication:
    """WSGI servers decode `%2F` before routing. This routes with `/` and `%` in names encoded."""

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ.get("PATH_INFO", "").startswith(f"{PREFIX}/"):
            segments = (
                segment.replace("%", "%25").replace("/", "%2F") for segment in _segments(environ)
            )
            environ = environ | {"PATH_INFO": "/".join(segments)}
        return app(environ, start_response)

    return application


def read_names(in_path: dict[str, Any], query: dict[str, str]) -> dict[str, Any]:
    """A route's arguments, decoded. Those that the query supplies are taken out of it."""
    arguments = {}
    for parameter, value in in_path.items():
        if not isinstance(value, str):
            arguments[parameter] = value
        elif value == PLACEHOLDER and parameter in query:
            arguments[parameter] = query.pop(parameter)
            if not arguments[parameter]:
                raise Failure(400, gettext("The parameter {name} is empty.", name=parameter))
        else:
            arguments[parameter] = unquote(value)
    return arguments


def _segments(environ: WSGIEnvironment) -> list[str]:
    """The decoded segments of the path, divided where the client divided them."""
    path: str = environ["PATH_INFO"]
    sent = (environ.get("RAW_URI") or environ.get("REQUEST_URI") or "").partition("?")[0]
    if "%2f" in sent.lower():
        segments = [
            unquote_to_bytes(segment.encode("latin-1", "replace")).decode("latin-1")
            for segment in sent.split("/")
        ]
        # What was sent may begin with a host or with the prefix under which the app is mounted.
        length = 0
        for start in reversed(range(len(segments))):
            length += 1 + len(segments[start])
            if length == len(path) and "/".join(["", *segments[start:]]) == path:
                return ["", *segments[start:]]
    return path.split("/")
