"""Cards and tags of a token type."""

import re
from collections.abc import Sequence
from types import MappingProxyType
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import Item
from webapp.holdings.register import Input, Register, Values, named_options
from webapp.ledger.transaction import Denied
from webapp.models import CardRow, among, db
from webapp.models.database import lock_named
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import ActiveProduct
from webapp.text.messages import quoted
from webapp.text.names import fold
from webapp.text.reading import read_line
from webapp.users.records import User


def token_types(rights: ActiveProduct) -> frozenset[int]:
    """Those that are owned, which no channel or method alters."""
    return frozenset(int(row) for row, column in rights.value("my_tokens") if column == "enabled")


class Cards(Register[CardRow]):
    slug, title, noun, model = "cards", "Cards", "card", CardRow
    manager_keys = ("user_tokens",)
    columns = MappingProxyType({"token_type": "Token type", "number": "Number"})

    def visible(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        theirs = CardRow.user_id == owner.id
        if owner.id == actor.id:
            return theirs if token_types(actor.rights) else None
        types = [
            item.id
            for item in actor.network.items("identification_methods")
            if _may(actor, owner, item, "view")
        ]
        return theirs & among(CardRow.type_id, types) if types else None

    def inputs(self, actor: Actor, owner: User) -> list[Input]:
        owned = token_types(actor.network.active(owner.cohort))
        items = (item for item in actor.network.items("identification_methods") if item.id in owned)
        options = named_options([item for item in items if _may_issue(actor, owner, item)])
        fields = [
            Input("token_type", "Token type", "", True, options),
            Input("number", "Number", "As printed on it, or read from it.", True),
        ]
        return fields if options else []

    def create(self, actor: Actor, owner: User, values: Values) -> CardRow:
        network = actor.network
        token_type = network.item(
            values.need("token_type", lambda raw: network.lookup("identification_methods", raw)).id
        )
        if not _may_issue(actor, owner, token_type):
            raise Denied(
                "not_granted",
                f"None of your products lets you issue a {token_type.name}.",
                "token_type",
            )
        if token_type.id not in token_types(network.active(owner.cohort)) or not token_type.enabled:
            raise Denied(
                "not_granted",
                f"{token_type.name} is not enabled for {owner.username}.",
                "token_type",
            )
        number = values.need("number", read_line)
        folded = _folded(number)
        lock_named(f"card {token_type.id} {folded}")
        same = {"type_id": token_type.id, "folded_number": folded, "status": "active"}
        if db.session.scalar(sa.select(CardRow.id).filter_by(**same)):
            raise Denied("invalid", f"The card {quoted(number)} is in use.", "number")
        send([Notice(owner.id, "new_token", f"You have a new {token_type.name}.")])
        return CardRow(user_id=owner.id, number=number, **same)

    def actions(self, actor: Actor, owner: User, row: CardRow) -> list[str]:
        is_active = row.status == "active"
        return (
            ["cancel"]
            if is_active and _may(actor, owner, actor.network.item(row.type_id), "cancel")
            else []
        )

    def do(self, action: str, actor: Actor, row: CardRow) -> None:
        row.status = "cancelled"
        publish([Event("card.cancelled", {"card": row.id}, row.user_id)])

    def spell(self, rows: Sequence[CardRow], actor: Actor) -> list[dict[str, Any]]:
        types = (actor.network.entities.get(row.type_id) for row in rows)
        return [
            {
                "id": row.id,
                "status": row.status,
                "token_type": item and item.key,
                "token_type_text": item.name if item else "A deleted type",
                "number": row.number,
            }
            for row, item in zip(rows, types, strict=True)
        ]


def _folded(number: str) -> str:
    """Readers and labels group digits, hexadecimal ones too, each in their own way."""
    digits = re.sub("[ :-]", "", fold(number))
    # Any other code may tell letter cases apart.
    return digits if re.fullmatch("[0-9a-f]+", digits) else number


def _may(actor: Actor, owner: User, token_type: Item, column: str) -> bool:
    if owner.id == actor.id:
        return actor.ticks("my_tokens", token_type, column)
    return actor.reach.includes(owner) and actor.ticks("user_tokens", token_type, column)


def _may_issue(actor: Actor, owner: User, token_type: Item) -> bool:
    # NFC tokens are initialized rather than created.
    columns = ["activate"] if owner.id == actor.id else ["create", "initialize"]
    return any(_may(actor, owner, token_type, column) for column in columns)
