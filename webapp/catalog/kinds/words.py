"""Kinds whose value is a switch or one of a few words."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from webapp.catalog.kinds.base import Askable, Choice, Kind, Stake, Standpoint, choices
from webapp.catalog.sheet import Sheet
from webapp.catalog.text import Invalid, quoted, read_bool, read_word


class Flag(Kind):
    name = "flag"
    widget = "flag"
    default = False
    nothing = False

    def read(self, raw: Any, sheet: Sheet) -> bool | None:
        return read_bool(raw) or None

    def to_form(self, value: Any, sheet: Sheet) -> list[str]:
        return ["true"] if value else []

    def everything(self, sheet: Sheet) -> Any:
        return True

    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        return ["Yes" if merged else "No"]

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        raise Invalid(f"This setting is on or off, so {quoted(item)} means nothing for it.")

    def askable(self, sheet: Sheet) -> list[Askable]:
        return []


class Restriction(Flag):
    """Holds only if every product that grants the restricted right demands it."""

    name = "restriction"
    obliges = True

    def __init__(self, of: str) -> None:
        self.of = of
        self.also_reads = (of,)

    def everything(self, sheet: Sheet) -> Any:
        return None

    def reference(self) -> str:
        return f"restricts `{self.of}`"

    def has_say(self, value: Any, sheet: Sheet) -> bool:
        return bool(sheet.value(self.of))

    def lift(self, value: Any, sheet: Sheet, standpoint: Standpoint) -> bool:
        return bool(value)

    def rank(self, merged: Any) -> bool:
        return not merged


class WordKind(Kind):
    widget = "select"

    def __init__(self, options: Sequence[Choice]) -> None:
        self.options = tuple(options)
        self.labels = {option.word: option.label for option in options}
        self.default = self.options[0].word

    def offered(self, sheet: Sheet) -> list[Choice]:
        return [option for option in self.options if sheet.form.type in option.types]

    def read(self, raw: Any, sheet: Sheet) -> str | None:
        word = read_word(raw, [option.word for option in self.offered(sheet)])
        return None if word == self.default == self.options[0].word else word

    def to_form(self, value: Any, sheet: Sheet) -> list[str]:
        return [value or self.default]

    def everything(self, sheet: Sheet) -> Any:
        return self.options[-1].word

    def words(self, value: Any, sheet: Sheet) -> list[str]:
        return [self.labels[value or self.default]]

    def reference(self) -> str:
        return ", ".join(f"`{option.word}`" for option in self.options)

    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        return [self.labels[merged]]

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        """The first word grants nothing, so it is asked for exactly."""
        word = read_word(item, list(self.labels))
        return lambda merged: merged == word if word == self.nothing else self.covers(merged, word)

    def askable(self, sheet: Sheet) -> list[Askable]:
        return [Askable(option.word, option.label) for option in self.options[1:]]


class Ladder(WordKind):
    """Steps, lowest first. The highest wins."""

    name = "ladder"

    def __init__(self, steps: Sequence[Choice], widget: str = "select") -> None:
        super().__init__(steps)
        self.widget = widget
        self.nothing = self.default
        self._ranks = {step.word: rank for rank, step in enumerate(steps)}

    def rank(self, merged: Any) -> int:
        return self._ranks[merged]


class Level(Ladder):
    name = "level"

    def __init__(self) -> None:
        super().__init__(choices("none view manage"), widget="radios")


class Either(WordKind):
    """Words that each stand for some cases; a merge gives the word for all of their cases."""

    name = "either"

    def __init__(
        self,
        options: Sequence[Choice],
        cases: Mapping[str, str],
        default: str,
        combined: Choice | None = None,
    ) -> None:
        super().__init__(options)
        self.nothing = self.options[0].word
        self.default = default
        self.default_lifts = default == self.options[-1].word
        self._cases = {word: frozenset(each.split()) for word, each in cases.items()}
        self._word_for = {each: word for word, each in self._cases.items()}
        if combined:
            self.labels[combined.word] = combined.label

    def merge(self, stakes: Sequence[Stake]) -> str:
        cases = frozenset(case for stake in stakes for case in self._cases[stake.value])
        return self._word_for[cases]

    def covers(self, wider: Any, narrower: Any) -> bool:
        return self._cases[wider] >= self._cases[narrower]

    def join(self, key: str, sheets: Sequence[Sheet]) -> Any:
        merged = self.merge(
            [Stake(each.value(key), each, "") for each in sheets if each.value(key)]
        )
        is_storable = any(option.word == merged for option in self.options)
        return merged if is_storable else super().join(key, sheets)
