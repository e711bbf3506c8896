"""What a broker earns on a member's payments. Grantbook keeps the terms, and pays nothing."""

from collections.abc import Sequence
from types import MappingProxyType
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import MANAGE, VIEW, Actor
from webapp.catalog.entities import BROKER, Item
from webapp.holdings.register import Input, Register, Values, may, named_options
from webapp.ledger.accounts import owned_types
from webapp.ledger.transaction import Denied
from webapp.models import CommissionRow, UserRow
from webapp.network.calendar import read_day, today
from webapp.notifications.events import Event, publish
from webapp.resolver import ActiveProduct, Network
from webapp.text.quantities import read_amount, stored_amount
from webapp.text.reading import read_line, read_scalar
from webapp.users.records import User, user_by_name, usernames, users_by_id

_KEY = "user_brokers"


def has_broker_product(rights: ActiveProduct) -> bool:
    return any(holding.source.type == BROKER for holding in rights.assigned_products)


def is_standing() -> sa.ColumnElement[bool]:
    return (CommissionRow.status == "active") & (
        CommissionRow.ends_on.is_(None) | (CommissionRow.ends_on >= today())
    )


def _types_of(member: User, network: Network) -> list[Item]:
    owned = owned_types(member, network)
    types = (each for each in network.items("transfer_types") if each.enabled)
    return [each for each in types if {each.fields["from"], each.fields["to"]} & owned]


def _status_of(row: CommissionRow) -> str:
    return "ended" if row.ends_on and row.ends_on < today() else row.status


def _never_ran(row: CommissionRow) -> bool:
    return row.ends_on is not None and row.ends_on < row.starts_on


class Commissions(Register[CommissionRow]):
    slug, title, noun, model = "commissions", "Commissions", "commission", CommissionRow
    manager_keys = (_KEY,)
    origin = "They are added on the page of a member who has a broker."
    columns = MappingProxyType(
        {
            "rate": "Rate",
            "transfer_type": "Transfer type",
            "broker": "Broker",
            "member": "Member",
            "starts_on": "From",
            "ends_on": "To",
        }
    )

    def visible(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        earned, charged = CommissionRow.broker_id == owner.id, CommissionRow.member_id == owner.id
        if owner.id == actor.id:
            return earned if actor.role == BROKER else None
        is_reached = sa.exists().where(
            UserRow.id == CommissionRow.member_id, actor.reach.condition()
        )
        return charged | (earned & is_reached) if may(actor, owner, _KEY, VIEW) else None

    def inputs(self, actor: Actor, owner: User) -> list[Input]:
        network = actor.network
        brokers = [(user.username, user.username) for user in users_by_id(owner.brokers).values()]
        types = _types_of(owner, network)
        if not (brokers and types and may(actor, owner, _KEY, MANAGE)):
            return []
        return [
            Input("broker", "Broker", "", True, brokers),
            Input(
                "transfer_type",
                "Transfer type",
                "The payments that it is earned on.",
                True,
                named_options(types),
            ),
            Input("rate", "Rate", "A percentage, such as 2.5.", True),
            Input("starts_on", "From", "Left blank, today.", control="date"),
            Input("ends_on", "To", "Left blank, it has no end.", control="date"),
        ]

    def create(self, actor: Actor, owner: User, values: Values) -> CommissionRow:
        network = actor.network
        if not may(actor, owner, _KEY, MANAGE):
            raise Denied("not_granted", "You need “User brokers: Manage” for this.")
        broker = user_by_name(values.need("broker", read_line))
        if broker is None or broker.id not in owner.brokers:
            raise Denied("invalid", f"That is not a broker of {owner.username}.", "broker")
        if not has_broker_product(network.active(broker.cohort)):
            raise Denied("not_granted", f"{broker.username} holds no broker product.", "broker")
        transfer_type = values.need(
            "transfer_type", lambda raw: network.lookup("transfer_types", raw)
        )
        if transfer_type not in _types_of(owner, network):
            raise Denied(
                "invalid",
                f"{transfer_type.name} is disabled, or touches no account of {owner.username}.",
                "transfer_type",
            )
        rate = values.need("rate", lambda raw: read_amount(read_scalar(raw).removesuffix("%"), 4))
        if not 0 < rate <= 100:
            raise Denied("invalid", "Use a percentage above 0, up to 100.", "rate")
        first, last = values.get("starts_on", read_day) or today(), values.get("ends_on", read_day)
        if last and last < first:
            raise Denied("invalid", "It cannot end before it starts.", "ends_on")
        return CommissionRow(
            broker_id=broker.id,
            member_id=owner.id,
            transfer_type_id=transfer_type.id,
            rate=stored_amount(rate),
            starts_on=first,
            ends_on=last,
            status="active",
        )

    def actions(self, actor: Actor, owner: User, row: CommissionRow) -> list[str]:
        manages = may(actor, owner, _KEY, MANAGE) or actor.id == row.broker_id
        return ["end"] if manages and _status_of(row) == "active" else []

    def do(self, action: str, actor: Actor, row: CommissionRow) -> None:
        row.status, row.ends_on = "ended", today()
        publish([Event("commission.ended", {"commission": row.id}, row.broker_id, row.member_id)])

    def spell(self, rows: Sequence[CommissionRow], actor: Actor) -> list[dict[str, Any]]:
        names = usernames(each for row in rows for each in (row.broker_id, row.member_id))
        return [
            {
                "id": row.id,
                "status": _status_of(row),
                "broker": names[row.broker_id],
                "member": names[row.member_id],
                "transfer_type": actor.network.item(row.transfer_type_id).key,
                "transfer_type_text": actor.network.item(row.transfer_type_id).name,
                "rate": row.rate,
                "rate_text": f"{row.rate}%",
                "starts_on": row.starts_on.isoformat(),
                "ends_on": row.ends_on and row.ends_on.isoformat(),
            }
            | ({"ends_on_text": "ended before it began"} if _never_ran(row) else {})
            for row in rows
        ]
