"""Proposes valid names in place of a misspelt one. Add the result to an error with `sentences`."""

import difflib
from collections.abc import Iterable, Mapping

from webapp.text.messages import Joined, Message, Suggestion, gettext, quoted
from webapp.text.names import fold

_MOST_NAMES_TO_LIST = 12
# Comparing is slow for long text, and no name is longer than this.
_COMPARED_LENGTH = 200


def suggestion(typed: str, names: Iterable[str]) -> str:
    """A sentence with the nearest valid name, or with all of them if they are few. May be empty."""
    by_folded = {fold(name): name for name in names}
    if nearest := _suggest_nearest(typed, by_folded):
        return nearest
    if 0 < len(by_folded) <= _MOST_NAMES_TO_LIST:
        every_name = Joined(by_folded.values(), ", ")
        return _as_suggestion(gettext("Choose from: {names}.", names=every_name))
    return ""


def did_you_mean(typed: str, names: Iterable[str]) -> str:
    """A sentence with the nearest valid name. Empty if no name is near."""
    return _suggest_nearest(typed, {fold(name): name for name in names})


def _suggest_nearest(typed: str, by_folded: Mapping[str, str]) -> str:
    nearest = difflib.get_close_matches(fold(typed)[:_COMPARED_LENGTH], by_folded, n=1)
    if not nearest:
        return ""
    return _as_suggestion(gettext("Did you mean {name}?", name=quoted(by_folded[nearest[0]])))


def _as_suggestion(message: Message) -> Suggestion:
    return Suggestion(message.template, message.parameters)
