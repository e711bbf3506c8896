"""The consequences and blockers of one change."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import sqlalchemy as sa

from webapp.changes.problems import Problem


class Consequence(NamedTuple):
    # A `ConsequenceCode` message. Empty for bookkeeping that is not shown.
    words: str
    # Takes the number of the change.
    carry_out: Callable[[int], object]
    # Whether an undo must say that it cannot take this back.
    is_lasting: bool


class PaidCredit(NamedTuple):
    """The same initial credit, paid to several users."""

    transfer_type_id: int
    units: int
    users: int
    # As in `GainedAccount`.
    is_preset: bool
    is_reached: bool


class Disposal(NamedTuple):
    """The balances of one sign that a transfer type settles. Amounts are magnitudes."""

    transfer_type_id: int
    is_positive: bool
    accounts: sa.ColumnElement[bool]
    largest: int
    total: int
    # Whether the actor reaches the groups of all their owners.
    is_reached: bool


@dataclass
class Outcome:
    consequences: list[Consequence] = field(default_factory=list)
    blockers: list[Problem] = field(default_factory=list)
    # Each selects accounts whose balances are among the blockers.
    unsettled: list[sa.ColumnElement[bool]] = field(default_factory=list)
    # By account type: what each system account would gain in all, or pay if negative.
    system_flows: Counter[int] = field(default_factory=Counter)
    # The transfers that the change makes, for the guard to judge.
    credits: list[PaidCredit] = field(default_factory=list)
    disposals: list[Disposal] = field(default_factory=list)

    def add(
        self, words: str, carry_out: Callable[[int], object], *, is_lasting: bool = True
    ) -> None:
        self.consequences.append(Consequence(words, carry_out, is_lasting))

    def tell(self, words: str) -> None:
        """For what other consequences carry out between them."""
        self.add(words, lambda _: None)

    def block(self, message: str) -> None:
        self.blockers.append(Problem(message))

    @property
    def words(self) -> list[str]:
        return [each.words for each in self.consequences if each.words]

    @property
    def lasting(self) -> list[str]:
        return [each.words for each in self.consequences if each.words and each.is_lasting]
