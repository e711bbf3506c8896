"""Kinds whose value is a switch or one of a few options."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from webapp.catalog.kinds.base import (
    Askable,
    Choice,
    Contribution,
    Kind,
    OwnGroup,
    StoredItem,
    choices,
)
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext, quoted, yes_or_no
from webapp.text.reading import Invalid, read_bool, read_word


class Flag(Kind):
    name = "flag"
    widget = "flag"
    default = False
    empty_value = False

    def read(self, raw: Any, product_values: ValueReader) -> bool | None:
        return read_bool(raw) or None

    def to_form(self, value: Any, product_values: ValueReader) -> list[str]:
        return ["true"] if value else []

    def least_restrictive(self, product_values: ValueReader) -> Any:
        return True

    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
        return [yes_or_no(merged)]

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        raise Invalid(
            gettext("This setting is on or off, so {item} means nothing for it.", item=quoted(item))
        )

    def askable(self, product_values: ValueReader) -> list[Askable]:
        return []


class Restriction(Flag):
    """A flag that applies only if every product that grants the restricted right demands it."""

    name = "restriction"
    is_obligation = True

    def __init__(self, of: str) -> None:
        self.of = of
        self.also_reads = (of,)

    def least_restrictive(self, product_values: ValueReader) -> Any:
        return None

    def reference(self) -> str:  # not a message
        return f"restricts `{self.of}`"

    def contributes(self, value: Any, product_values: ValueReader) -> bool:
        return bool(product_values.value(self.of))

    def to_merged(self, value: Any, product_values: ValueReader, own_group: OwnGroup) -> bool:
        return bool(value)

    def rank(self, merged: Any) -> bool:
        return not merged


class WordKind(Kind):
    """One of a fixed set of options, of which the first grants nothing."""

    widget = "select"

    def __init__(self, options: Sequence[Choice]) -> None:
        self.options = tuple(options)
        self.labels = {option.word: option.label for option in options}
        self.default = self.options[0].word

    @property
    def option_words(self) -> list[str]:
        return [option.word for option in self.options[1:]]

    def option_label(self, word: str) -> str:
        return self.labels[word]

    def offered(self, product_values: ValueReader) -> list[Choice]:
        return [option for option in self.options if product_values.product_type in option.types]

    def read(self, raw: Any, product_values: ValueReader) -> str | None:
        word = read_word(raw, [option.word for option in self.offered(product_values)])
        is_unset = word == self.default and word == self.options[0].word
        return None if is_unset else word

    def to_form(self, value: Any, product_values: ValueReader) -> list[str]:
        return [value or self.default]

    def least_restrictive(self, product_values: ValueReader) -> Any:
        return self.options[-1].word

    def describe_stored(self, value: Any, product_values: ValueReader) -> list[str]:
        return [self.labels[value or self.default]]

    def reference(self) -> str:
        return ", ".join(f"`{option.word}`" for option in self.options)

    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
        return [self.labels[merged]]

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        word = read_word(item, list(self.labels))
        if word == self.empty_value:
            # Every value covers the option that grants nothing, so only an exact match counts.
            return lambda merged: bool(merged == word)
        return lambda merged: self.covers(merged, word)

    def stored_item(self, item: str, product_values: ValueReader) -> StoredItem:
        return StoredItem(value=read_word(item, list(self.labels)))

    def describe_item(self, item: StoredItem, product_values: ValueReader) -> str:
        return self.labels.get(item.value) or super().describe_item(item, product_values)

    def askable(self, product_values: ValueReader) -> list[Askable]:
        return [Askable(option.word, option.label) for option in self.options[1:]]


class Ladder(WordKind):
    """Steps, lowest first. The highest wins."""

    name = "ladder"

    def __init__(self, steps: Sequence[Choice], widget: str = "select") -> None:
        super().__init__(steps)
        self.widget = widget
        self.empty_value = self.default
        self._ranks = {step.word: rank for rank, step in enumerate(steps)}

    def rank(self, merged: Any) -> int:
        return self._ranks[merged]


class Level(Ladder):
    name = "level"

    def __init__(self) -> None:
        super().__init__(
            choices(none=gettext("None"), view=gettext("View"), manage=gettext("Manage")),
            widget="radios",
        )


class Either(WordKind):
    """Options that each stand for a set of cases. A merge gives the option for their union.

    `combined` is an option that only a merge can give.
    """

    name = "either"

    def __init__(
        self,
        options: Sequence[Choice],
        cases: Mapping[str, Iterable[str]],
        default: str,
        combined: Choice | None = None,
    ) -> None:
        super().__init__(options)
        self.empty_value = self.options[0].word
        self.default = default
        self.default_removes_limit = default == self.options[-1].word
        self._cases = {word: frozenset(covered) for word, covered in cases.items()}
        self._word_for = {covered: word for word, covered in self._cases.items()}
        if combined:
            self.labels[combined.word] = combined.label

    def merge(self, contributions: Sequence[Contribution]) -> str:
        cases = frozenset(
            case for contribution in contributions for case in self._cases[contribution.value]
        )
        return self._word_for[cases]

    def covers(self, wider: Any, narrower: Any) -> bool:
        return self._cases[wider] >= self._cases[narrower]

    def combine_stored(self, key: str, all_product_values: Sequence[ValueReader]) -> Any:
        merged = self.merge(
            [
                Contribution(product_values.value(key), product_values, "")
                for product_values in all_product_values
                if product_values.value(key)
            ]
        )
        is_storable = any(option.word == merged for option in self.options)
        return merged if is_storable else super().combine_stored(key, all_product_values)
