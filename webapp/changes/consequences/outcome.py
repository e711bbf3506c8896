"""The consequences and blockers of one change."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import sqlalchemy as sa

from webapp.changes.problems import Problem


class Operation(Protocol):
    """The writes that carry out a consequence."""

    def carry_out(self, change_id: int) -> None: ...


class Consequence(NamedTuple):
    # A `ConsequenceCode` message. Empty for bookkeeping that is not shown.
    message: str
    # None if the operations of other consequences do the work.
    operation: Operation | None
    # Whether an undo must say that it cannot take this back.
    is_lasting: bool

    def carry_out(self, change_id: int) -> None:
        if self.operation is not None:
            self.operation.carry_out(change_id)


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

    def add(self, message: str, operation: Operation, *, is_lasting: bool = True) -> None:
        self.consequences.append(Consequence(message, operation, is_lasting))

    def add_operation(self, operation: Operation) -> None:
        """Adds bookkeeping that is not shown."""
        self.add("", operation)

    def add_message(self, message: str) -> None:
        """Adds a summary of what other operations carry out."""
        self.consequences.append(Consequence(message, None, is_lasting=True))

    def block(self, message: str) -> None:
        self.blockers.append(Problem(message))

    @property
    def words(self) -> list[str]:
        return [consequence.message for consequence in self.consequences if consequence.message]

    @property
    def lasting(self) -> list[str]:
        """The messages that the history keeps."""
        return [
            consequence.message
            for consequence in self.consequences
            if consequence.message and consequence.is_lasting
        ]
