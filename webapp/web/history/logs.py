"""The configuration log, the user log and the access log, and the history of one thing."""

from datetime import datetime

import sqlalchemy as sa
from flask import Blueprint, Response, url_for

from webapp.access.actor import VIEW
from webapp.catalog.entities import GROUPS, Group, Product
from webapp.catalog.lists.types import LISTS
from webapp.changes.history import reading
from webapp.changes.history.reading import Entry
from webapp.changes.history.search import mentioning
from webapp.logins.access_log import EVENTS
from webapp.models import AccessRow, ChangeRow, EntryRow, UserRow, db
from webapp.network.calendar import end_of, start_of
from webapp.text.names import search_form
from webapp.users.records import USERS, User, usernames
from webapp.web.common.access import actor, allow, any_of, has_permission, may_open
from webapp.web.common.loading import load_group, load_product, load_user
from webapp.web.common.paging import Page, page_of_rows
from webapp.web.common.rendering import arg, asked_day, go, searchable
from webapp.web.forms.fields import Chooser, Option

blueprint = Blueprint("logs", __name__)

CONFIGURATION, USER_LOG, ACCESS = map(
    has_permission, ("configuration_logs", "user_logs", "access_log")
)
_MOST_IN_A_TAB = 500


@blueprint.get("/logs")
@allow(any_of(CONFIGURATION, USER_LOG, ACCESS, has_permission("user_sessions", VIEW)))
def index() -> Response:
    endpoints = ("logs.configuration", "logs.users", "logs.access", "connected.index")
    return go(url_for(next(filter(may_open, endpoints))))


@blueprint.get("/logs/configuration")
@allow(CONFIGURATION)
def configuration() -> Response:
    found = _entries(reading.in_configuration_log(actor()))
    return searchable(
        "history/changes.html", "history/entries.html", title="Configuration log", found=found
    )


@blueprint.get("/logs/users")
@allow(USER_LOG)
def users() -> Response:
    found = _entries(reading.in_user_log(actor()))
    return searchable("history/changes.html", "history/entries.html", title="User log", found=found)


@blueprint.get("/logs/access")
@allow(ACCESS)
def access() -> Response:
    conditions = [reading.is_about_reached(AccessRow.user_id, actor()), *_between(AccessRow.at)]
    if arg("event"):
        conditions.append(AccessRow.event == arg("event"))
    if word := search_form(arg("q")):
        named = sa.exists().where(
            UserRow.id == AccessRow.user_id, UserRow.search_username.contains(word, autoescape=True)
        )
        conditions.append(named | AccessRow.address.startswith(word, autoescape=True))
    found = page_of_rows(AccessRow, *conditions)
    options = [Option(event, words.capitalize()) for event, words in EVENTS.items()]
    return searchable(
        "history/access.html",
        "history/access_results.html",
        found=found,
        names=usernames(each for row in found.rows for each in (row.user_id, row.actor_id)),
        events=EVENTS,
        event=Chooser("event", options, arg("event"), "All"),
    )


@blueprint.get("/products/<id:id>/history")
@allow(CONFIGURATION)
def of_product(id: int) -> Response:
    return _history_tab(load_product(id))


@blueprint.get("/groups/<id:id>/history")
@allow(CONFIGURATION)
def of_group(id: int) -> Response:
    return _history_tab(load_group(id))


@blueprint.get("/users/<id:id>/history")
@allow(USER_LOG)
def of_user(id: int) -> Response:
    return _history_tab(load_user(id))


@blueprint.app_template_global()
def subject_url(entry: Entry) -> str | None:
    """Where an entry's subject can be opened, if it still exists and the actor may."""
    who = actor()
    if entry.collection == USERS:
        return url_for("users.profile", id=entry.subject_id) if entry.verb != "deleted" else None
    entity = who.network.entities.get(entry.subject_id)
    if isinstance(entity, Product):
        return url_for("products.basic", id=entity.id) if who.may_product(VIEW, entity) else None
    if entity and entity.collection == GROUPS:
        return url_for("groups.details", id=entity.id) if who.sees(entity) else None
    is_open = entity and who.may_list(VIEW, LISTS[entity.collection])
    return url_for("lists.edit", name=entry.collection, id=entry.subject_id) if is_open else None


def history_of_field(user: User, field: str) -> list[Entry]:
    """The changes of one of a user's fields, which its own permission reveals without the log."""
    query = sa.select(EntryRow).where(EntryRow.subject_id == user.id).order_by(EntryRow.id.desc())
    entries = reading.entries_from(db.session.scalars(query.limit(_MOST_IN_A_TAB)).all(), actor())
    narrowed = (
        e._replace(differences=[d for d in e.differences if d.field == field]) for e in entries
    )
    return [entry for entry in narrowed if entry.differences]


def _history_tab(owner: Product | Group | User) -> Response:
    found = _entries(EntryRow.subject_id == owner.id)
    return searchable("history/tab.html", "history/entries.html", owner=owner, found=found)


def _entries(scope: sa.ColumnElement[bool]) -> Page[Entry]:
    conditions = [scope, *mentioning(arg("q"), actor())]
    if period := _between(ChangeRow.at):
        conditions.append(EntryRow.change_id.in_(sa.select(ChangeRow.id).where(*period)))
    found = page_of_rows(EntryRow, *conditions)
    return found.with_rows(reading.entries_from(found.rows, actor()))


def _between(column: sa.SQLColumnExpression[datetime]) -> list[sa.ColumnElement[bool]]:
    first, last = asked_day("from"), asked_day("to")
    return ([column >= start_of(first)] if first else []) + (
        [column < end_of(last)] if last else []
    )
