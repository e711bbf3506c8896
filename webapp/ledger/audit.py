"""Replaying all transfers, and holding each payment to the limits that it recorded."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from webapp.models import TransferRow, db
from webapp.progress import tracked


class _Outgoings:
    """Payments in order of time, as running totals."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.totals = [0]

    def add(self, at: float, amount: int) -> None:
        self.times.append(at)
        self.totals.append(self.totals[-1] + amount)

    def since(self, start: float) -> int:
        return self.totals[-1] - self.totals[bisect_left(self.times, start)]


def payments_over_limits() -> Iterator[int]:
    """An account is locked while a transfer gets its id, so ids are in each account's order."""
    balances: Counter[int] = Counter()
    # By account and transfer type, with None for all types together.
    paid: dict[tuple[int, int | None], _Outgoings] = defaultdict(_Outgoings)
    query = sa.select(TransferRow.__table__).order_by(TransferRow.id)
    over = []
    for row in tracked(db.session.execute(query.execution_options(yield_per=5000)), "Replaying"):
        balances[row.from_id] -= row.amount
        balances[row.to_id] += row.amount
        if row.cause == "payment":
            for type_id in (None, row.type_id):
                paid[row.from_id, type_id].add(row.at.timestamp(), row.amount)
            if any(_passes(each, row, balances, paid) for each in row.limits or ()):
                over.append(row.id)
    return iter(over)


def _passes(
    limit: dict[str, Any],
    row: Any,
    balances: Counter[int],
    paid: dict[tuple[int, int | None], _Outgoings],
) -> bool:
    if limit["key"] == "negative_limit":
        reached = -balances[row.from_id]
    elif limit["key"] == "positive_limit":
        reached = balances[row.to_id]
    elif "since" in limit:
        reached = paid[row.from_id, row.type_id if limit["of_type"] else None].since(limit["since"])
    else:
        reached = row.amount
    return bool(reached > limit["units"])
