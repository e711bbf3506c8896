"""The ways in which a seller delivers, each with its charge."""

from collections.abc import Sequence
from types import MappingProxyType
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import MANAGE, VIEW, Actor
from webapp.holdings.register import (
    Input,
    Register,
    Values,
    may,
    named_options,
    owned_currency,
    priced,
    require_of_owner,
    require_self_or,
)
from webapp.ledger.accounts import owned_currencies, rights_of
from webapp.models import DeliveryMethodRow
from webapp.text.reading import read_line
from webapp.users.records import User

_KEY = "user_webshop_settings"


class DeliveryMethods(Register[DeliveryMethodRow]):
    slug, title, noun, model = (
        "delivery-methods",
        "Delivery methods",
        "delivery method",
        DeliveryMethodRow,
    )
    manager_keys = (_KEY,)
    columns = MappingProxyType({"name": "Name", "price": "Charge"})

    def visible(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        is_open = (
            actor.has("enable_webshop") if owner.id == actor.id else may(actor, owner, _KEY, VIEW)
        )
        return DeliveryMethodRow.user_id == owner.id if is_open else None

    def inputs(self, actor: Actor, owner: User) -> list[Input]:
        currencies = named_options(owned_currencies(owner, actor.network))
        if not (
            currencies
            and _manages(actor, owner)
            and rights_of(owner, actor).value("enable_webshop")
        ):
            return []
        return [
            Input("name", "Name", required=True),
            Input("price", "Charge", "Added to an order. Left blank, it is free."),
            Input("currency", "Currency", "", True, currencies),
        ]

    def create(self, actor: Actor, owner: User, values: Values) -> DeliveryMethodRow:
        require_self_or(actor, owner, _KEY)
        require_of_owner(actor, owner, "enable_webshop")
        name, currency = values.need("name", read_line), owned_currency(actor, owner, values)
        price = values.get("price", currency.read) or 0
        return DeliveryMethodRow(
            user_id=owner.id, name=name, price=price, currency_id=currency.item.id, status="active"
        )

    def actions(self, actor: Actor, owner: User, row: DeliveryMethodRow) -> list[str]:
        return ["close"] if row.status == "active" and _manages(actor, owner) else []

    def do(self, action: str, actor: Actor, row: DeliveryMethodRow) -> None:
        row.status = "closed"

    def spell(self, rows: Sequence[DeliveryMethodRow], actor: Actor) -> list[dict[str, Any]]:
        return [
            {"id": row.id, "status": row.status, "name": row.name}
            | priced("price", row.price, row.currency_id, actor)
            for row in rows
        ]


def _manages(actor: Actor, owner: User) -> bool:
    return owner.id == actor.id or may(actor, owner, _KEY, MANAGE)
