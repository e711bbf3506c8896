"""Pages of the configuration log, the user log, the access log and the live sessions."""

from datetime import date, datetime
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter
from webapp.catalog.entities import BROKER
from webapp.changes.history import reading
from webapp.changes.history.reading import Entry
from webapp.changes.history.search import mentioning
from webapp.changes.history.titles import TitleCode
from webapp.logins import sessions
from webapp.models import AccessRow, ChangeRow, EntryRow, SessionRow, UserRow, db, write_transaction
from webapp.network.calendar import end_of, start_of
from webapp.network.paging import Page, read_page
from webapp.text.names import search_form

_MAX_FIELD_ENTRIES = 500


class LogQuery(NamedTuple):
    page: int
    text: str = ""
    first_day: date | None = None
    last_day: date | None = None


def configuration_entries(query: LogQuery, actor: Actor) -> Page[Entry]:
    return _entries(reading.in_configuration_log(actor), query, actor)


def user_entries(query: LogQuery, actor: Actor) -> Page[Entry]:
    return _entries(reading.in_user_log(actor), query, actor)


def bulk_action_entries(query: LogQuery, actor: Actor) -> Page[Entry]:
    """What bulk actions did to the users within reach."""
    changes = sa.select(ChangeRow.id).where(ChangeRow.title_code == TitleCode.BULK_ACTION.stored)
    # The entries name groups and products, which a broker needs permissions to know.
    knows_both = actor.may_see_user_groups() and actor.has("user_view_permissions")
    if actor.role == BROKER and not knows_both:
        changes = changes.where(ChangeRow.actor_id == actor.id)
    return _entries(reading.in_user_log(actor) & EntryRow.change_id.in_(changes), query, actor)


def subject_entries(subject_id: int, query: LogQuery, actor: Actor) -> Page[Entry]:
    """The caller checks that the actor may open the subject."""
    return _entries(EntryRow.subject_id == subject_id, query, actor)


def change_entries(change_id: int, query: LogQuery, actor: Actor) -> Page[Entry]:
    return _entries((EntryRow.change_id == change_id) & reading.is_visible(actor), query, actor)


def field_entries(user_id: int, field: str, actor: Actor) -> list[Entry]:
    """The entries that change one field of a user, each with only that field's differences."""
    query = sa.select(EntryRow).where(EntryRow.subject_id == user_id).order_by(EntryRow.id.desc())
    rows = db.session.scalars(query.limit(_MAX_FIELD_ENTRIES)).all()
    return [
        entry._replace(differences=differences)
        for entry in reading.entries_from(rows, actor)
        if (differences := [edit for edit in entry.differences if edit.field == field])
    ]


def access_records(event: str, query: LogQuery, actor: Actor) -> Page[AccessRow]:
    """An empty `event` selects every kind."""
    conditions = [
        reading.is_about_reached(AccessRow.user_id, actor),
        *_in_period(AccessRow.at, query),
    ]
    if event:
        conditions.append(AccessRow.event == event)
    if word := search_form(query.text):
        named = sa.exists().where(
            UserRow.id == AccessRow.user_id, UserRow.search_username.contains(word, autoescape=True)
        )
        conditions.append(named | AccessRow.address.startswith(word, autoescape=True))
    return read_page(query.page, AccessRow, *conditions)


def live_sessions(query: LogQuery, actor: Actor) -> Page[SessionRow]:
    matches = sa.exists().where(
        UserRow.id == SessionRow.user_id, UserFilter(query.text).condition(actor)
    )
    return read_page(query.page, SessionRow, sessions.is_live(), matches)


def session_user_id(session_id: int) -> int | None:
    return db.session.scalar(sa.select(SessionRow.user_id).where(SessionRow.id == session_id))


def end_session(session_id: int, user_id: int, actor: Actor) -> None:
    """The caller checks that the actor may log this user out."""
    with write_transaction():
        sessions.end_where(
            (SessionRow.id == session_id) & (SessionRow.user_id == user_id), actor.id
        )


def _entries(scope: sa.ColumnElement[bool], query: LogQuery, actor: Actor) -> Page[Entry]:
    conditions = [scope, *mentioning(query.text, actor)]
    if period := _in_period(ChangeRow.at, query):
        conditions.append(EntryRow.change_id.in_(sa.select(ChangeRow.id).where(*period)))
    page = read_page(query.page, EntryRow, *conditions)
    return page.with_rows(reading.entries_from(page.rows, actor))


def _in_period(
    column: sa.SQLColumnExpression[datetime], query: LogQuery
) -> list[sa.ColumnElement[bool]]:
    conditions = []
    if query.first_day:
        conditions.append(column >= start_of(query.first_day))
    if query.last_day:
        conditions.append(column < end_of(query.last_day))
    return conditions
