"""The feed of events."""

from typing import Any

import sqlalchemy as sa
from pydantic import Field

from webapp.access.actor import Actor
from webapp.api.operation import Operations
from webapp.api.request import Failure
from webapp.api.v1.money import cursor_number
from webapp.api.v1.schemas import Paging, Strict
from webapp.models import AccountRow, EventRow, TransferRow, UserRow, among, db
from webapp.network.calendar import moment_to_json
from webapp.notifications.events import RESTORED
from webapp.users.records import usernames

operations = Operations("Events")

_USER, _OTHER = EventRow.user_id, EventRow.other_user_id
# The first part of a type, a setting that reveals it, and who must then be within reach.
_GATES = (
    ("rights", "user_view_permissions", _USER),
    ("user", "user_view_permissions", _USER),
    ("account", "user_view_permissions", _USER),
    ("scheduled_payment", "user_scheduled_payments", _USER),
    ("order", "user_webshop_purchases", _USER),
    ("order", "user_webshop_sales", _OTHER),
    ("ad", "user_ads", _USER),
    ("ad", "user_webshop", _USER),
    ("delivery_method", "user_webshop_settings", _USER),
    ("card", "user_tokens", _USER),
    ("commission", "user_brokers", _OTHER),
)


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
    newest = db.session.scalar(sa.select(sa.func.max(EventRow.id))) or 0
    if after > newest:
        raise Failure(
            409,
            "That cursor is ahead of the feed, as after the database was put back to an earlier "
            "copy. Read everything anew, and start without a cursor.",
            reason="cursor_ahead",
        )
    found = sa.select(EventRow).where(EventRow.id > after, _is_visible(actor)).order_by(EventRow.id)
    rows = db.session.scalars(found.limit(query.limit + 1)).all()
    shown, has_more = rows[: query.limit], len(rows) > query.limit
    # Both statements see one snapshot, so whatever lies between is not for this reader.
    last = shown[-1].id if has_more else newest
    names = usernames(each for row in shown for each in (row.user_id, row.other_user_id))
    items = [
        {
            "id": row.id,
            "at": moment_to_json(row.at),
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
    visible = [EventRow.type == RESTORED, *(party == actor.id for party in (_USER, _OTHER))]
    visible += [
        EventRow.type.startswith(f"{start}.", autoescape=True) & _is_reached(party, actor)
        for start, key, party in _GATES
        if actor.has(key)
    ]
    if actor.has("user_configuration"):
        visible.append(EventRow.type == "configuration.changed")
    return sa.or_(*visible, _is_of_open_account(actor))


def _is_reached(user_id: Any, actor: Actor) -> sa.ColumnElement[bool]:
    reached = sa.exists().where(UserRow.id == user_id, actor.reach.condition())
    return reached.correlate_except(UserRow)


def _is_of_open_account(actor: Actor) -> sa.ColumnElement[bool]:
    """A payment or a lost account is told only to those who may open such an account."""
    managed, system = map(actor.rights.value, ("user_accounts", "system_accounts"))
    is_open = among(AccountRow.type_id, system) | (
        among(AccountRow.type_id, managed) & _is_reached(AccountRow.owner_id, actor)
    )
    paid = (EventRow.type == "payment.made") & sa.exists().where(
        TransferRow.id == EventRow.data["transfer"].as_integer(),
        AccountRow.id.in_([TransferRow.from_id, TransferRow.to_id]),
        is_open,
    )
    is_managed = EventRow.data["account_type"].as_string().in_(actor.network.keys(managed))
    return sa.or_(paid, (EventRow.type == "account.lost") & is_managed & _is_reached(_USER, actor))
