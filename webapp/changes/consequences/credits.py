"""Initial credit: paid once, when an active user first owns an account type."""

from functools import partial

import sqlalchemy as sa

from webapp.catalog.text import counted
from webapp.changes.consequences.outcome import Outcome
from webapp.changes.consequences.standing import Standings, Welcome
from webapp.changes.draft import Draft
from webapp.changes.transitions import Transition, users_in
from webapp.ledger.money import Currency
from webapp.ledger.transfers import book_many, system_account
from webapp.models import AccountRow, FirstOwnershipRow, UserRow, among, db
from webapp.models.bulk import insert_rows, insert_selected, update_where
from webapp.network.users import ACTIVE


class _Newcomers:
    """The users of some transitions who have never owned an account type while active."""

    def __init__(self, account_id: int, transitions: list[Transition], draft: Draft) -> None:
        has_owned = FirstOwnershipRow.type_id == account_id
        named = {user_id for each in transitions for user_id in each.user_ids}
        known = sa.select(FirstOwnershipRow.user_id).where(
            has_owned, among(FirstOwnershipRow.user_id, named)
        )
        # Some are not stored yet, so those whom the change names are listed rather than selected.
        self.named = sorted(named - set(db.session.scalars(known))) if named else []
        cohorts = [each for each in transitions if each.cohort_id]
        is_new = ~sa.exists().where(has_owned, FirstOwnershipRow.user_id == UserRow.id)
        self.others = (
            users_in(cohorts, draft) & (UserRow.status == ACTIVE) & is_new if cohorts else None
        )

    def count(self) -> int:
        if self.others is None:
            return len(self.named)
        query = sa.select(sa.func.count()).select_from(UserRow).where(self.others)
        return len(self.named) + db.session.execute(query).scalar_one()

    def record(self, **values: int | None) -> None:
        insert_rows(FirstOwnershipRow, ({"user_id": each, **values} for each in self.named))
        if self.others is not None:
            same = (sa.literal(value, sa.BigInteger) for value in values.values())
            rows = sa.select(UserRow.id, *same).where(self.others)
            insert_selected(FirstOwnershipRow, ["user_id", *values], rows)


def plan(standings: Standings, outcome: Outcome) -> None:
    draft, network = standings.draft, standings.draft.network
    for welcome, transitions in standings.welcomes.items():
        newcomers = _Newcomers(welcome.account_id, transitions, draft)
        currency = Currency.of(welcome.account_id, network)
        credit = currency.units(welcome.amount) if welcome.transfer_type_id else 0
        number = newcomers.count() if welcome.amount else 0
        words = ""
        if number and not welcome.transfer_type_id:
            words = (
                f"No initial credit is paid to {counted(number, 'user')}, now or later: the "
                f"product with the largest, {currency.words(currency.units(welcome.amount))}, "
                "names no transfer type for it."
            )
        if number and welcome.transfer_type_id:
            transfer_type = network.item(welcome.transfer_type_id)
            source = network.item(transfer_type.fields["from"])
            if not transfer_type.enabled:
                outcome.block(
                    f"An initial credit is due, but its transfer type {transfer_type.name} is "
                    "disabled."
                )
            outcome.system_flows[source.id] -= number * credit
            words = (
                f"An initial credit of {currency.words(credit)} is paid from {source.name} to "
                f"{counted(number, 'user')}."
            )
        outcome.add(words, partial(_welcome, welcome, newcomers, credit, number, draft))


def _welcome(
    welcome: Welcome, newcomers: _Newcomers, credit: int, number: int, draft: Draft, change_id: int
) -> None:
    marks = {
        "type_id": welcome.account_id,
        "change_id": change_id,
        "credit": credit,
        "transfer_type_id": welcome.transfer_type_id,
    }
    newcomers.record(**marks)
    if not (number and welcome.transfer_type_id):
        return
    paid = sa.select(FirstOwnershipRow.user_id).filter_by(**marks)
    of_type = AccountRow.type_id == welcome.account_id
    has_row = sa.exists().where(of_type, AccountRow.owner_id == FirstOwnershipRow.user_id)
    lacking = paid.add_columns(FirstOwnershipRow.type_id).where(~has_row)
    insert_selected(AccountRow, ["owner_id", "type_id"], lacking)
    theirs = of_type & AccountRow.owner_id.in_(paid)
    source_id = system_account(draft.network.item(welcome.transfer_type_id).fields["from"])
    moves = sa.select(
        sa.literal(source_id), AccountRow.id, sa.literal(credit, sa.BigInteger)
    ).where(theirs)
    book_many(moves, welcome.transfer_type_id, "initial_credit", "Initial credit", draft.actor.id)
    update_where(AccountRow, theirs, balance=AccountRow.balance + credit)
    update_where(
        AccountRow, AccountRow.id == source_id, balance=AccountRow.balance - number * credit
    )
