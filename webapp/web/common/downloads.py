"""Sending a file that is made while it is sent."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import Context

from flask import Response, abort, current_app

from webapp.access.actor import Actor
from webapp.network.snapshot import current_network
from webapp.web.common.access import actor


def download(name: str, make_chunks: Callable[[Actor], Iterable[str]]) -> Response:
    """Streams a file. The request's transaction ends first, so the actor is loaded afresh."""
    requester = actor()
    app_context = current_app.app_context()

    def stream() -> Generator[str, None, None]:
        with app_context:
            reloaded = requester.reloaded(current_network())
            if reloaded is None:
                abort(403)
            yield from make_chunks(reloaded)

    content_type = "text/csv" if name.endswith(".csv") else "application/yaml"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}  # not a message
    body = _in_own_context(stream())
    content_type += "; charset=utf-8"  # not a message
    return Response(body, headers=headers, content_type=content_type)


def _in_own_context(stream: Generator[str, None, None]) -> Iterator[str]:
    """Keeps the stream's app context to itself, so an abandoned download disturbs no request."""
    context = Context()
    try:
        while (chunk := context.run(next, stream, None)) is not None:
            yield chunk
    finally:
        context.run(stream.close)
