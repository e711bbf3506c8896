"""The active product of a user, a group or a group set."""

from flask import Blueprint, Response, abort

from webapp.catalog.text import matches
from webapp.catalog.things import BROKER, MEMBER, Cohort, Group, Product
from webapp.network.actor import VIEW
from webapp.network.presenting import chapters
from webapp.network.users import User
from webapp.resolver import Context
from webapp.web.access import actor, allow, any_of, holding
from webapp.web.fields import Chooser, Option, thing_options
from webapp.web.loading import load_group, load_user
from webapp.web.rendering import arg, number_in, searchable

blueprint = Blueprint("active", __name__)


@blueprint.app_template_global()
def may_see_rights_of(group: Group) -> bool:
    who = actor()
    return who.has("user_configuration", VIEW) or (
        who.has("user_view_permissions") and who.reach.includes_group(group)
    )


@blueprint.app_template_global()
def may_open_editor(source: Product | Group) -> bool:
    if isinstance(source, Product):
        return actor().may_product(VIEW, source)
    return actor().has("user_configuration", VIEW)


@blueprint.app_template_global()
def narrowed(words: list[str], query: str) -> list[str]:
    """Of a long list, the entries that a search asks for come first."""
    return sorted(words, key=lambda word: not matches(query, word)) if query else words


@blueprint.get("/users/<id:id>/active")
@allow(holding("user_view_permissions"))
def of_user(id: int) -> Response:
    user = load_user(id)
    return _show(user, user.cohort, None)


@blueprint.get("/groups/<id:id>/active")
@allow(any_of(holding("user_configuration", VIEW), holding("user_view_permissions")))
def of_group(id: int) -> Response:
    group = load_group(id)
    if not may_see_rights_of(group):
        abort(403, "You need to reach every user of it to see what they may do.")
    role = (BROKER if arg("role") == BROKER else MEMBER) if group.is_set else None
    return _show(group, Cohort(id), role)


def _show(owner: User | Group, cohort: Cohort, role: str | None) -> Response:
    network = actor().network
    channels, methods = network.items("channels"), network.items("identification_methods")
    context = Context(
        next((item.id for item in channels if item.id == number_in(arg("channel"))), None),
        next((item.id for item in methods if item.id == number_in(arg("method"))), None),
    )
    active = network.active(cohort, context, role)
    roles = [Option(MEMBER, "Member"), Option(BROKER, "Broker")]
    return searchable(
        "active/page.html",
        "active/results.html",
        owner=owner,
        active=active,
        chapters=chapters(active, everything=bool(arg("all")), query=arg("q")),
        channel=Chooser("channel", thing_options(channels), arg("channel"), "None named"),
        method=Chooser("method", thing_options(methods), arg("method"), "None named"),
        role=Chooser("role", roles, role, None) if role else None,
    )
