"""Cards and tags of a token type."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import Item
from webapp.holdings.fields import (
    HoldingField,
    SubmittedValues,
    item_options,
    select_field,
)
from webapp.holdings.holding_type import (
    Cell,
    HoldingType,
)
from webapp.holdings.wording import Action, AddingMessages, HoldingMessages
from webapp.ledger.transaction import Denied
from webapp.models import CardRow, db, is_in
from webapp.models.database import lock_named
from webapp.notifications.codes import NoticeCode
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import ActiveProduct
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import (
    gettext,
    quoted,
)
from webapp.text.names import fold
from webapp.text.reading import read_line
from webapp.users.records import User

ACTIVE = "active"
BLOCKED = "blocked"
CANCELLED = "cancelled"
# A card with one of these statuses keeps its number taken.
IN_USE = (ACTIVE, BLOCKED)


class _StatusChange(NamedTuple):
    from_statuses: tuple[str, ...]
    to_status: str
    notice: NoticeCode
    event_type: str


# Each action is allowed by the grid column of the same name.
_STATUS_CHANGES = {
    Action.BLOCK: _StatusChange((ACTIVE,), BLOCKED, NoticeCode.CARD_BLOCKED, "card.blocked"),
    Action.UNBLOCK: _StatusChange((BLOCKED,), ACTIVE, NoticeCode.CARD_UNBLOCKED, "card.unblocked"),
    Action.CANCEL: _StatusChange(IN_USE, CANCELLED, NoticeCode.CARD_CANCELLED, "card.cancelled"),
}


def token_types(rights: ActiveProduct) -> frozenset[int]:
    """The ids of the token types that a user owns, which are the same on every channel."""
    return frozenset(int(row) for row, column in rights.value("my_tokens") if column == "enabled")


_MESSAGES = HoldingMessages(
    title=gettext("Cards"),
    empty=gettext("There are no cards yet."),
    not_open=gettext("None of your products opens these cards to you."),
    not_found=gettext("There is no such card."),
    total=ngettext_noop("{count} card", "{count} cards"),
    more_than=ngettext_noop("More than {count} card", "More than {count} cards"),
    name=gettext_noop("card {number}"),
    done={
        Action.BLOCK: gettext_noop("The card {number} is blocked."),
        Action.UNBLOCK: gettext_noop("The card {number} is unblocked."),
        Action.CANCEL: gettext_noop("The card {number} is cancelled."),
    },
    not_possible={
        "active": gettext_noop("You cannot {action} this card, which is active."),
        "blocked": gettext_noop("You cannot {action} this card, which is blocked."),
        "cancelled": gettext_noop("You cannot {action} this card, which is cancelled."),
    },
    adding=AddingMessages(
        heading=gettext("New card"),
        added=gettext_noop("The card {number} is added."),
        gone=gettext_noop("That key added the card {number}, which is gone."),
    ),
)


class Cards(HoldingType[CardRow]):
    slug = "cards"
    model = CardRow
    messages = _MESSAGES
    manager_keys = ("user_tokens",)

    def visible_condition(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        is_owned = CardRow.user_id == owner.id
        if owner.id == actor.id:
            return is_owned if token_types(actor.rights) else None
        types = [
            item.id
            for item in actor.network.items("identification_methods")
            if _has_token_right(actor, owner, item, "view")
        ]
        return is_owned & is_in(CardRow.type_id, types) if types else None

    def form_fields(self, actor: Actor, owner: User) -> list[HoldingField]:
        owned = token_types(actor.network.active(owner.cohort))
        items = (item for item in actor.network.items("identification_methods") if item.id in owned)
        options = item_options([item for item in items if _may_issue(actor, owner, item)])
        fields = [
            select_field("token_type", gettext("Token type"), options),
            HoldingField(
                "number",
                gettext("Number"),
                gettext("As printed on it, or read from it."),
                required=True,
            ),
        ]
        return fields if options else []

    def create(self, actor: Actor, owner: User, values: SubmittedValues) -> CardRow:
        network = actor.network
        token_type = network.item(
            values.read_required(
                "token_type", lambda raw: network.lookup("identification_methods", raw)
            ).id
        )
        if not _may_issue(actor, owner, token_type):
            raise Denied(
                "not_granted",
                gettext(
                    "None of your products lets you issue a {token_type}.",
                    token_type=token_type.name,
                ),
                "token_type",
            )
        if token_type.id not in token_types(network.active(owner.cohort)) or not token_type.enabled:
            raise Denied(
                "not_granted",
                gettext(
                    "{token_type} is not enabled for {user}.",
                    token_type=token_type.name,
                    user=owner.username,
                ),
                "token_type",
            )
        number = values.read_required("number", read_line)
        folded = _normalize_number(number)
        lock_named(f"card {token_type.id} {folded}")  # not a message
        identity = {"type_id": token_type.id, "folded_number": folded}
        in_use = sa.select(CardRow.id).filter_by(**identity).where(CardRow.status.in_(IN_USE))
        if db.session.scalar(in_use):
            raise Denied(
                "invalid", gettext("The card {number} is in use.", number=quoted(number)), "number"
            )
        send([Notice(owner.id, "new_token", NoticeCode.CARD_ISSUED(token_type=token_type.name))])
        return CardRow(user_id=owner.id, number=number, status=ACTIVE, **identity)

    def allowed_actions(self, actor: Actor, owner: User, row: CardRow) -> list[Action]:
        return [
            action
            for action, change in _STATUS_CHANGES.items()
            if row.status in change.from_statuses
            and _has_token_right(actor, owner, actor.network.item(row.type_id), action.value)
        ]

    def apply_action(self, action: Action, actor: Actor, row: CardRow) -> None:
        change = _STATUS_CHANGES[action]
        row.status = change.to_status
        # The card's own number can be a secret, so the notice gives the number of its record.
        subject = change.notice(token_type=_type_name(row, actor), number=str(row.id))
        send([Notice(row.user_id, "token_status_changed", subject)])
        publish([Event(change.event_type, {"card": row.id}, row.user_id)])

    def to_json(self, rows: Sequence[CardRow], actor: Actor) -> list[dict[str, Any]]:
        types = (actor.network.entities.get(row.type_id) for row in rows)
        return [
            {
                "id": row.id,
                "status": row.status,
                "token_type": item and item.key,
                "number": row.number,
            }
            for row, item in zip(rows, types, strict=True)
        ]

    def table_cells(self, rows: Sequence[CardRow], actor: Actor) -> list[list[Cell]]:
        return [
            [
                Cell(gettext("Token type"), _type_name(row, actor)),
                Cell(gettext("Number"), row.number),
            ]
            for row in rows
        ]


def _type_name(card: CardRow, actor: Actor) -> str:
    token_type = actor.network.entities.get(card.type_id)
    return token_type.name if token_type else gettext("A deleted type")


def _normalize_number(number: str) -> str:
    """The number without separators, since readers and labels group digits differently."""
    digits = re.sub("[ :-]", "", fold(number))
    # Any other code may tell letter cases apart.
    return digits if re.fullmatch("[0-9a-f]+", digits) else number


def _has_token_right(actor: Actor, owner: User, token_type: Item, column: str) -> bool:
    if owner.id == actor.id:
        return actor.has_grid_cell("my_tokens", token_type, column)
    return actor.reach.includes(owner) and actor.has_grid_cell("user_tokens", token_type, column)


def _may_issue(actor: Actor, owner: User, token_type: Item) -> bool:
    # NFC tokens are initialized rather than created.
    columns = ["activate"] if owner.id == actor.id else ["create", "initialize"]
    return any(_has_token_right(actor, owner, token_type, column) for column in columns)
