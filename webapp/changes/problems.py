"""Why a change cannot be made."""

from collections.abc import Sequence
from typing import NamedTuple


class Problem(NamedTuple):
    message: str
    # The thing or user at fault and its field, by which a form or a file finds the place.
    subject_id: int | None = None
    field: str = ""
    # The same place in words, for where there is no form or file to point into.
    place: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class Refused(Exception):
    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(" ".join(map(str, problems[:20])))
        self.problems = problems


class Forbidden(Refused):
    """The change may be sound, but this actor may not make it."""


class Conflict(Refused):
    """The change rests on something that has changed since it was read."""
