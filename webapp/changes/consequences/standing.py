"""Who loses and gains which account, currency, token type or broker product, by cohort."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.catalog.things import ADMINISTRATOR, Cohort
from webapp.changes.draft import Draft
from webapp.changes.transitions import Transition, users_in
from webapp.holdings.cards import token_types
from webapp.holdings.commissions import has_broker_product
from webapp.models import UserRow
from webapp.network.users import ACTIVE, GONE
from webapp.resolver import Network


class Standing(NamedTuple):
    accounts: frozenset[int] = frozenset()
    currencies: frozenset[int] = frozenset()
    tokens: frozenset[int] = frozenset()
    is_broker: bool = False


class Welcome(NamedTuple):
    """An account type that is newly owned, and the initial credit that goes with it."""

    account_id: int
    amount: Decimal
    transfer_type_id: int | None


class Standings:
    def __init__(
        self, draft: Draft, transitions: list[Transition], moment: int | None = None
    ) -> None:
        """With a `moment`, as things will stand once `run-due` has caught up with it."""
        self.draft = draft
        self.lost_accounts: dict[int, list[Transition]] = defaultdict(list)
        self.lost_currencies: dict[int, list[Transition]] = defaultdict(list)
        self.lost_tokens: dict[int, list[Transition]] = defaultdict(list)
        self.lost_broker_products: list[Transition] = []
        self.welcomes: dict[Welcome, list[Transition]] = defaultdict(list)
        self._before, self._after = (
            each.at(moment) if moment else each.lingering for each in (draft.base, draft.network)
        )
        self._standing = cache(_standing)
        for transition in transitions:
            self._note(transition)

    def users(self, transitions: Iterable[Transition]) -> sa.Select[int]:
        found = users_in(transitions, self.draft) & UserRow.status.not_in(GONE)
        return sa.select(UserRow.id).where(found).correlate(None)

    def is_one_of(
        self, user_id: sa.SQLColumnExpression[int], transitions: list[Transition]
    ) -> sa.ColumnElement[bool]:
        return user_id.in_(self.users(transitions)) if transitions else sa.false()

    def loses(
        self, user_id: Any, item_id: Any, losses: dict[int, list[Transition]]
    ) -> sa.ColumnElement[bool]:
        """Whether two columns name a user and something that they lose."""
        cases = ((item_id == lost) & self.is_one_of(user_id, who) for lost, who in losses.items())
        return sa.or_(sa.false(), *cases)

    def _note(self, transition: Transition) -> None:
        was, now = transition.statuses or (ACTIVE, ACTIVE)
        old = self._standing(self._before, None if was in GONE else transition.before)
        new = self._standing(self._after, None if now in GONE else transition.after)
        for losses, before, after in (
            (self.lost_accounts, old.accounts, new.accounts),
            (self.lost_currencies, old.currencies, new.currencies),
            (self.lost_tokens, old.tokens, new.tokens),
        ):
            for lost in before - after:
                losses[lost].append(transition)
        if old.is_broker and not new.is_broker:
            self.lost_broker_products.append(transition)
        if now == ACTIVE and transition.after:
            for account_id in new.accounts - old.accounts if was == ACTIVE else new.accounts:
                rights = self.draft.network.active(transition.after)
                credit = (
                    rights.value(key, account_id)
                    for key in ("initial_credit", "initial_credit_transfer_type")
                )
                self.welcomes[Welcome(account_id, *credit)].append(transition)


def _standing(network: Network, cohort: Cohort | None) -> Standing:
    # Administrators own nothing, and their rights are by far the costliest to resolve.
    if cohort is None or network.group(cohort.group_id).type == ADMINISTRATOR:
        return Standing()
    rights = network.resolve(cohort)
    currencies = frozenset(network.item(each).fields["currency"] for each in rights.accounts)
    return Standing(rights.accounts, currencies, token_types(rights), has_broker_product(rights))
