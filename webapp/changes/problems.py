"""Why a change cannot be made.

An *error* is bad input or a broken integrity rule, and a *refusal* is the guard saying no. Either
is a *blocker* of a plan. A `Problem` carries one of them together with its place.
"""

from collections.abc import Sequence
from typing import NamedTuple

from webapp.text.messages import gettext, sentences

_MAX_PROBLEMS_IN_TEXT = 20


class Problem(NamedTuple):
    message: str
    # The entity or user concerned and its field, by which a form or a file finds the place.
    subject_id: int | None = None
    field: str = ""
    # The same place in words, for when there is no form or file to point into.
    place: str = ""

    def __str__(self) -> str:
        if not self.place:
            return self.message
        return gettext("{place}: {message}", place=self.place, message=self.message)


class Refused(Exception):
    """The change was not made, because of these problems."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(sentences(*map(str, problems[:_MAX_PROBLEMS_IN_TEXT])))
        self.problems = problems


class Forbidden(Refused):
    """The change may be valid, but this actor may not make it."""


class Conflict(Refused):
    """The change depends on something that has changed since it was read."""
