"""The balances of lost accounts: transferred away, or else blocking the change."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import Item
from webapp.changes.consequence_codes import ConsequenceCode
from webapp.changes.consequences.outcome import Disposal, Outcome
from webapp.changes.consequences.ownership import OwnershipChanges
from webapp.changes.planning.draft import Draft
from webapp.ledger.money import MAX_UNITS, Currency
from webapp.ledger.transfers import book_many, system_account
from webapp.models import AccountRow, UserRow, db, is_in
from webapp.models.bulk import update_where
from webapp.models.ledger import SYSTEM
from webapp.text.messages import Joined, gettext, ngettext

MOST_NAMES = 10
_SETTLED = {
    "positive": ConsequenceCode.POSITIVE_BALANCES_SETTLED,
    "negative": ConsequenceCode.NEGATIVE_BALANCES_SETTLED,
}


class Balance(NamedTuple):
    username: str
    account: Item
    currency: Currency
    units: int

    def __str__(self) -> str:
        return f"{self.username} ({self.currency.format_amount(self.units)})"


def plan(ownership: OwnershipChanges, outcome: Outcome) -> None:
    draft = ownership.draft
    for account_id, who in ownership.lost_accounts.items():
        theirs = (AccountRow.type_id == account_id) & ownership.is_one_of(AccountRow.owner_id, who)
        beyond = [
            t for t in who if t.before and not draft.actor.may_count_users_of(t.before.group_id)
        ]
        for sign, has_sign in (
            ("positive", AccountRow.balance > 0),
            ("negative", AccountRow.balance < 0),
        ):
            totals = sa.select(
                sa.func.count(),
                sa.func.sum(AccountRow.balance),
                sa.func.max(sa.func.abs(AccountRow.balance)),
            ).where(theirs, has_sign)
            number, total, largest = db.session.execute(totals).one()
            if not number:
                continue
            currency = Currency.of(account_id, draft.base)
            unreached = (
                _count(theirs & has_sign & ownership.is_one_of(AccountRow.owner_id, beyond))
                if beyond
                else 0
            )
            if transfer_type := _disposal_type(account_id, sign, draft):
                system_id = transfer_type.fields["to" if sign == "positive" else "from"]
                outcome.system_flows[system_id] += int(total)
                outcome.disposals.append(
                    Disposal(
                        transfer_type.id,
                        sign == "positive",
                        theirs & has_sign,
                        largest,
                        abs(int(total)),
                        not unreached,
                    )
                )
                words = _SETTLED[sign](
                    count=number,
                    account=draft.base.item(account_id).name,
                    total=currency.format_amount(int(total)),
                    system_account=draft.network.item(system_id).name,
                )
                outcome.add(
                    words,
                    partial(_dispose, theirs & has_sign, transfer_type, sign, system_id, draft),
                )
            else:
                outcome.unsettled.append(theirs & has_sign)
                account = draft.base.item(account_id)
                if reached := number - unreached:
                    outcome.block(_blocker(theirs & has_sign, reached, sign, account, draft))
                if unreached:
                    outcome.block(_unreached_blocker(sign, account))


def _count(accounts: sa.ColumnElement[bool]) -> int:
    query = sa.select(sa.func.count()).select_from(AccountRow).where(accounts)
    return db.session.execute(query).scalar_one()


def check_system_accounts(draft: Draft, outcome: Outcome) -> None:
    if not outcome.system_flows:
        return
    query = sa.select(AccountRow.type_id, AccountRow.balance).where(
        AccountRow.owner_id == SYSTEM, is_in(AccountRow.type_id, outcome.system_flows)
    )
    balances = {row.type_id: row.balance for row in db.session.execute(query)}
    for account_id, flow in outcome.system_flows.items():
        account, currency = draft.network.item(account_id), Currency.of(account_id, draft.network)
        limit = account.fields.get("negative_limit")
        floor = -MAX_UNITS if limit is None else -currency.units(limit)
        if flow < 0 and balances.get(account_id, 0) + flow < floor:
            outcome.block(
                gettext(
                    "{account} cannot afford to pay {amount}: its negative "
                    "balance limit is {limit}. Pay into it, or widen that limit.",
                    account=account.name,
                    amount=currency.format_amount(-flow),
                    limit=currency.format_amount(floor),
                )
            )


def _disposal_type(account_id: int, sign: str, draft: Draft) -> Item | None:
    entities = draft.network.entities
    account = entities.get(account_id)
    transfer_type = (
        entities.get(account.fields.get(f"dispose_{sign}", 0))
        if isinstance(account, Item)
        else None
    )
    return transfer_type if isinstance(transfer_type, Item) and transfer_type.enabled else None


def blocking_balances(
    conditions: Sequence[sa.ColumnElement[bool]], draft: Draft, most: int, skipped: int = 0
) -> Iterator[Balance]:
    """Of the users whom the actor reaches, by user name."""
    query = (
        sa.select(UserRow.username, AccountRow.type_id, AccountRow.balance)
        .join(UserRow, UserRow.id == AccountRow.owner_id)
        .order_by(UserRow.sort_key, AccountRow.type_id)
    )
    if conditions:
        query = query.where(sa.or_(*conditions), draft.actor.reach.condition())
        for name, type_id, balance in db.session.execute(query.offset(skipped).limit(most)):
            yield Balance(name, draft.base.item(type_id), Currency.of(type_id, draft.base), balance)


def _blocker(condition: Any, number: int, sign: str, account: Item, draft: Draft) -> str:
    names = [str(each) for each in blocking_balances([condition], draft, MOST_NAMES)]
    others = number - len(names)
    users: str = Joined(names, ", ")
    if others and names:
        users = ngettext(
            "{names} and {count} other", "{names} and {count} others", others, names=users
        )
    elif others:
        users = ngettext("{count} other", "{count} others", others)
    if sign == "positive":
        return ngettext(
            "{count} user would lose {account} with a positive balance: {users}. Bring it to "
            "zero, or give the account type a transfer type that disposes of positive balances.",
            "{count} users would lose {account} with a positive balance: {users}. Bring those to "
            "zero, or give the account type a transfer type that disposes of positive balances.",
            number,
            account=account.name,
            users=users,
        )
    return ngettext(
        "{count} user would lose {account} with a negative balance: {users}. Bring it to "
        "zero, or give the account type a transfer type that disposes of negative balances.",
        "{count} users would lose {account} with a negative balance: {users}. Bring those to "
        "zero, or give the account type a transfer type that disposes of negative balances.",
        number,
        account=account.name,
        users=users,
    )


def _unreached_blocker(sign: str, account: Item) -> str:
    if sign == "positive":
        return gettext(
            "Users beyond your reach would lose {account} with a positive balance.",
            account=account.name,
        )
    return gettext(
        "Users beyond your reach would lose {account} with a negative balance.",
        account=account.name,
    )


def _dispose(
    condition: Any, transfer_type: Item, sign: str, system_id: int, draft: Draft, change_id: int
) -> None:
    ends = [AccountRow.id, sa.literal(system_account(system_id))]
    source, target = ends if sign == "positive" else reversed(ends)
    total = int(db.session.scalar(sa.select(sa.func.sum(AccountRow.balance)).where(condition)) or 0)
    moves = sa.select(source, target, sa.func.abs(AccountRow.balance)).where(condition)
    book_many(
        moves,
        transfer_type.id,
        "disposal",
        gettext("Account closed by change {number}", number=str(change_id)),
        draft.actor.id,
    )
    update_where(AccountRow, condition, balance=0)
    is_system = (AccountRow.owner_id == SYSTEM) & (AccountRow.type_id == system_id)
    update_where(AccountRow, is_system, balance=AccountRow.balance + total)
