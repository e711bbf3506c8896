"""Pages of the configuration log, the user log, the access log and the live sessions."""

from datetime import date, datetime
from functools import partial
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter
from webapp.access.word_search import ids_by_username_prefix
from webapp.catalog.entities import BROKER
from webapp.changes.history import blocks, reading, scanning
from webapp.changes.history.by_change import ChangePage, read_change_page
from webapp.changes.history.candidates import candidates_for
from webapp.changes.history.change_bounds import ids_of_change
from webapp.changes.history.reading import Entry
from webapp.changes.history.search import Term, has_username_with, is_of_change, read_terms
from webapp.changes.history.titles import TitleCode
from webapp.logins import sessions
from webapp.models import (
    AccessRow,
    ChangeRow,
    EntryRow,
    LogBlockRow,
    SessionRow,
    UserRow,
    db,
    write_transaction,
)
from webapp.models.database import starts_with, unindexed
from webapp.network.bitsets import bits_of
from webapp.network.calendar import end_of, start_of
from webapp.network.paging import Page, read_page
from webapp.text.names import search_form

_MAX_FIELD_ENTRIES = 500
# A log lists changes, unless the query names one. It then lists that change's entries.
LogPage = ChangePage | Page[Entry]


class LogQuery(NamedTuple):
    page: int
    text: str = ""
    first_day: date | None = None
    last_day: date | None = None
    # Whether to find the middle of a user name in a long log's older entries too.
    is_thorough: bool = False
    change_id: int | None = None

    @property
    def is_filtered(self) -> bool:
        return bool(self.text or self.first_day or self.last_day)


def configuration_entries(query: LogQuery, actor: Actor) -> LogPage:
    return _whole_log(reading.in_configuration_log(actor), query, actor)


def user_entries(query: LogQuery, actor: Actor) -> LogPage:
    return _user_log_entries(reading.in_user_log(actor), query, actor)


def bulk_action_entries(query: LogQuery, actor: Actor) -> LogPage:
    """What bulk actions did to the users within reach."""
    is_listed = ChangeRow.title_code == TitleCode.BULK_ACTION.stored
    # The entries name groups and products, which a broker needs permissions to know.
    knows_both = actor.may_see_user_groups() and actor.has("user_view_permissions")
    if actor.role == BROKER and not knows_both:
        is_listed &= ChangeRow.actor_id == actor.id
    scope = reading.in_user_log(actor) & is_of_change(is_listed)
    return _user_log_entries(scope, query, actor, LogBlockRow.has_bulk_action == sa.true())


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
        named = has_username_with(word, AccessRow.user_id)
        conditions.append(named | starts_with(AccessRow.address, word))
    if query.is_filtered and not query.is_thorough and scanning.is_long(AccessRow):
        scan = scanning.Scan(AccessRow, partial(_access_candidates, word, query))
        return scanning.scan_page(query.page, AccessRow, conditions, scan)
    return read_page(query.page, AccessRow, *conditions)


def _access_candidates(word: str, query: LogQuery) -> int:
    if word:
        by_user = AccessRow.user_id.in_(ids_by_username_prefix(word))
        queries = (
            sa.select(AccessRow.id).where(each)
            for each in (by_user, starts_with(AccessRow.address, word))
        )
        return bits_of(db.session.scalars(sa.union_all(*queries)).all())
    # Ids follow the time only roughly, so many rows are read at each end of the period.
    in_period = sa.select(AccessRow.id).where(*_in_period(AccessRow.at, query)).limit(1000)
    ids = [
        row_id
        for order in (AccessRow.at, AccessRow.at.desc())
        for row_id in db.session.scalars(in_period.order_by(order))
    ]
    return scanning.bits_of_range(range(min(ids), max(ids) + 1)) if ids else 0


def skips_inside_names(query: LogQuery, *, of_access: bool = False) -> bool:
    """Whether a thorough search of the user log, or of the access log, could find more."""
    log = AccessRow if of_access else EntryRow
    return bool(query.text) and not query.is_thorough and scanning.is_long(log)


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
    page = read_page(query.page, EntryRow, scope, *_filters(read_terms(query.text, actor), query))
    return page.with_rows(reading.entries_from(page.rows, actor))


def _whole_log(scope: sa.ColumnElement[bool], query: LogQuery, actor: Actor) -> LogPage:
    if query.change_id:
        ids = ids_of_change(query.change_id)
        return _entries(scope & (EntryRow.id >= ids.start) & (EntryRow.id < ids.stop), query, actor)
    condition = sa.and_(scope, *_filters(read_terms(query.text, actor), query))
    return _changes(condition, scanning.Scan(EntryRow), query, actor)


def _changes(
    condition: sa.ColumnElement[bool], scan: scanning.Scan, query: LogQuery, actor: Actor
) -> ChangePage:
    return read_change_page(query.page, condition, scan, actor, is_search=bool(query.text))


def _user_log_entries(
    scope: sa.ColumnElement[bool], query: LogQuery, actor: Actor, *of_blocks: sa.ColumnElement[bool]
) -> LogPage:
    """`of_blocks` are true of each block that has an entry within the scope."""
    # A thorough search of one change reads it whole, and so counts its matches.
    is_read_whole = query.is_thorough and query.change_id
    if is_read_whole or not (query.is_filtered or of_blocks) or not scanning.is_long(EntryRow):
        return _whole_log(scope, query, actor)
    blocks.summarise_full_blocks()
    log = blocks.Blocks()
    terms = read_terms(query.text, actor, log.former_usernames) if query.text else []
    in_period = [
        *_in_period(LogBlockRow.latest, query._replace(last_day=None)),
        *_in_period(LogBlockRow.earliest, query._replace(first_day=None)),
    ]
    candidates = partial(
        candidates_for, terms, log, [*of_blocks, *in_period], inside_names=query.is_thorough
    )
    scan = scanning.Scan(EntryRow, candidates)
    conditions = [scope, *_filters(terms, query)]
    if not query.change_id:
        return _changes(unindexed(*conditions), scan, query, actor)
    only = ids_of_change(query.change_id)
    page = scanning.scan_page(query.page, EntryRow, conditions, scan, only)
    return page.with_rows(reading.entries_from(page.rows, actor))


def _filters(terms: list[Term], query: LogQuery) -> list[sa.ColumnElement[bool]]:
    conditions = [term.condition() for term in terms]
    if period := _in_period(ChangeRow.at, query):
        conditions.append(is_of_change(*period))
    return conditions


def _in_period(
    column: sa.SQLColumnExpression[datetime] | sa.SQLColumnExpression[datetime | None],
    query: LogQuery,
) -> list[sa.ColumnElement[bool]]:
    conditions = []
    if query.first_day:
        conditions.append(column >= start_of(query.first_day))
    if query.last_day:
        conditions.append(column < end_of(query.last_day))
    return conditions
