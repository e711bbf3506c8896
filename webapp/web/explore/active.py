"""The active product of a user, a group or a group set."""

from datetime import timedelta
from typing import Any

from flask import Blueprint, Response, abort

from webapp.access.actor import VIEW, WEB
from webapp.catalog.entities import BROKER, MEMBER, Cohort, Group, Product
from webapp.changes.history.as_of import as_it_was
from webapp.decisions.outline import chapters
from webapp.network.calendar import end_of
from webapp.resolver import ActiveProduct, Context
from webapp.text.reading import matches
from webapp.users.records import ACTIVE, User
from webapp.web.common.access import actor, allow, any_of, has_permission
from webapp.web.common.loading import load_group, load_user
from webapp.web.common.rendering import arg, asked_day, number_in, searchable
from webapp.web.forms.fields import Chooser, Option, entity_options

blueprint = Blueprint("active", __name__)

_PARTS = (("channel", "channels"), ("method", "identification_methods"))


@blueprint.app_template_global()
def may_open_editor(source: Product | Group) -> bool:
    if source.id not in actor().network.entities:
        return False
    if isinstance(source, Product):
        return actor().may_product(VIEW, source)
    return actor().has("user_configuration", VIEW)


@blueprint.app_template_global()
def narrowed(words: list[str], query: str) -> list[str]:
    """Of a long list, the entries that a search asks for come first."""
    return sorted(words, key=lambda word: not matches(query, word)) if query else words


@blueprint.get("/users/<id:id>/active")
@allow(has_permission("user_view_permissions"))
def of_user(id: int) -> Response:
    user = load_user(id)
    who, day = actor(), asked_day("on")
    if day is None:
        return _show(user, who.network.active(user.cohort, asked_context()))
    then, network = as_it_was(user, who.network, end_of(day) - timedelta(microseconds=1))
    if then is None:
        return _show(user, None, note=f"They had not been registered by the end of {day}.")
    group = network.group(then.group_id)
    if who.role != BROKER and not who.reach.includes_group(group):
        return _show(user, None, note=f"On {day} they were in a group beyond your reach.")
    status = "" if then.status == ACTIVE else f", when they were {then.status}"
    return _show(
        user, network.active(then.cohort, asked_context()), note=f"As at the end of {day}{status}."
    )


@blueprint.get("/groups/<id:id>/active")
@allow(any_of(has_permission("user_configuration", VIEW), has_permission("user_view_permissions")))
def of_group(id: int) -> Response:
    group = load_group(id)
    if not actor().sees_rights_of(group):
        abort(403, "You need to reach every user of it to see what they may do.")
    role = (BROKER if arg("role") == BROKER else MEMBER) if group.is_set else None
    return _show(group, actor().network.active(Cohort(id), asked_context(), role), role)


def asked_context() -> Context:
    """Unless another is chosen, the one that these pages themselves ask as."""

    def asked(name: str, collection: str, usual: int | None) -> int | None:
        item = actor().network.entities.get(number_in(arg(name)) or 0)
        return (
            usual if not arg(name) else item.id if item and item.collection == collection else None
        )

    web = actor().network.context(*WEB)
    return Context(
        *(
            asked(name, collection, usual)
            for (name, collection), usual in zip(_PARTS, web, strict=True)
        )
    )


def context_choosers() -> dict[str, Any]:
    return {
        name: Chooser(
            name,
            [*entity_options(actor().network.items(collection)), Option("none", "None named")],
            str(chosen or "none"),
            None,
        )
        for (name, collection), chosen in zip(_PARTS, asked_context(), strict=True)
    }


def _show(
    owner: User | Group, active: ActiveProduct | None, role: str | None = None, note: str = ""
) -> Response:
    roles = [Option(MEMBER, "Member"), Option(BROKER, "Broker")]
    return searchable(
        "explore/active.html",
        "explore/active_results.html",
        owner=owner,
        active=active,
        note=note,
        chapters=chapters(active, everything=bool(arg("all")), query=arg("q")) if active else [],
        role=Chooser("role", roles, role, None) if role else None,
        **context_choosers(),
    )
