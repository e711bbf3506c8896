"""Accounts, their transfers and personal limits, and payments."""

from typing import Any

from flask import request
from pydantic import Field

from webapp.access.actor import Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1.changes import page_by_key, run
from webapp.api.v1.cursors import page_to_json, read_id_cursor
from webapp.api.v1.schemas import Amount, Changing, Moment, Page, Paging, Plan, Rehearsal, Strict
from webapp.api.v1.users import load_user
from webapp.changes.commands.limits import SetPersonalLimits, setting_for_limit
from webapp.holdings.scheduling import schedule
from webapp.ledger import payments, transfers
from webapp.ledger.accounts import Account as LedgerAccount
from webapp.ledger.accounts import accounts_open_to
from webapp.ledger.chargebacks import charge_back
from webapp.ledger.payment_filters import filtered_type_ids
from webapp.ledger.payment_request import PaymentRequest
from webapp.ledger.payment_rights import is_system_end
from webapp.network.calendar import moment_to_json, read_moment
from webapp.text.messages import gettext, quoted
from webapp.text.names import fold
from webapp.users.records import User

operations = Operations("Money")  # not a message

_REQUIRED_KEY_HEADER = {  # not a message
    "Idempotency-Key": (
        True,
        "Any unique text. A retry with the same key pays nothing more, and answers 200.",
    )
}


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
    chargeback_of: int | None = Field(
        None, description="On a chargeback, the payment that it returns."
    )
    charged_back_by: int | None = Field(
        None, description="On a payment that was charged back, its chargeback."
    )


class HistoryQuery(Paging):
    payment_filter: str = Field(
        "", description="The internal name of a payment filter that you may use on this account."
    )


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


def _declare_accounts(path: str, list_summary: str) -> None:
    """Declares GET `path`, and GET `path`/{account_type}/transfers."""

    @operations.add(
        "GET",
        path,
        Page[Account],
        query=Paging,
        summary=list_summary,
    )
    def accounts(actor: Actor, query: Paging, username: str | None = None) -> Any:
        return page_by_key(
            _open_accounts(actor, username),
            lambda account: account.type.key,
            query,
            lambda account: _account_to_json(account, actor),
        )

    @operations.add(
        "GET",
        path + "/{account_type}/transfers",
        Page[Transfer],
        query=HistoryQuery,
        summary="An account's history, the newest first.",
    )
    def history(
        actor: Actor, account_type: str, query: HistoryQuery, username: str | None = None
    ) -> Any:
        account = _load_account(actor, username, account_type)
        type_ids = filtered_type_ids(actor, account, query.payment_filter)
        page = transfers.read_newest_transfers(
            account, read_id_cursor(query), query.limit, actor.network, type_ids
        )
        items = [_transfer_to_json(transfer) for transfer in page.rows]
        return page_to_json(items, page.next_before_id)


_LIST_SUMMARIES = {  # not a message
    "/users/{username}/accounts": "List a user's accounts that you may open.",
    "/system-accounts": "List the system accounts that you may open.",
}
for _path, _summary in _LIST_SUMMARIES.items():
    _declare_accounts(_path, _summary)


@operations.add(
    "PATCH", "/users/{username}/accounts/{account_type}/limits", Plan, body=Limits, query=Changing
)
def update_limits(
    actor: Actor, username: str, account_type: str, body: Limits, query: Changing
) -> Reply:
    """Set or clear personal limits."""
    user = load_user(actor, username)
    account = _load_account(actor, username, account_type)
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
    headers=_REQUIRED_KEY_HEADER,
)
def pay(actor: Actor, body: NewPayment) -> Reply:
    """Pay, or schedule a payment."""
    key = request.headers.get("Idempotency-Key", "").strip()
    if not key:
        raise Failure(400, gettext("Send an Idempotency-Key, so that a retry cannot pay twice."))
    payer = _load_payer(actor, body)
    payment = PaymentRequest(body.transfer_type, body.payee, body.amount, body.description)
    reply: dict[str, Any] = {"transfer": None, "scheduled_payment": None}
    if body.due:
        result = schedule(actor, payer, payment, read_moment(body.due), key)
        reply["scheduled_payment"] = result.id
    else:
        result = payments.pay(actor, payer, payment, key)
        reply["transfer"] = _transfer_to_json(transfers.read_transfer(result.id, actor.network))
    return Reply(reply, 201 if result.is_new else 200)


@operations.add("POST", "/transfers/{number}/chargeback", Transfer, query=Rehearsal, creates=True)
def create_chargeback(actor: Actor, number: int) -> Reply:
    """Return a payment's whole amount, at most once. The reply is the new transfer."""
    chargeback = transfers.read_transfer(charge_back(actor, number), actor.network)
    return Reply(_transfer_to_json(chargeback), 201)


def _load_payer(actor: Actor, body: NewPayment) -> User | None:
    network = actor.network
    transfer_type = network.item(network.lookup("transfer_types", body.transfer_type).id)
    if body.payer:
        return load_user(actor, body.payer)
    return None if is_system_end(transfer_type, "from", network) else actor.user


def _open_accounts(actor: Actor, username: str | None) -> list[LedgerAccount]:
    owner = load_user(actor, username) if username else None
    return accounts_open_to(actor, owner)


def _load_account(actor: Actor, username: str | None, account_type: str) -> LedgerAccount:
    for account in _open_accounts(actor, username):
        if fold(account.type.key) == fold(account_type):
            return account
    raise Failure(
        404,
        gettext("There is no account {name} here that you may open.", name=quoted(account_type)),
    )


def _account_to_json(account: LedgerAccount, actor: Actor) -> dict[str, Any]:
    currency = account.currency
    return {
        "account_type": account.type.key,
        "currency": currency.item.key,
        "balance": currency.to_json(account.balance),
        "reserved": currency.to_json(account.reserved),
        "personal_limits": {
            key: value
            for key, value in account.limits.items()
            if account.owner_id == actor.id or actor.has(setting_for_limit(key))
        },
    }


def _transfer_to_json(transfer: transfers.Transfer) -> dict[str, Any]:
    links = {"chargeback_of": transfer.chargeback_of, "charged_back_by": transfer.charged_back_by}
    return {
        "id": transfer.id,
        "at": moment_to_json(transfer.at),
        "transfer_type": transfer.type.key,
        "source": {"account_type": transfer.source.type.key, "user": transfer.source.username},
        "target": {"account_type": transfer.target.type.key, "user": transfer.target.username},
        "amount": transfer.currency.to_json(transfer.amount),
        "currency": transfer.currency.item.key,
        "cause": transfer.cause,
        "description": transfer.description,
        **{name: transfer_id for name, transfer_id in links.items() if transfer_id},
    }
