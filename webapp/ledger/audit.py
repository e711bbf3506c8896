"""Holding past payments to the limits once more, where those are known not to have changed."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache

import sqlalchemy as sa

from webapp.ledger import limits
from webapp.ledger.accounts import Account, accounts_of
from webapp.models import AccountRow, ChangeRow, EntryRow, TransferRow, db
from webapp.network.actor import WEB, WEB_SERVICES
from webapp.network.calendar import period_start
from webapp.network.users import user_by_id
from webapp.resolver import ActiveProduct, Network

MOST_PAYMENTS = 1000


def payments_over_limits(network: Network) -> Iterator[int]:
    """Among the latest payments. A limit may have been wider before a change, so a payment counts
    only if it came after the last change to the configuration and to the account's owner.
    """

    @cache
    def account_by_id(account_id: int) -> tuple[Account, datetime] | None:
        owner_id = db.session.get_one(AccountRow, account_id).owner_id
        found = (a for a in accounts_of(user_by_id(owner_id), network) if a.id == account_id)
        account = next(found, None)
        return account and (account, _last_change(EntryRow.subject_id == owner_id) or configured)

    configured = _last_change(EntryRow.log == "configuration") or period_start("year")
    latest = sa.select(TransferRow).order_by(TransferRow.id.desc()).limit(MOST_PAYMENTS)
    balances: dict[int, int] = {}
    for row in db.session.scalars(latest).all():
        if row.at <= configured:
            continue
        is_over = False
        for account_id, gain in ((row.from_id, -row.amount), (row.to_id, row.amount)):
            if not (found := account_by_id(account_id)):
                continue
            account, changed = found
            after = balances.get(account_id, account.balance)
            balances[account_id] = after - gain
            if row.cause == "payment" and row.at > changed:
                # Its channel is not recorded, so it is enough that one of them allows it.
                is_over |= all(
                    _breaks(row, account._replace(balance=after), rights, network)
                    for rights in _rights_by_channel(account, network)
                )
        if is_over:
            yield row.id


def _last_change(entries: sa.ColumnElement[bool]) -> datetime | None:
    query = sa.select(ChangeRow.at).join(EntryRow).where(entries).order_by(EntryRow.id.desc())
    return db.session.scalar(query.limit(1))


def _rights_by_channel(account: Account, network: Network) -> list[ActiveProduct | None]:
    if account.owner is None:
        return [None]
    cohort = account.owner.cohort
    return [network.active(cohort, network.context(*via)) for via in (WEB, WEB_SERVICES)]


def _breaks(
    row: TransferRow, account: Account, rights: ActiveProduct | None, network: Network
) -> bool:
    """`account` has the balance that the payment left."""
    if account.id == row.to_id:
        ceiling = limits.balance_limit("positive_limit", account, rights).units
        return ceiling is not None and account.balance > ceiling
    floor = limits.balance_limit("negative_limit", account, rights).units
    if floor is not None and account.balance < -floor:
        return True
    for key in limits.PAYMENT_KEYS:
        limit = limits.payment_limit(key, account, rights, network.item(row.type_id))
        period = key.removeprefix("max_per_")
        if limit.units is not None and (period == "payment" or row.at >= period_start(period)):
            if limits.spent(account, limit, TransferRow.id < row.id) + row.amount > limit.units:
                return True
    return False
