"""Kinds whose value is one list item."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from webapp.catalog.kinds.base import Askable, Kind, Stake, read_id
from webapp.catalog.options import Options
from webapp.catalog.sheet import Sheet
from webapp.catalog.text import fold, read_scalar


class _ItemKind(Kind):
    def __init__(self, options: Options) -> None:
        self.options = options

    @property
    def depends_on(self) -> tuple[str, ...]:
        return self.options.depends_on

    def read(self, raw: Any, sheet: Sheet) -> int | None:
        shelf = self.options.shelf
        if fold(read_scalar(raw)) == "none" and not sheet.directory.find(shelf, "none"):
            return None
        return sheet.directory.lookup(shelf, raw).id

    def write(self, value: Any, sheet: Sheet) -> str:
        return sheet.directory.things[value].key

    def from_form(self, tokens: Sequence[str], sheet: Sheet) -> Any:
        return read_id(tokens[0]) if tokens and tokens[0] else None

    def to_form(self, value: Any, sheet: Sheet) -> list[str]:
        return [] if value is None else [str(value)]

    def faults(self, value: Any, sheet: Sheet) -> Iterator[str]:
        thing = sheet.directory.things.get(value)
        if not self.options.offers(thing, sheet):
            yield self.options.refusal(thing)

    def everything(self, sheet: Sheet) -> Any:
        return None

    def reference(self) -> str:
        return f"one of `{self.options.shelf}`: only {self.options.rule}"

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        wanted = sheet.directory.lookup(self.options.shelf, item).id
        return lambda merged: bool(merged == wanted)

    def askable(self, sheet: Sheet) -> list[Askable]:
        return [
            Askable(each.key, each.name, each) for each in sheet.directory.shelf(self.options.shelf)
        ]

    def covers(self, wider: Any, narrower: Any) -> bool:
        return narrower in (None, wider)

    def spell(self, merged: Any, sheet: Sheet) -> str | None:
        return None if merged is None else self.write(merged, sheet)

    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        return sheet.directory.names([merged]) or ["None"]


class Fixed(_ItemKind):
    """Never cleared: a change that would leave it dangling is refused instead."""

    name = "fixed"
    widget = "fixed"
    fixed = True


class One(_ItemKind):
    """Goes with the product whose amount wins; a tie goes to the first internal name."""

    name = "one"
    widget = "one"

    def __init__(self, options: Options, follows: str) -> None:
        super().__init__(options)
        self.follows = follows

    def on_offer(self, value: Any, sheet: Sheet) -> Any:
        return value if self.options.offers(sheet.directory.things.get(value), sheet) else None

    def has_say(self, value: Any, sheet: Sheet) -> bool:
        return value is not None or sheet.value(self.follows) is not None

    def merge(self, stakes: Sequence[Stake]) -> Any:
        return self._winner(stakes).value if stakes else None

    def decides(self, stake: Stake, stakes: Sequence[Stake]) -> bool:
        return stake is self._winner(stakes)

    def _winner(self, stakes: Sequence[Stake]) -> Stake:
        return min(stakes, key=lambda s: (-Decimal(s.sheet.value(self.follows) or 0), s.source))
