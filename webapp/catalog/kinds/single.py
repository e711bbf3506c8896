"""Kinds whose value is one list item."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from webapp.catalog.kinds.base import Askable, Kind, Stake, read_id
from webapp.catalog.options import Options
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext
from webapp.text.names import fold
from webapp.text.reading import read_scalar


class _ItemKind(Kind):
    def __init__(self, options: Options) -> None:
        self.options = options

    @property
    def depends_on(self) -> tuple[str, ...]:
        return self.options.depends_on

    def read(self, raw: Any, sheet: ValueReader) -> int | None:
        shelf = self.options.shelf
        if fold(read_scalar(raw)) == "none" and not sheet.directory.find(shelf, "none"):
            return None
        return sheet.directory.lookup(shelf, raw).id

    def write(self, value: Any, sheet: ValueReader) -> str:
        return sheet.directory.things[value].key

    def from_form(self, tokens: Sequence[str], sheet: ValueReader) -> Any:
        return read_id(tokens[0]) if tokens and tokens[0] else None

    def to_form(self, value: Any, sheet: ValueReader) -> list[str]:
        return [] if value is None else [str(value)]

    def faults(self, value: Any, sheet: ValueReader) -> Iterator[str]:
        thing = sheet.directory.things.get(value)
        if not self.options.offers(thing, sheet):
            yield self.options.error_for(thing)

    def least_restrictive(self, sheet: ValueReader) -> Any:
        return None

    def reference(self) -> str:  # not a message
        return f"one of `{self.options.shelf}`: {self.options.rule}"

    def test(self, item: str, sheet: ValueReader) -> Callable[[Any], bool]:
        wanted = sheet.directory.lookup(self.options.shelf, item).id
        return lambda merged: bool(merged == wanted)

    def askable(self, sheet: ValueReader) -> list[Askable]:
        return [
            Askable(thing.key, thing.name, thing)
            for thing in sheet.directory.shelf(self.options.shelf)
        ]

    def covers(self, wider: Any, narrower: Any) -> bool:
        return narrower in (None, wider)

    def spell(self, merged: Any, sheet: ValueReader) -> str | None:
        return None if merged is None else self.write(merged, sheet)

    def describe(self, merged: Any, sheet: ValueReader) -> list[str]:
        return sheet.directory.names([merged]) or [gettext("None")]


class Fixed(_ItemKind):
    """An item chosen at creation. It is never cleared, so deleting that item is an error."""

    name = "fixed"
    widget = "fixed"
    fixed = True


class One(_ItemKind):
    """An item taken from the product with the largest amount in the setting `follows`."""

    name = "one"
    widget = "one"

    def __init__(self, options: Options, follows: str) -> None:
        super().__init__(options)
        self.follows = follows

    def on_offer(self, value: Any, sheet: ValueReader) -> Any:
        return value if self.options.offers(sheet.directory.things.get(value), sheet) else None

    def contributes(self, value: Any, sheet: ValueReader) -> bool:
        return value is not None or sheet.value(self.follows) is not None

    def merge(self, stakes: Sequence[Stake]) -> Any:
        return self._winner(stakes).value if stakes else None

    def decides(self, stake: Stake, stakes: Sequence[Stake]) -> bool:
        return stake is self._winner(stakes)

    def _winner(self, stakes: Sequence[Stake]) -> Stake:
        def largest_amount_then_name(stake: Stake) -> tuple[Decimal, str]:
            return -Decimal(stake.sheet.value(self.follows) or 0), stake.source

        return min(stakes, key=largest_amount_then_name)
