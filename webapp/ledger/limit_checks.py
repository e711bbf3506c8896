"""Checking an amount against an account's limits. Nothing here locks or writes.

`rights` are those of the account's owner, and None for a system account. `ordered_at` is given
when an order is paid, because an order counts in the period in which it was placed.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from webapp.catalog.entities import Item
from webapp.catalog.settings import SETTINGS
from webapp.ledger.accounts import Account
from webapp.ledger.limits import PAYMENT_KEYS, PERIOD_BY_KEY, Limit, balance_limit, payment_limit
from webapp.ledger.money import MAX_UNITS
from webapp.ledger.transaction import Denied, raise_first
from webapp.ledger.transfer_keys import pays_order
from webapp.models import OrderRow, TransferRow, db, is_in, now
from webapp.network.calendar import period_bounds
from webapp.resolver import ActiveProduct
from webapp.text.messages import Message, gettext, sentences


class OverLimit(Denied):
    def __init__(self, account: Account, message: str, without_names: str = "") -> None:
        super().__init__("over_limit", message, "amount", without_names=without_names)
        self.owner_id = account.owner_id
        self.account_type_id = account.type.id


class OverMaximum(OverLimit):
    """The limit is a maximum per payment or per period, and not one on the balance."""


def outgoing_denials(
    account: Account,
    rights: ActiveProduct | None,
    transfer_type: Item,
    amount: int,
    ordered_at: datetime | None = None,
) -> Iterator[Denied]:
    if rights and not _allows_payments(account, rights):
        message = gettext(
            "No product that gives {account} counts on this channel.", account=account.title
        )
        yield Denied("wrong_channel", message, without_names=_without_payer(message, account))
        # Without a product, the account has no limits to compare with.
        return
    yield from negative_limit_denials(account, rights, amount)
    yield from maximum_denials(account, rights, transfer_type, amount, amount, ordered_at)
    if amount - account.available > MAX_UNITS:
        message = _too_large_to_record(account)
        yield OverLimit(account, message, _without_payer(message, account))


def negative_limit_denials(
    account: Account, rights: ActiveProduct | None, amount: int
) -> Iterator[Denied]:
    floor = balance_limit("negative_limit", account, rights)
    if floor.units is not None and account.available - amount < -floor.units:
        message = gettext(
            "{account} can pay {amount} at most: {explanation}",
            account=account.title,
            amount=account.currency.format_amount(max(0, account.available + floor.units)),
            explanation=floor.describe(account),
        )
        yield OverLimit(account, message, _without_payer(message, account))


def overflow_denials(source: Account, target: Account, amount: int) -> Iterator[Denied]:
    if amount - source.available > MAX_UNITS:
        yield OverLimit(source, _too_large_to_record(source))
    if target.balance + amount > MAX_UNITS:
        yield OverLimit(target, _too_large_to_record(target))


def incoming_denials(
    account: Account, rights: ActiveProduct | None, amount: int
) -> Iterator[Denied]:
    ceiling = balance_limit("positive_limit", account, rights)
    if ceiling.units is not None and account.balance + amount > ceiling.units:
        message = gettext(
            "{account} cannot take that much: {explanation}",
            account=account.title,
            explanation=ceiling.describe(account),
        )
        yield OverLimit(account, message, _without_payee(message, account))
    if account.balance + amount > MAX_UNITS:
        message = _too_large_to_record(account)
        yield OverLimit(account, message, _without_payee(message, account))


def maximum_denials(
    account: Account,
    rights: ActiveProduct | None,
    transfer_type: Item,
    largest: int,
    total: int,
    ordered_at: datetime | None = None,
) -> Iterator[Denied]:
    """The maximums that are exceeded by one payment, or by several that are made at once."""
    for key in PAYMENT_KEYS:
        limit = payment_limit(key, account, rights, transfer_type)
        if limit.units is None:
            continue
        if key in PERIOD_BY_KEY:
            used = _used_in_period(account, rights, limit, ordered_at)
            requested = total
        else:
            used = 0
            requested = largest
        if used + requested > limit.units:
            message = limit.refusal(account)
            if used:
                usage = gettext(
                    "Of that, {amount} is used.", amount=account.currency.format_amount(used)
                )
                message = sentences(message, usage)
            yield OverMaximum(account, message)


def check_maximums(
    account: Account, rights: ActiveProduct | None, transfer_type: Item, largest: int, total: int
) -> None:
    raise_first(maximum_denials(account, rights, transfer_type, largest, total))


def limit_records(
    source: Account,
    payer_rights: ActiveProduct | None,
    target: Account,
    payee_rights: ActiveProduct | None,
    transfer_type: Item,
    ordered_at: datetime | None = None,
) -> list[dict[str, Any]]:
    """The limits on a payment, in the form that its transfer stores for the audit."""
    limits = [
        balance_limit("negative_limit", source, payer_rights),
        balance_limit("positive_limit", target, payee_rights),
        *(payment_limit(key, source, payer_rights, transfer_type) for key in PAYMENT_KEYS),
    ]
    return [_record(limit, ordered_at or now()) for limit in limits if limit.units is not None]


def chargeback_limit_records(source: Account, rights: ActiveProduct | None) -> list[dict[str, Any]]:
    """The one limit on a chargeback: the negative limit of the account that gives back."""
    limit = balance_limit("negative_limit", source, rights)
    return [] if limit.units is None else [_record(limit, now())]


def _record(limit: Limit, moment: datetime) -> dict[str, Any]:
    record: dict[str, Any] = {"key": limit.key, "units": limit.units}
    if limit.key in PERIOD_BY_KEY:
        since, until = period_bounds(PERIOD_BY_KEY[limit.key], moment)
        record["since"] = int(since.timestamp())
        record["until"] = int(until.timestamp())
        record["of_type"] = limit.only_type is not None
    return record


def _allows_payments(account: Account, rights: ActiveProduct) -> bool:
    """Any product that gives the account grants a maximum per payment, where the product counts."""
    return bool(
        SETTINGS["max_per_payment"].kind.grants(rights.value("max_per_payment", account.type.id))
    )


def _too_large_to_record(account: Account) -> Message:
    return gettext("This is more than {account} can record.", account=account.title)


def _without_payer(message: Message, account: Account) -> Message:
    if account.owner is None:
        return message
    title = gettext("{account} of the payer", account=account.type.name)
    return Message(message.template, {**message.parameters, "account": title})


def _without_payee(message: Message, account: Account) -> Message:
    if account.owner is None:
        return message
    title = gettext("{account} of the payee", account=account.type.name)
    return Message(message.template, {**message.parameters, "account": title})


def _used_in_period(
    account: Account, rights: ActiveProduct | None, limit: Limit, ordered_at: datetime | None
) -> int:
    """What counts against a maximum: the payments made and the orders placed in its period."""
    since, until = period_bounds(PERIOD_BY_KEY[limit.key], ordered_at or now())
    payments = sa.select(sa.func.sum(TransferRow.amount)).where(
        TransferRow.from_id == account.id,
        TransferRow.at >= since,
        TransferRow.at < until,
        # A system account's initial credits count too, or each registration would start afresh.
        TransferRow.cause == "payment" if rights else TransferRow.cause != "chargeback",
        ~pays_order(),
    )
    if limit.only_type:
        payments = payments.where(TransferRow.type_id == limit.only_type.id)
    paid = int(db.session.scalar(payments) or 0)
    if rights is None:
        return paid
    transfer_types = (
        [limit.only_type] if limit.only_type else rights.directory.items("transfer_types")
    )
    type_ids = [item.id for item in transfer_types if item.fields["from"] == account.type.id]
    is_paid = OrderRow.transfer_id.is_not(None)
    orders = sa.select(sa.func.sum(OrderRow.amount)).where(
        OrderRow.buyer_id == account.owner_id,
        OrderRow.created_at >= since,
        OrderRow.created_at < until,
        is_in(OrderRow.transfer_type_id, type_ids),
        # Under a limit that was lowered since, pending orders must not all block each other.
        is_paid if ordered_at else is_paid | (OrderRow.status == "pending"),
    )
    return paid + int(db.session.scalar(orders) or 0)
