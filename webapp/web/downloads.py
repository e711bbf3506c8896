"""Sending a file that is made while it is sent."""

from collections.abc import Callable, Iterable, Iterator

from flask import Response, abort, current_app

from webapp.network.actor import Actor
from webapp.network.snapshot import current_network
from webapp.web.access import actor


def download(name: str, pieces: Callable[[Actor], Iterable[str]]) -> Response:
    """The request's transaction is over by then, so `pieces` gets the actor in one of its own."""
    who, context = actor(), current_app.app_context()

    def stream() -> Iterator[str]:
        with context:
            yield from pieces(who.reloaded(current_network()) or abort(403))

    content_type = "text/csv" if name.endswith(".csv") else "application/yaml"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(stream(), headers=headers, content_type=f"{content_type}; charset=utf-8")
