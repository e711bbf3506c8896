"""The feed of events."""

from typing import Any

import sqlalchemy as sa
from pydantic import Field

from webapp.api.money import cursor_number
from webapp.api.operation import Operations
from webapp.api.schemas import Paging, Strict
from webapp.models import EventRow, UserRow, db
from webapp.network.actor import Actor
from webapp.network.calendar import spell_moment
from webapp.network.users import usernames

operations = Operations("Events")

# By the first part of a type: the settings that reveal it of users within reach.
_GATES = {
    "rights": ("user_view_permissions",),
    "user": ("user_view_permissions",),
    "account": ("user_view_permissions", "user_accounts"),
    "payment": ("user_accounts",),
    "scheduled_payment": ("user_scheduled_payments",),
    "order": ("user_webshop_purchases", "user_webshop_sales"),
    "ad": ("user_ads", "user_webshop"),
    "delivery_method": ("user_webshop_settings",),
    "card": ("user_tokens",),
    "commission": ("user_brokers",),
}


class Event(Strict):
    id: int
    at: str
    type: str = Field(
        description=(
            "Such as rights.changed or order.cancelled. Pass over those that you do not know."
        )
    )
    user: str | None
    other_user: str | None = Field(description="The payee, the seller, or a commission's member.")
    data: dict[str, Any]


class Feed(Strict):
    items: list[Event]
    next_cursor: str = Field(
        description="Keep it, and ask with it next time. No event ever appears behind it."
    )
    has_more: bool


@operations.add("GET", "/events", Feed, query=Paging)
def feed(actor: Actor, query: Paging) -> Any:
    """What has happened since the cursor to oneself and to users within reach, oldest first."""
    after = cursor_number(query.cursor or "0")
    found = sa.select(EventRow).where(EventRow.id > after, _is_visible(actor)).order_by(EventRow.id)
    rows = db.session.scalars(found.limit(query.limit + 1)).all()
    shown, has_more = rows[: query.limit], len(rows) > query.limit
    last = (
        shown[-1].id
        if has_more
        else max(after, db.session.scalar(sa.select(sa.func.max(EventRow.id))) or 0)
    )
    names = usernames(each for row in shown for each in (row.user_id, row.other_user_id))
    items = [
        {
            "id": row.id,
            "at": spell_moment(row.at),
            "type": row.type,
            "user": names.get(row.user_id or 0),
            "other_user": names.get(row.other_user_id or 0),
            "data": row.data,
        }
        for row in shown
    ]
    return {"items": items, "next_cursor": str(last), "has_more": has_more}


def _is_visible(actor: Actor) -> sa.ColumnElement[bool]:
    if actor.is_network_admin:
        return sa.true()
    parties = (EventRow.user_id, EventRow.other_user_id)
    reached = sa.or_(
        *(sa.exists().where(UserRow.id == party, actor.reach.condition()) for party in parties)
    )
    open_types = (
        EventRow.type.startswith(f"{start}.", autoescape=True)
        for start, keys in _GATES.items()
        if any(map(actor.has, keys))
    )
    visible = [*(party == actor.id for party in parties), sa.or_(sa.false(), *open_types) & reached]
    return sa.or_(
        *visible,
        *([EventRow.type == "configuration.changed"] if actor.has("user_configuration") else []),
    )
