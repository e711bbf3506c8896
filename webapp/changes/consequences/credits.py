"""Initial credit: paid once, when an active user first owns an account type."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import sqlalchemy as sa

from webapp.changes.consequence_codes import ConsequenceCode
from webapp.changes.consequences.outcome import Outcome, PaidCredit
from webapp.changes.consequences.ownership import GainedAccount, OwnershipChanges
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.transitions import Transition, users_in
from webapp.ledger.accounts import Account
from webapp.ledger.limits import LIMIT_LABELS, balance_limit
from webapp.ledger.money import Currency
from webapp.ledger.transfers import book_many, system_account
from webapp.models import AccountRow, FirstOwnershipRow, UserRow, db, is_in
from webapp.models.bulk import insert_rows, insert_selected, update_where
from webapp.text.messages import gettext
from webapp.users.records import ACTIVE, REMOVED_STATUSES


class _FirstOwners(NamedTuple):
    """Users who have never owned an account type while active."""

    # Some are not stored yet, so those whom the change names are listed rather than selected.
    named: Sequence[int]
    others: sa.ColumnElement[bool] | None = None

    @classmethod
    def of(
        cls,
        account_id: int,
        transitions: list[Transition],
        draft: Draft,
        has_status: sa.ColumnElement[bool],
    ) -> "_FirstOwners":
        """`has_status` narrows only the users whom the change does not name."""
        has_owned = FirstOwnershipRow.type_id == account_id
        named = {user_id for each in transitions for user_id in each.user_ids}
        known = sa.select(FirstOwnershipRow.user_id).where(
            has_owned, is_in(FirstOwnershipRow.user_id, named)
        )
        cohorts = [each for each in transitions if each.cohort_id]
        is_new = ~sa.exists().where(has_owned, FirstOwnershipRow.user_id == UserRow.id)
        return cls(
            sorted(named - set(db.session.scalars(known))) if named else [],
            users_in(cohorts, draft) & has_status & is_new if cohorts else None,
        )

    def includes(self, user_id: sa.SQLColumnExpression[int]) -> sa.ColumnElement[bool]:
        named = is_in(user_id, self.named)
        if self.others is None:
            return named
        return named | sa.exists().where(UserRow.id == user_id, self.others)

    def without(self, user_ids: set[int]) -> "_FirstOwners":
        if not user_ids:
            return self
        return _FirstOwners(
            [each for each in self.named if each not in user_ids],
            None if self.others is None else self.others & ~is_in(UserRow.id, user_ids),
        )

    def number(self) -> int:
        if self.others is None:
            return len(self.named)
        query = sa.select(sa.func.count()).select_from(UserRow).where(self.others)
        return len(self.named) + db.session.execute(query).scalar_one()

    def record(self, account_id: int, type_id: int | None, credit: int, change_id: int) -> None:
        values = _first_ownership_columns(account_id, type_id, credit, change_id)
        insert_rows(FirstOwnershipRow, ({"user_id": each, **values} for each in self.named))
        if self.others is not None:
            same = (sa.literal(value, sa.BigInteger) for value in values.values())
            rows = sa.select(UserRow.id, *same).where(self.others)
            insert_selected(FirstOwnershipRow, ["user_id", *values], rows)


def is_due_on_activation(account_id: int, transitions: list[Transition], draft: Draft) -> bool:
    """Whether any of these users is not active, and gets an initial credit on becoming so."""
    never = (ACTIVE, *REMOVED_STATUSES)
    waiting = [each for each in transitions if not each.statuses or each.statuses[1] not in never]
    return bool(_FirstOwners.of(account_id, waiting, draft, UserRow.status.not_in(never)).number())


def plan(ownership: OwnershipChanges, outcome: Outcome) -> None:
    draft = ownership.draft
    # How many users, by account type, transfer type, the products' credit and the credit paid.
    numbers: Counter[tuple[int, int | None, int, int]] = Counter()
    for gained, transitions in ownership.gained_accounts.items():
        account_id, type_id = gained.account_id, gained.transfer_type_id
        full = Currency.of(account_id, draft.network).units(gained.amount)
        everyone = _FirstOwners.of(account_id, transitions, draft, UserRow.status == ACTIVE)
        for credit, first_owners in _by_credit(gained, everyone, transitions[0], draft):
            outcome.add("", partial(first_owners.record, account_id, type_id, credit))
            if number := first_owners.number() if full else 0:
                numbers[account_id, type_id, full, credit] += number
                if type_id and credit:
                    outcome.credits.append(
                        PaidCredit(type_id, credit, number, gained.is_preset, gained.is_reached)
                    )
    for (account_id, type_id, full, credit), number in numbers.items():
        outcome.tell(_describe_credit(account_id, type_id, full, credit, number, draft))
    payments: Counter[tuple[int, int]] = Counter()
    for each in outcome.credits:
        payments[each.transfer_type_id, each.units] += each.users
    for (type_id, credit), number in payments.items():
        transfer_type = draft.network.item(type_id)
        if not transfer_type.enabled:
            outcome.block(
                gettext(
                    "An initial credit is due, but its transfer type {name} is disabled.",
                    name=transfer_type.name,
                )
            )
        outcome.system_flows[transfer_type.fields["from"]] -= number * credit
        outcome.add("", partial(_pay, type_id, credit, number, draft))


def _by_credit(
    gained: GainedAccount, first_owners: _FirstOwners, sample: Transition, draft: Draft
) -> Iterator[tuple[int, _FirstOwners]]:
    """What each gets: the products' credit, cut down to the room under their positive limit."""
    network = draft.network
    if not (gained.amount and gained.transfer_type_id and sample.after):
        yield 0, first_owners
        return
    currency, rights = Currency.of(gained.account_id, network), network.active(sample.after)
    empty = Account(network.item(gained.account_id), None, currency)

    def credit_for(account: Account) -> int:
        full, ceiling = (
            currency.units(gained.amount),
            balance_limit("positive_limit", account, rights),
        )
        return full if ceiling.units is None else max(0, min(full, ceiling.units - account.balance))

    # A user who was blocked before they owned the account can have been paid, or given limits.
    stored = sa.select(AccountRow.owner_id, AccountRow.balance, AccountRow.limits).where(
        AccountRow.type_id == gained.account_id,
        first_owners.includes(AccountRow.owner_id),
    )
    apart = defaultdict(list)
    for owner_id, balance, limits in db.session.execute(stored):
        apart[credit_for(empty._replace(balance=balance, limits=limits or {}))].append(owner_id)
    yield credit_for(empty), first_owners.without({each for ids in apart.values() for each in ids})
    yield from ((credit, _FirstOwners(ids)) for credit, ids in apart.items())


def _describe_credit(
    account_id: int, type_id: int | None, full: int, credit: int, number: int, draft: Draft
) -> str:
    network, limit = draft.network, LIMIT_LABELS["positive_limit"]
    currency = Currency.of(account_id, network)
    full_amount = currency.format_amount(full)
    if not type_id:
        return ConsequenceCode.CREDIT_WITHOUT_TRANSFER_TYPE(count=number, full=full_amount)
    if not credit:
        return ConsequenceCode.CREDIT_WITHOUT_ROOM(count=number, limit=limit)
    source = network.item(network.item(type_id).fields["from"]).name
    if credit == full:
        return ConsequenceCode.CREDIT_PAID(count=number, amount=full_amount, source=source)
    return ConsequenceCode.CREDIT_PARTLY_PAID(
        count=number,
        amount=currency.format_amount(credit),
        source=source,
        full=full_amount,
        limit=limit,
    )


def _first_ownership_columns(
    account_id: int, type_id: int | None, credit: int, change_id: int
) -> dict[str, int | None]:
    return {
        "type_id": account_id,
        "change_id": change_id,
        "credit": credit,
        "transfer_type_id": type_id,
    }


def _pay(type_id: int, credit: int, number: int, draft: Draft, change_id: int) -> None:
    """Pays all whom this change has recorded with that transfer type and credit."""
    ends = draft.network.item(type_id).fields
    marks = _first_ownership_columns(ends["to"], type_id, credit, change_id)
    paid = sa.select(FirstOwnershipRow.user_id).filter_by(**marks)
    of_type = AccountRow.type_id == ends["to"]
    has_row = sa.exists().where(of_type, AccountRow.owner_id == FirstOwnershipRow.user_id)
    lacking = paid.add_columns(FirstOwnershipRow.type_id).where(~has_row)
    insert_selected(AccountRow, ["owner_id", "type_id"], lacking)
    theirs = of_type & AccountRow.owner_id.in_(paid)
    source_id = system_account(ends["from"])
    moves = sa.select(
        sa.literal(source_id), AccountRow.id, sa.literal(credit, sa.BigInteger)
    ).where(theirs)
    book_many(moves, type_id, "initial_credit", gettext("Initial credit"), draft.actor.id)
    update_where(AccountRow, theirs, balance=AccountRow.balance + credit)
    update_where(
        AccountRow, AccountRow.id == source_id, balance=AccountRow.balance - number * credit
    )
