"""Pages that exist twice: under /me for oneself, and under /users for someone one manages."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, abort, request, url_for

from webapp.users.records import User, user_by_id
from webapp.web.common.access import LOGGED_IN, Rule, acting_user, actor, allow
from webapp.web.common.rendering import render_page

View = Callable[..., Response]


def personal_route(
    blueprint: Blueprint, path: str, for_managers: Rule, beyond_reach: View | None = None
) -> Callable[[View], View]:
    """Adds the endpoints `own_NAME` and `user_NAME`. The view takes the owner first.

    `beyond_reach` is the view for an owner whom the actor does not manage. The default is a 404.
    """

    def add(view: View) -> View:
        def own(**arguments: Any) -> Response:
            return view(acting_user(), **arguments)

        def of_user(id: int, **arguments: Any) -> Response:
            owner = user_by_id(id)
            if owner and actor().reach.includes(owner):
                return view(owner, **arguments)
            if owner is None or beyond_reach is None:
                abort(404)
            return beyond_reach(owner, **arguments)

        for prefix, name, function in (
            ("/me", "own", allow(LOGGED_IN)(own)),
            ("/users/<id:id>", "user", allow(for_managers)(of_user)),
        ):
            blueprint.add_url_rule(
                prefix + path, f"{name}_{view.__name__}", function, methods=["GET", "POST"]
            )
        return view

    return add


def is_own_page() -> bool:
    return not request.path.startswith("/users/")


def personal_url(endpoint: str, owner: User, **arguments: Any) -> str:
    """A personal page's address: under /me or under /users, as this request is."""
    blueprint, _, name = endpoint.partition(".")
    if is_own_page():
        return url_for(f"{blueprint}.own_{name}", **arguments)
    return url_for(f"{blueprint}.user_{name}", id=owner.id, **arguments)


def render_personal_page(template: str, owner: User, status: int = 200, **context: Any) -> Response:
    frame = "me/frame.html" if is_own_page() else "users/frame.html"
    return render_page(template, status, owner=owner, frame=frame, **context)
