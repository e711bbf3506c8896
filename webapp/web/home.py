"""The first page after logging in."""

from flask import Blueprint, Response

from webapp.catalog.things import ADMINISTRATOR, BROKER
from webapp.web import me, user_search
from webapp.web.access import LOGGED_IN, actor, allow
from webapp.web.rendering import page

blueprint = Blueprint("home", __name__)


@blueprint.get("/")
@allow(LOGGED_IN)
def index() -> Response:
    if actor().role == ADMINISTRATOR:
        return page("home/administrator.html")
    return user_search.index() if actor().role == BROKER else me.overview()
