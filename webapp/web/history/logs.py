"""The configuration log, the user log and the access log, and the history of one entity or user."""

from flask import Blueprint, Response, abort, url_for
from markupsafe import Markup, escape

from webapp.access.actor import VIEW
from webapp.catalog.entities import GROUPS, DirectoryGroup, Group, NetworkRule, Product
from webapp.catalog.lists.types import LISTS
from webapp.changes.history import logs
from webapp.changes.history.actions import Action
from webapp.changes.history.by_change import SHOWN_ENTRIES, ChangePage
from webapp.changes.history.reading import Entry
from webapp.logins.access_log import ACCESS_EVENT_LABELS
from webapp.text.messages import gettext
from webapp.text.names import isolated
from webapp.text.translation import translated
from webapp.users.records import USERS, User, usernames
from webapp.web.common.access import actor, allow, any_of, has_permission, may_open
from webapp.web.common.isolation import isolates_as_html
from webapp.web.common.loading import load_group, load_product, load_rule, load_user
from webapp.web.common.paging import page_number
from webapp.web.common.rendering import (
    is_swap,
    parse_int,
    query_arg,
    query_date,
    redirect_to,
    render_page,
    render_search_page,
)
from webapp.web.common.template_messages import as_markup
from webapp.web.forms.fields import Option, SearchableSelect

blueprint = Blueprint("logs", __name__)

# Well within the integers of a database.
_MAX_CHANGE_ID = 2**30
CONFIGURATION, USER_LOG, ACCESS = map(
    has_permission, ("configuration_logs", "user_logs", "access_log")
)
BULK_ACTIONS = has_permission("user_bulk_actions", VIEW)


@blueprint.get("/logs")
@allow(any_of(CONFIGURATION, USER_LOG, ACCESS, has_permission("user_sessions", VIEW), BULK_ACTIONS))
def index() -> Response:
    endpoints = (
        "logs.configuration",
        "logs.users",
        "logs.access",
        "connected.index",
        "logs.bulk_actions",
    )
    return redirect_to(url_for(next(filter(may_open, endpoints))))


@blueprint.get("/logs/configuration")
@allow(CONFIGURATION)
def configuration() -> Response:
    page = logs.configuration_entries(_log_query(), actor())
    return _log_page(gettext("Configuration log"), page)


@blueprint.get("/logs/users")
@allow(USER_LOG)
def users() -> Response:
    page = logs.user_entries(_log_query(), actor())
    return _log_page(gettext("User log"), page, logs.skips_inside_names(_log_query()))


@blueprint.get("/logs/bulk-actions")
@allow(BULK_ACTIONS)
def bulk_actions() -> Response:
    page = logs.bulk_action_entries(_log_query(), actor())
    return _log_page(gettext("Bulk actions"), page, logs.skips_inside_names(_log_query()))


@blueprint.get("/logs/access")
@allow(ACCESS)
def access() -> Response:
    page = logs.access_records(query_arg("event"), _log_query(), actor())
    options = [Option(event, label) for event, label in ACCESS_EVENT_LABELS.items()]
    return render_search_page(
        "history/access.html",
        "history/access_results.html",
        page=page,
        skips_inside_names=logs.skips_inside_names(_log_query(), of_access=True),
        names=usernames(user_id for row in page.rows for user_id in (row.user_id, row.actor_id)),
        event=SearchableSelect("event", options, query_arg("event"), gettext("All")),
    )


@blueprint.get("/products/<id:id>/history")
@allow(CONFIGURATION)
def of_product(id: int) -> Response:
    return _history_tab(load_product(id))


@blueprint.get("/groups/<id:id>/history")
@allow(CONFIGURATION)
def of_group(id: int) -> Response:
    return _history_tab(load_group(id))


@blueprint.get("/rules/<id:id>/history")
@allow(CONFIGURATION)
def of_rule(id: int) -> Response:
    rule = load_rule(id)
    return render_search_page(
        "history/changes.html",
        "history/entries.html",
        title=gettext("History of the rule {name}", name=rule.name),
        page=logs.subject_entries(id, _log_query(), actor()),
    )


@blueprint.get("/directory-groups/<id:id>/history")
@allow(CONFIGURATION)
def of_directory_group(id: int) -> Response:
    group = actor().network.entities.get(id)
    if not isinstance(group, DirectoryGroup) or not may_open("directory.details"):
        abort(404)
    return render_search_page(
        "history/changes.html",
        "history/entries.html",
        title=gettext("History of the directory group {name}", name=group.name),
        page=logs.subject_entries(id, _log_query(), actor()),
    )


@blueprint.get("/users/<id:id>/history")
@allow(USER_LOG)
def of_user(id: int) -> Response:
    return _history_tab(load_user(id))


@blueprint.app_template_global()
def subject_url(entry: Entry) -> str | None:
    """Where an entry's subject can be opened, if it still exists and the actor may."""
    viewer = actor()
    if entry.collection == USERS:
        if entry.action is Action.DELETED:
            return None
        return url_for("users.profile", id=entry.subject_id)
    entity = viewer.network.entities.get(entry.subject_id)
    if entity is None:
        return None
    if isinstance(entity, Product):
        is_open = viewer.may_access_product(VIEW, entity)
        return url_for("products.basic", id=entity.id) if is_open else None
    if isinstance(entity, NetworkRule):
        return (
            url_for("rules.index", _anchor=f"rule-{entity.id}") if viewer.may_see(entity) else None
        )
    if isinstance(entity, DirectoryGroup):
        return url_for("directory.details", id=entity.id) if may_open("directory.details") else None
    if entity.collection == GROUPS:
        return url_for("groups.details", id=entity.id) if viewer.may_see(entity) else None
    is_open = viewer.may_access_list(VIEW, LISTS[entity.collection])
    return url_for("lists.edit", name=entry.collection, id=entry.subject_id) if is_open else None


def history_of_field(user: User, field: str) -> list[Entry]:
    """The changes of one of a user's fields, which its own permission reveals without the log."""
    return logs.field_entries(user.id, field, actor())


def _log_page(title: str, page: logs.LogPage, skips_inside_names: bool = False) -> Response:
    """The log, or the newest entries of a folded change that has just been opened."""
    if is_swap() and query_arg("newest") and not isinstance(page, ChangePage):
        return render_page("history/newest_entries.html", entries=page.rows[:SHOWN_ENTRIES])
    return render_search_page(
        "history/changes.html",
        "history/entries.html",
        title=title,
        page=page,
        skips_inside_names=skips_inside_names,
    )


def _history_tab(owner: Product | Group | User) -> Response:
    page = logs.subject_entries(owner.id, _log_query(), actor())
    return render_search_page("history/tab.html", "history/entries.html", owner=owner, page=page)


def _log_query() -> logs.LogQuery:
    return logs.LogQuery(
        page_number(),
        query_arg("q"),
        query_date("from"),
        query_date("to"),
        bool(query_arg("thorough")),
        min(parse_int(query_arg("change")) or 0, _MAX_CHANGE_ID) or None,
    )


@blueprint.app_template_global()
def offers_undo(entry: Entry) -> bool:
    """Whether a list of entries links to the undo.

    For anyone but a network administrator that takes a plan, which only a change's own page makes.
    """
    return entry.is_undoable and actor().is_network_admin


@blueprint.app_template_global()
def entry_sentence(entry: Entry, url: str | None) -> Markup:
    """The entry's sentence, with its author in bold and its subject linked to `url`, if any."""
    author = Markup(f"<strong>{_name_as_html(entry.author)}</strong>")
    name = _name_as_html(entry.subject_name)
    if url:
        name = Markup(f'<a href="{escape(url)}">{name}</a>')
    return as_markup(entry.describe(author, name))


def _name_as_html(name: str) -> Markup:
    return isolates_as_html(isolated(translated(name)))
