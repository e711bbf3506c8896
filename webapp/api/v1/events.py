"""The feed of events."""

from typing import Any

from pydantic import Field

from webapp.access.actor import Actor
from webapp.api.operation import Operations
from webapp.api.request import Failure
from webapp.api.v1.cursors import read_id_cursor
from webapp.api.v1.schemas import Paging, Strict
from webapp.notifications.event_feed import read_events
from webapp.text.messages import gettext

operations = Operations("Events")  # not a message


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
    page = read_events(actor, read_id_cursor(query) or 0, query.limit)
    if page is None:
        message = gettext(
            "That cursor is ahead of the feed, as after the database was put back to an earlier "
            "copy. Read everything anew, and start without a cursor."
        )
        raise Failure(409, message, reason="cursor_ahead")
    return {"items": page.events, "next_cursor": str(page.last_id), "has_more": page.has_more}
