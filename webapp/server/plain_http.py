"""The plainest form of an HTTP POST, and its reply.

This is no HTTP parser. It recognises only what can be read in a single way, and everything else
is left to gunicorn, which accepts or refuses it.
"""

import re
import time
from collections.abc import Iterable
from email.utils import formatdate
from functools import lru_cache
from typing import Any, NamedTuple

MAX_REQUEST_BYTES = 16 * 1024
# Well within gunicorn's limits, so that nothing is answered here that it would refuse.
_HEAD = re.compile(
    r"POST (/[a-z0-9/]{1,100}) HTTP/1\.([01])((?:\r\n[A-Za-z0-9-]{1,60}:[ -~]{0,2000}){1,40})"
)
# These change how the body is sent, or what follows the reply.
_UNSUPPORTED = frozenset({"transfer-encoding", "expect", "upgrade"})
_CONTENT_LENGTH = re.compile("[0-9]{1,5}")


class PlainRequest(NamedTuple):
    # Only the keys of a WSGI environment that decisions read.
    environ: dict[str, Any]
    body: bytes
    size: int
    keeps_alive: bool


def read_request(data: bytes) -> PlainRequest | None:
    """The request with which `data` begins, if it is plain and whole."""
    head, separator, rest = data.partition(b"\r\n\r\n")
    match = _HEAD.fullmatch(head.decode("latin-1")) if separator else None
    if not match:
        return None
    path, minor_version, lines = match.groups()
    fields = [line.partition(":") for line in lines.split("\r\n")[1:]]
    headers = {name.lower(): value.strip() for name, _, value in fields}
    length = headers.get("content-length", "")
    connection = headers.get("connection", "keep-alive").lower()
    if (
        len(headers) < len(fields)
        or "host" not in headers
        or not _UNSUPPORTED.isdisjoint(headers)
        or connection not in ("keep-alive", "close")
        or not _CONTENT_LENGTH.fullmatch(length)
        or int(length) > len(rest)
    ):
        return None
    environ = {
        "PATH_INFO": path,
        "CONTENT_TYPE": headers.get("content-type", ""),
        "HTTP_AUTHORIZATION": headers.get("authorization", ""),
        "HTTP_X_REQUEST_ID": headers.get("x-request-id", ""),
    }
    body = rest[: int(length)]
    keeps_alive = minor_version == "1" and connection == "keep-alive"
    return PlainRequest(environ, body, len(head) + len(separator) + len(body), keeps_alive)


def ok_reply(headers: Iterable[tuple[str, str]], body: bytes, *, keeps_alive: bool) -> bytes:
    lines = [
        "HTTP/1.1 200 OK",  # not a message
        _date_header(int(time.time())),
        "Connection: keep-alive" if keeps_alive else "Connection: close",  # not a message
        *map(": ".join, headers),
        "\r\n",
    ]
    return "\r\n".join(lines).encode("latin-1") + body


@lru_cache(maxsize=1)
def _date_header(seconds: int) -> str:
    return f"Date: {formatdate(seconds, usegmt=True)}"  # not a message
