"""Login sessions. The browser holds a random token; the database holds its digest."""

import secrets
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from webapp.access.actor import Actor
from webapp.config import current_config
from webapp.logins.passwords import digest
from webapp.models import AccessRow, SessionRow, UserRow, db, now, writing
from webapp.models.bulk import delete_where, insert_rows, insert_selected, update_where
from webapp.network.snapshot import STAMP, current_network
from webapp.users.records import ACTIVE, USER_QUERY, User, user_from

# Activity is noted this seldom, so that reading pages hardly ever writes.
_TOUCH_EVERY = timedelta(seconds=15)

_BY_TOKEN = (
    USER_QUERY.add_columns(
        SessionRow.id.label("session_id"),
        SessionRow.seen_at,
        STAMP.scalar_subquery().label("stamp"),
    )
    .join(SessionRow, SessionRow.user_id == UserRow.id)
    .where(SessionRow.token_hash == sa.bindparam("token_hash"), UserRow.status == ACTIVE)
)


class Visit(NamedTuple):
    session_id: int
    actor: Actor
    seen_at: datetime

    @property
    def is_touch_due(self) -> bool:
        return now() - self.seen_at >= _TOUCH_EVERY


def is_live() -> sa.ColumnElement[bool]:
    return SessionRow.seen_at > _idle_limit()


def start(user: User, address: str, browser: str) -> str:
    """The token opens nothing if the user's login changed while their password was checked."""
    token, at = secrets.token_urlsafe(32), now()
    unchanged = (UserRow.password_hash == user.login.password_hash) & ~UserRow.password_disabled
    query = sa.select(UserRow.id).where(UserRow.id == user.id, UserRow.status == ACTIVE, unchanged)
    if db.session.scalar(query.with_for_update(read=True)) is None:
        return token
    delete_where(SessionRow, ~is_live())
    row = {"token_hash": digest(token), "user_id": user.id, "started_at": at, "seen_at": at}
    insert_rows(
        SessionRow, [row | {"address": address, "browser": browser[:300].replace("\0", "")}]
    )
    return token


def resume(token: str) -> Visit | None:
    """The session, its user and the network's stamp, from one query."""
    row = db.session.execute(_BY_TOKEN, {"token_hash": digest(token)}).first()
    if row is None or row.seen_at <= _idle_limit():
        return None
    return Visit(row.session_id, Actor(current_network(row.stamp), user_from(row)), row.seen_at)


def touch(session_id: int) -> None:
    """Notes activity. It gives way rather than wait for a long change."""
    with suppress(DBAPIError), writing(wait=False):
        update_where(SessionRow, SessionRow.id == session_id, seen_at=now())


def end_where(condition: sa.ColumnElement[bool], actor_id: int | None) -> int:
    """Ends sessions on someone's behalf, and says so in the access log."""
    if condition is sa.false():
        return 0
    ended = sa.select(
        sa.literal(now(), AccessRow.at.type),
        SessionRow.user_id,
        sa.literal("ended"),
        SessionRow.address,
        sa.literal(actor_id, sa.BigInteger),
    ).where(condition, is_live())
    columns = ["at", "user_id", "event", "address", "actor_id"]
    insert_selected(AccessRow, columns, ended)
    return delete_where(SessionRow, condition)


def _idle_limit() -> datetime:
    return now() - timedelta(minutes=current_config().idle_minutes)
