"""The limits that bind an account, each with where it comes from, and holding payments to them."""

from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import Item
from webapp.catalog.settings import SETTINGS
from webapp.ledger.accounts import Account
from webapp.ledger.money import MAX_UNITS
from webapp.ledger.transaction import Denied
from webapp.models import OrderRow, TransferRow, among, db, now
from webapp.models.ledger import ORDER_KEY_PREFIX
from webapp.network.calendar import period_bounds
from webapp.resolver import ActiveProduct
from webapp.text.messages import listed
from webapp.text.quantities import UNLIMITED

BALANCE_KEYS = ("negative_limit", "positive_limit")
PAYMENT_KEYS = tuple(f"max_per_{each}" for each in ("payment", "day", "week", "month", "year"))
LABELS = {
    key: SETTINGS[key].label.removeprefix("Default ").capitalize()
    for key in BALANCE_KEYS + PAYMENT_KEYS
}


class OverLimit(Denied):
    def __init__(self, account: Account, message: str) -> None:
        super().__init__("over_limit", message, "amount")
        self.owner_id = account.owner_id


class Limit(NamedTuple):
    key: str
    # None for no limit.
    units: int | None
    source: str
    # A transfer type's own maximum counts only the payments of that type.
    only_type: Item | None = None

    def words(self, account: Account) -> str:
        if self.units is None:
            return "Unlimited"
        return account.currency.words(-self.units if self.key == "negative_limit" else self.units)

    def sentence(self, account: Account) -> str:
        return f"“{LABELS[self.key]}” is {self.words(account)}, set by {self.source}"


def _products(key: str, account: Account, rights: ActiveProduct) -> str:
    deciding = [
        s.assigned_product for s in rights.explain(key, account.type.id).sources if s.decides
    ]
    giving = (
        h
        for h in rights.assigned_products
        if getattr(h.source, "account_id", None) == account.type.id
    )
    names = [assigned_product.source.name for assigned_product in deciding or giving]
    return f"the product{'s' * (len(names) > 1)} {listed(names, 3)}"


def _units(account: Account, amount: Decimal | str | None) -> int | None:
    is_open = amount is None or amount == UNLIMITED or not Decimal(amount).is_finite()
    return None if is_open else account.currency.units(amount or "0")


def personal_limit(key: str, account: Account) -> Limit:
    return Limit(key, _units(account, account.limits[key]), "a personal limit")


def widest_negative(account: Account, rights: ActiveProduct) -> Limit:
    """How far a personal negative limit may reach."""
    keys = ("negative_limit", "max_personal_negative_limit")
    key = max(keys, key=lambda each: Decimal(rights.value(each, account.type.id)))
    return Limit(
        keys[0],
        _units(account, rights.value(key, account.type.id)),
        _products(key, account, rights),
    )


def balance_limit(key: str, account: Account, rights: ActiveProduct | None) -> Limit:
    """`rights` are the owner's, and None for a system account."""
    if rights is None:
        return Limit(
            key,
            _units(account, account.type.fields.get(key)),
            f"the account type {account.type.name}",
        )
    if key not in account.limits:
        return Limit(
            key,
            _units(account, rights.value(key, account.type.id)),
            _products(key, account, rights),
        )
    personal = personal_limit(key, account)
    if key == "negative_limit":
        return min(personal, widest_negative(account, rights), key=lambda limit: limit.units or 0)
    return personal


def payment_limit(
    key: str, account: Account, rights: ActiveProduct | None, transfer_type: Item
) -> Limit:
    by_type = Limit(
        key,
        _units(account, transfer_type.fields.get(key)),
        f"the transfer type {transfer_type.name}",
        transfer_type,
    )
    if rights is None:
        return by_type
    if key in account.limits:
        return personal_limit(key, account)
    merged = rights.value(key, account.type.id)
    units = _units(account, merged.amount)
    if units is None or (merged.payment_type and (by_type.units is None or by_type.units > units)):
        return by_type
    return Limit(key, units, _products(key, account, rights))


def check_outgoing(
    account: Account,
    rights: ActiveProduct | None,
    transfer_type: Item,
    amount: int,
    ordered_at: datetime | None = None,
) -> None:
    """`ordered_at` is for paying an order, which counts in the period in which it was placed."""
    words = account.currency.words
    if rights and not SETTINGS[PAYMENT_KEYS[0]].kind.grants(
        rights.value(PAYMENT_KEYS[0], account.type.id)
    ):
        raise Denied(
            "wrong_channel", f"No product that gives {account.title} counts on this channel."
        )
    floor = balance_limit("negative_limit", account, rights)
    if floor.units is not None and account.available - amount < -floor.units:
        room = max(0, account.available + floor.units)
        raise OverLimit(
            account, f"{account.title} can pay {words(room)} at most: {floor.sentence(account)}."
        )
    check_maximums(account, rights, transfer_type, amount, amount, ordered_at)
    if amount - account.available > MAX_UNITS:
        raise OverLimit(account, f"This is more than {account.title} can record.")


def check_maximums(
    account: Account,
    rights: ActiveProduct | None,
    transfer_type: Item,
    largest: int,
    total: int,
    ordered_at: datetime | None = None,
) -> None:
    """For one payment, or for several that are made at once."""
    for key in PAYMENT_KEYS:
        limit = payment_limit(key, account, rights, transfer_type)
        if limit.units is None:
            continue
        used = _used(account, rights, limit, ordered_at)
        if used + (largest if key == "max_per_payment" else total) > limit.units:
            so_far = f" Of that, {account.currency.words(used)} is used." if used else ""
            raise OverLimit(account, f"This is over a limit: {limit.sentence(account)}.{so_far}")


def check_incoming(account: Account, rights: ActiveProduct | None, amount: int) -> None:
    ceiling = balance_limit("positive_limit", account, rights)
    if ceiling.units is not None and account.balance + amount > ceiling.units:
        raise OverLimit(
            account, f"{account.title} cannot take that much: {ceiling.sentence(account)}."
        )
    if account.balance + amount > MAX_UNITS:
        raise OverLimit(account, f"This is more than {account.title} can record.")


def in_force(
    source: Account,
    target: Account,
    rights: list[ActiveProduct | None],
    transfer_type: Item,
    ordered_at: datetime | None = None,
) -> list[dict[str, Any]]:
    """The limits on a payment, as its transfer records them. `rights` are those of both owners."""
    found = [
        balance_limit("negative_limit", source, rights[0]),
        balance_limit("positive_limit", target, rights[1]),
        *(payment_limit(key, source, rights[0], transfer_type) for key in PAYMENT_KEYS),
    ]
    return [
        {"key": each.key, "units": each.units, **_counting(each, ordered_at or now())}
        for each in found
        if each.units is not None
    ]


def _counting(limit: Limit, moment: datetime) -> dict[str, Any]:
    if limit.key not in PAYMENT_KEYS[1:]:
        return {}
    since, until = period_bounds(limit.key.removeprefix("max_per_"), moment)
    return {
        "since": int(since.timestamp()),
        "until": int(until.timestamp()),
        "of_type": limit.only_type is not None,
    }


def _used(
    account: Account, rights: ActiveProduct | None, limit: Limit, ordered_at: datetime | None
) -> int:
    """What counts against a maximum: the payments made and the orders placed in its period."""
    period = limit.key.removeprefix("max_per_")
    if period == "payment":
        return 0
    since, until = period_bounds(period, ordered_at or now())
    payments = sa.select(sa.func.sum(TransferRow.amount)).where(
        TransferRow.from_id == account.id,
        TransferRow.at >= since,
        TransferRow.at < until,
        # A system account's initial credits count too, or each registration would start afresh.
        TransferRow.cause == "payment" if rights else sa.true(),
        ~sa.func.coalesce(TransferRow.key, "").startswith(ORDER_KEY_PREFIX),
    )
    if limit.only_type:
        payments = payments.where(TransferRow.type_id == limit.only_type.id)
    paid = int(db.session.scalar(payments) or 0)
    if rights is None:
        return paid
    types = [limit.only_type] if limit.only_type else rights.directory.items("transfer_types")
    is_paid = OrderRow.transfer_id.is_not(None)
    orders = sa.select(sa.func.sum(OrderRow.amount)).where(
        OrderRow.buyer_id == account.owner_id,
        OrderRow.created_at >= since,
        OrderRow.created_at < until,
        among(
            OrderRow.transfer_type_id, (t.id for t in types if t.fields["from"] == account.type.id)
        ),
        # Under a limit that was lowered since, pending orders must not all block each other.
        is_paid if ordered_at else is_paid | (OrderRow.status == "pending"),
    )
    return paid + int(db.session.scalar(orders) or 0)
