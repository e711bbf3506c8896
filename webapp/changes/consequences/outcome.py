"""The consequences and blockers of one change."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import sqlalchemy as sa

from webapp.changes.problems import Problem


class Consequence(NamedTuple):
    # Empty for mere bookkeeping, of which nobody needs telling.
    words: str
    # Takes the number of the change.
    carry_out: Callable[[int], object]
    # Whether an undo must say that it cannot take this back.
    is_lasting: bool


@dataclass
class Outcome:
    consequences: list[Consequence] = field(default_factory=list)
    blockers: list[Problem] = field(default_factory=list)
    # Each selects accounts whose balances are among the blockers.
    unsettled: list[sa.ColumnElement[bool]] = field(default_factory=list)
    # By account type: what each system account would gain in all, or pay if negative.
    system_flows: Counter[int] = field(default_factory=Counter)

    def add(
        self, words: str, carry_out: Callable[[int], object], *, is_lasting: bool = True
    ) -> None:
        self.consequences.append(Consequence(words, carry_out, is_lasting))

    def block(self, message: str) -> None:
        self.blockers.append(Problem(message))

    @property
    def words(self) -> list[str]:
        return [each.words for each in self.consequences if each.words]

    @property
    def lasting(self) -> list[str]:
        return [each.words for each in self.consequences if each.words and each.is_lasting]
