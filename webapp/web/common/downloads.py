"""Sending a file that is made while it is sent."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import Context

from flask import Response, abort, current_app

from webapp.access.actor import Actor
from webapp.network.snapshot import current_network
from webapp.web.common.access import actor


def download(name: str, pieces: Callable[[Actor], Iterable[str]]) -> Response:
    """The request's transaction is over by then, so `pieces` gets the actor in one of its own."""
    who, app_context = actor(), current_app.app_context()

    def stream() -> Generator[str, None, None]:
        with app_context:
            yield from pieces(who.reloaded(current_network()) or abort(403))

    content_type = "text/csv" if name.endswith(".csv") else "application/yaml"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    body = _isolated(stream())
    return Response(body, headers=headers, content_type=f"{content_type}; charset=utf-8")


def _isolated(stream: Generator[str, None, None]) -> Iterator[str]:
    """Keeps the stream's app context to itself, so an abandoned download disturbs no request."""
    own = Context()
    try:
        while (piece := own.run(next, stream, None)) is not None:
            yield piece
    finally:
        own.run(stream.close)
