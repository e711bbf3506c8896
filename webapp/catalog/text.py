"""Reading names and words as people type them, and wording replies."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from webapp.catalog.names import fold as fold
from webapp.catalog.names import search_form, without_direction_controls

MAX_NAME_LENGTH = 200
MAX_TEXT_LENGTH = 50_000

_YES = {"true", "yes", "y", "on", "1"}
_NO = {"false", "no", "n", "off", "0"}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LINE_BREAK = re.compile("[\t\n\r\u2028\u2029]")


class Invalid(ValueError):
    """Bad input. Each argument is a sentence that names one cause."""

    def __str__(self) -> str:
        return " ".join(self.args)


def as_word(text: str) -> str:
    """`Own group`, `own-group` and `OWN_GROUP` are all the word `own_group`."""
    return fold(text).replace(" ", "_").replace("-", "_")


def quoted(text: str) -> str:
    shown = _UNPRINTABLE.sub("?", without_direction_controls(text))
    return f"“{shown[:80]}…”" if len(shown) > 80 else f"“{shown}”"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Iterable[str], most: int = 8, separator: str = ", ") -> str:
    every = list(words)
    shown = without_direction_controls(separator.join(every[:most]))
    return f"{shown} and {len(every) - most:,} more" if len(every) > most else shown


def label_of(word: str) -> str:
    return word.replace("_", " ").capitalize()


def suggestion(typed: str, names: Iterable[str]) -> str:
    """A sentence naming the valid name nearest to a misspelt one, or the few there are."""
    known = {fold(name): name for name in names}
    few = f" Choose from: {', '.join(known.values())}." if 0 < len(known) <= 12 else ""
    return _nearest(typed, known) or few


def did_you_mean(typed: str, names: Iterable[str]) -> str:
    return _nearest(typed, {fold(name): name for name in names})


def _nearest(typed: str, by_folded: Mapping[str, str]) -> str:
    close = difflib.get_close_matches(fold(typed)[:MAX_NAME_LENGTH], by_folded, n=1)
    return f" Did you mean {quoted(by_folded[close[0]])}?" if close else ""


def matches(query: str, *texts: str) -> bool:
    """Whether every word of the query stands somewhere in the texts."""
    haystack = search_form(" ".join(texts))
    return all(word in haystack for word in search_form(query).split())


def read_scalar(raw: Any) -> str:
    if isinstance(raw, Mapping | list | tuple):
        raise Invalid("Expected a single value, not a list or a mapping.")
    text = "" if raw is None else str(raw).strip()
    if _UNPRINTABLE.search(text):
        raise Invalid(f"{quoted(text)} holds a control character.")
    return text


def read_text(raw: Any, limit: int = MAX_TEXT_LENGTH) -> str:
    text = read_scalar(raw).replace("\r\n", "\n").replace("\r", "\n")
    if len(text) > limit:
        raise Invalid(f"Use at most {limit:,} characters; this has {len(text):,}.")
    return unicodedata.normalize("NFC", text)


def read_line(raw: Any, limit: int = MAX_NAME_LENGTH) -> str:
    text = read_text(raw, limit)
    if _LINE_BREAK.search(text):
        raise Invalid("Keep this on one line, without tabs.")
    return text


def read_name(raw: Any) -> str:
    """Passes every stored name. What only a new one must meet is checked when it is saved."""
    name = read_line(raw)
    if not fold(name):
        raise Invalid("A name cannot be empty.")
    if len(fold(name).encode()) > 4 * MAX_NAME_LENGTH:
        raise Invalid("This name is too long once its ligatures are spelled out.")
    return name


def read_word(raw: Any, words: Sequence[str]) -> str:
    text = read_scalar(raw)
    if text in words:
        return text
    if word := next((word for word in words if as_word(word) == as_word(text)), None):
        return word
    raise Invalid(f"{quoted(text)} is not an option here.{suggestion(text, words)}")


def read_bool(raw: Any) -> bool:
    text = read_scalar(raw)
    if fold(text) not in _YES | _NO:
        raise Invalid(f"Expected true or false, not {quoted(text)}.")
    return fold(text) in _YES


def read_list(raw: Any) -> list[Any]:
    """A list, where a lone value stands for a list of one and blank entries are skipped."""
    if isinstance(raw, Mapping):
        raise Invalid("Expected a list, such as [first, second], not a mapping.")
    entries = raw if isinstance(raw, list | tuple) else [raw]
    return [entry for entry in entries if entry not in (None, "")]
