"""Replaying all transfers, and checking each payment against the limits that it recorded."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from webapp.ledger.transfer_keys import chargeback_key, charged_back_id
from webapp.models import OrderRow, TransferRow, db, is_in
from webapp.progress import tracked
from webapp.text.messages import gettext


class _RunningTotals:
    """Payments in order of time, as running totals."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.totals = [0]

    def add(self, at: float, amount: int) -> None:
        # An order is added when it is paid, but belongs where it was placed.
        index = bisect_right(self.times, at)
        self.times.insert(index, at)
        self.totals[index + 1 :] = [total + amount for total in self.totals[index:]]

    def between(self, start: float, end: float) -> int:
        first, after_last = bisect_left(self.times, start), bisect_left(self.times, end)
        return self.totals[after_last] - self.totals[first]


def payments_over_limits() -> Iterator[int]:
    """The ids of the payments and chargebacks that exceeded a limit.

    An account is locked while a transfer gets its id, so ids give each account's order of events.
    """
    balances: Counter[int] = Counter()
    # By account and transfer type, with None for all types together.
    paid: dict[tuple[int, int | None], _RunningTotals] = defaultdict(_RunningTotals)
    query = sa.select(TransferRow.__table__).order_by(TransferRow.id)
    paid_orders = sa.select(OrderRow.transfer_id, OrderRow.created_at).where(
        OrderRow.transfer_id.is_not(None)
    )
    ordered_at = {order.transfer_id: order.created_at for order in db.session.execute(paid_orders)}
    exceeding_ids = []
    rows = db.session.execute(query.execution_options(yield_per=5000))
    for row in tracked(rows, gettext("Replaying")):
        balances[row.from_id] -= row.amount
        balances[row.to_id] += row.amount
        if row.cause == "payment":
            counted_at = ordered_at.get(row.id, row.at).timestamp()
            for type_id in (None, row.type_id):
                paid[row.from_id, type_id].add(counted_at, row.amount)
        if any(_exceeds(limit, row, balances, paid) for limit in row.limits or ()):
            exceeding_ids.append(row.id)
    return iter(exceeding_ids)


def unmatched_chargebacks() -> Iterator[int]:
    """The ids of the chargebacks that are not the exact reverse of an earlier payment."""
    transfers = sa.select(TransferRow.__table__).order_by(TransferRow.id)
    chargebacks = db.session.execute(transfers.where(TransferRow.cause == "chargeback")).all()
    payment_ids = [charged_back_id(row.key) or 0 for row in chargebacks]
    named = db.session.execute(transfers.where(is_in(TransferRow.id, payment_ids)))
    payments = {chargeback_key(row.id): row for row in named}
    for row in chargebacks:
        if row.key not in payments or not _reverses(row, payments[row.key]):
            yield row.id


def _reverses(chargeback: Any, payment: Any) -> bool:
    return bool(
        payment.cause == "payment"
        and payment.id < chargeback.id
        and (payment.type_id, payment.amount) == (chargeback.type_id, chargeback.amount)
        and (payment.from_id, payment.to_id) == (chargeback.to_id, chargeback.from_id)
    )


def _exceeds(
    limit: dict[str, Any],
    row: Any,
    balances: Counter[int],
    paid: dict[tuple[int, int | None], _RunningTotals],
) -> bool:
    if limit["key"] == "negative_limit":
        reached = -balances[row.from_id]
    elif limit["key"] == "positive_limit":
        reached = balances[row.to_id]
    elif "since" in limit:
        totals = paid[row.from_id, row.type_id if limit["of_type"] else None]
        # Release 0.1.0 recorded no end.
        reached = totals.between(limit["since"], limit.get("until", math.inf))
    else:
        reached = row.amount
    return bool(reached > limit["units"])
