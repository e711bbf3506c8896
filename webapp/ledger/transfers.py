"""Booking a transfer between two locked accounts, and reading transfers back."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import Item
from webapp.ledger.accounts import Account
from webapp.ledger.money import Currency
from webapp.models import AccountRow, TransferRow, among, db, now
from webapp.models.bulk import insert_row, insert_selected, update_where
from webapp.models.ledger import ORDER_KEY_PREFIX, SYSTEM
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.users.records import usernames


class End(NamedTuple):
    """One end of a transfer. `username` is None for a system account."""

    account_id: int
    type: Item
    user_id: int
    username: str | None


class Transfer(NamedTuple):
    id: int
    at: datetime
    type: Item
    source: End
    target: End
    amount: int
    currency: Currency
    cause: str
    description: str
    # The broker or administrator who paid in a user's name.
    made_by: str | None


def book(
    transfer_type: Item,
    source: Account,
    target: Account,
    amount: int,
    *,
    description: str,
    actor_id: int | None,
    key: str,
    limits: list[dict[str, Any]],
) -> int:
    row = {
        "at": now(),
        "type_id": transfer_type.id,
        "from_id": source.id,
        "to_id": target.id,
        "amount": amount,
    }
    row |= {
        "cause": "payment",
        "description": description,
        "actor_id": actor_id,
        "key": key,
        "limits": limits,
    }
    transfer_id = insert_row(TransferRow, row)
    for account, movement in ((source, -amount), (target, amount)):
        update_where(AccountRow, AccountRow.id == account.id, balance=AccountRow.balance + movement)
    if target.owner and target.owner_id != source.owner_id:
        payer = "{user}" if source.owner else source.type.name
        text = f"{payer} paid you {target.currency.words(amount)}."
        send([Notice(target.owner_id, "payment_received", text, source.owner_id or None)])
    data = {
        "transfer": transfer_id,
        "transfer_type": transfer_type.key,
        "amount": source.currency.spell(amount),
    }
    publish([Event("payment.made", data, source.owner_id or None, target.owner_id or None)])
    return transfer_id


def book_many(moves: Any, type_id: int, cause: str, description: str, actor_id: int | None) -> None:
    """`moves` selects from, to and amount. The caller, inside a change, moves the balances."""
    same = {
        "at": now(),
        "type_id": type_id,
        "cause": cause,
        "description": description,
        "actor_id": actor_id,
    }
    table: Any = TransferRow.__table__
    rows = moves.add_columns(
        *(sa.literal(value, table.c[name].type) for name, value in same.items())
    )
    insert_selected(TransferRow, ["from_id", "to_id", "amount", *same], rows)


def system_account(type_id: int) -> int:
    return db.session.execute(
        sa.select(AccountRow.id).filter_by(owner_id=SYSTEM, type_id=type_id)
    ).scalar_one()


def reserve(account_id: int | None, amount: int) -> None:
    """Sets money aside, or with a negative amount frees it."""
    update_where(AccountRow, AccountRow.id == account_id, reserved=AccountRow.reserved + amount)


def involving(account: Account) -> sa.ColumnElement[bool]:
    if account.id is None:
        return sa.false()
    return (TransferRow.from_id == account.id) | (TransferRow.to_id == account.id)


def transfers_from(rows: Sequence[TransferRow], network: Network) -> list[Transfer]:
    ids = {each for row in rows for each in (row.from_id, row.to_id)}
    accounts = db.session.execute(
        sa.select(AccountRow.__table__).where(among(AccountRow.id, ids))
    ).all()
    names = usernames([*(each.owner_id for each in accounts), *(row.actor_id for row in rows)])
    ends = {
        a.id: End(a.id, network.item(a.type_id), a.owner_id, names.get(a.owner_id))
        for a in accounts
    }
    return [
        Transfer(
            row.id,
            row.at,
            network.item(row.type_id),
            ends[row.from_id],
            ends[row.to_id],
            row.amount,
            Currency.of(row.type_id, network),
            row.cause,
            row.description,
            names.get(row.actor_id or 0) if _is_by_proxy(row, ends[row.from_id]) else None,
        )
        for row in rows
    ]


def _is_by_proxy(row: TransferRow, source: End) -> bool:
    # An order is paid as its buyer agreed, though it is the seller who completes it.
    is_order = (row.key or "").startswith(ORDER_KEY_PREFIX)
    return row.cause == "payment" and not is_order and source.user_id not in (SYSTEM, row.actor_id)
