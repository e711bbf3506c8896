"""Accounts, their transfers and personal limits, and payments."""

from collections.abc import Callable, Sequence
from typing import Any

import sqlalchemy as sa
from flask import request
from pydantic import Field

from webapp.access.actor import Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1.changes import page_by_key, run
from webapp.api.v1.schemas import Amount, Changing, Moment, Page, Paging, Plan, Rehearsal, Strict
from webapp.api.v1.users import load_user
from webapp.changes.commands.limits import SetPersonalLimits, gate_of
from webapp.holdings.scheduled import schedule
from webapp.ledger import payments, transfers
from webapp.ledger.accounts import Account as LedgerAccount
from webapp.ledger.accounts import open_to
from webapp.models import TransferRow, db
from webapp.network.calendar import moment_to_json, read_moment
from webapp.text.messages import quoted
from webapp.text.names import fold

operations = Operations("Money")


class Limits(Strict):
    """Null goes back to what the products say."""

    negative_limit: Amount | None = None
    positive_limit: Amount | None = None
    max_per_payment: Amount | None = None
    max_per_day: Amount | None = None
    max_per_week: Amount | None = None
    max_per_month: Amount | None = None
    max_per_year: Amount | None = None


class Account(Strict):
    account_type: str
    currency: str
    balance: str
    reserved: str
    personal_limits: Limits


class End(Strict):
    account_type: str
    user: str | None = Field(description="Null for a system account.")


class Transfer(Strict):
    id: int
    at: str
    transfer_type: str
    source: End
    target: End
    amount: str
    currency: str
    cause: str
    description: str


class NewPayment(Strict):
    transfer_type: str
    payer: str | None = Field(
        None, description="Left out, the token's user; or the system, if the type is paid from it."
    )
    payee: str = Field(
        "", description="Left out where the type goes to a system account or to oneself."
    )
    amount: Amount
    description: str = ""
    due: Moment | None = Field(None, description="Schedules it instead of paying now.")


class Payment(Strict):
    transfer: Transfer | None
    scheduled_payment: int | None


def newest_first(
    model: Any,
    condition: sa.ColumnElement[bool],
    query: Paging,
    spell: Callable[[Sequence[Any]], list[Any]],
) -> dict[str, Any]:
    older = model.id < cursor_number(query.cursor) if query.cursor else sa.true()
    rows = db.session.scalars(
        sa.select(model).where(condition, older).order_by(model.id.desc()).limit(query.limit + 1)
    ).all()
    shown = rows[: query.limit]
    return {
        "items": spell(shown),
        "next_cursor": str(shown[-1].id) if rows[query.limit :] else None,
    }


def cursor_number(cursor: str) -> int:
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) < 19):
        raise Failure(400, "That is not a cursor of this list.")
    return int(cursor)


def _declare_accounts(path: str, whose: str) -> None:
    @operations.add(
        "GET",
        path,
        Page[Account],
        query=Paging,
        summary=f"List {whose} accounts that you may open.",
    )
    def accounts(actor: Actor, query: Paging, username: str | None = None) -> Any:
        found = open_to(actor, load_user(actor, username) if username else None)
        return page_by_key(
            found, lambda account: account.type.key, query, lambda account: _account(account, actor)
        )

    @operations.add(
        "GET",
        path + "/{account_type}/transfers",
        Page[Transfer],
        query=Paging,
        summary="An account's history, the newest first.",
    )
    def history(actor: Actor, account_type: str, query: Paging, username: str | None = None) -> Any:
        involved = transfers.involving(_load(actor, username, account_type))
        return newest_first(TransferRow, involved, query, lambda rows: _transfers(rows, actor))


_declare_accounts("/users/{username}/accounts", "a user's")
_declare_accounts("/system-accounts", "the system")


@operations.add(
    "PATCH", "/users/{username}/accounts/{account_type}/limits", Plan, body=Limits, query=Changing
)
def update_limits(
    actor: Actor, username: str, account_type: str, body: Limits, query: Changing
) -> Reply:
    """Set or clear personal limits."""
    user, account = load_user(actor, username), _load(actor, username, account_type)
    limits = body.model_dump(exclude_unset=True)
    command = SetPersonalLimits(user_id=user.id, account_type_id=account.type.id, limits=limits)
    return run(actor, command, query)


@operations.add(
    "POST",
    "/payments",
    Payment,
    body=NewPayment,
    query=Rehearsal,
    creates=True,
    headers={
        "Idempotency-Key": (
            True,
            "Any unique text. A retry with the same key pays nothing more, and answers 200.",
        )
    },
)
def pay(actor: Actor, body: NewPayment) -> Reply:
    """Pay, or schedule a payment."""
    key = request.headers.get("Idempotency-Key", "").strip()
    if not key:
        raise Failure(400, "Send an Idempotency-Key, so that a retry cannot pay twice.")
    network = actor.network
    transfer_type = network.item(network.lookup("transfer_types", body.transfer_type).id)
    usual = None if payments.is_system_end(transfer_type, "from", network) else actor.user
    payer = load_user(actor, body.payer) if body.payer else usual
    asked = payments.Request(body.transfer_type, body.payee, body.amount, body.description)
    if body.due:
        number, is_new = schedule(actor, payer, asked, read_moment(body.due), key)
        return Reply({"transfer": None, "scheduled_payment": number}, 201 if is_new else 200)
    number, is_new = payments.pay(actor, payer, asked, key)
    [made] = _transfers([db.session.get_one(TransferRow, number)], actor)
    return Reply({"transfer": made, "scheduled_payment": None}, 201 if is_new else 200)


def _load(actor: Actor, username: str | None, account_type: str) -> LedgerAccount:
    for account in open_to(actor, load_user(actor, username) if username else None):
        if fold(account.type.key) == fold(account_type):
            return account
    raise Failure(404, f"There is no account {quoted(account_type)} here that you may open.")


def _account(account: LedgerAccount, actor: Actor) -> dict[str, Any]:
    currency = account.currency
    return {
        "account_type": account.type.key,
        "currency": currency.item.key,
        "balance": currency.spell(account.balance),
        "reserved": currency.spell(account.reserved),
        "personal_limits": {
            key: value
            for key, value in account.limits.items()
            if account.owner_id == actor.id or actor.has(gate_of(key))
        },
    }


def _transfers(rows: Sequence[TransferRow], actor: Actor) -> list[dict[str, Any]]:
    return [
        {
            "id": each.id,
            "at": moment_to_json(each.at),
            "transfer_type": each.type.key,
            "source": {"account_type": each.source.type.key, "user": each.source.username},
            "target": {"account_type": each.target.type.key, "user": each.target.username},
            "amount": each.currency.spell(each.amount),
            "currency": each.currency.item.key,
            "cause": each.cause,
            "description": each.description,
        }
        for each in transfers.transfers_from(rows, actor.network)
    ]
