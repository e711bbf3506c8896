"""Kinds whose value is a list of words or of things. A merge is their union."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from webapp.catalog.kinds.base import Askable, Choice, Kind, Stake, Standpoint, read_each, read_id
from webapp.catalog.options import Options
from webapp.catalog.sheet import Sheet
from webapp.catalog.text import as_word, quoted, read_list, read_word
from webapp.catalog.things import Thing


class SetKind(Kind):
    nothing: frozenset[Any] = frozenset()

    def members(self, value: Any) -> frozenset[Any]:
        return frozenset(value or ())

    def stored(self, members: frozenset[Any]) -> Any:
        return sorted(members) or None

    def to_form(self, value: Any, sheet: Sheet) -> list[str]:
        return [str(member) for member in value or ()]

    def keeping_unseen(
        self, new: Any, old: Any, sees: Callable[[Thing], bool], sheet: Sheet
    ) -> Any:
        seen = [self.members(self.about(each, sees, sheet)) for each in (new, old)]
        return self.stored(seen[0] | (self.members(old) - seen[1]))

    def words(self, value: Any, sheet: Sheet) -> list[str]:
        return self.describe(self.members(value), sheet)

    def lift(self, value: Any, sheet: Sheet, standpoint: Standpoint) -> frozenset[Any]:
        return self.members(value)

    def merge(self, stakes: Sequence[Stake]) -> frozenset[Any]:
        return self.nothing.union(*(stake.value for stake in stakes))

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(wider >= narrower)

    def join(self, key: str, sheets: Sequence[Sheet]) -> Any:
        return self.stored(self.nothing.union(*(self.members(each.value(key)) for each in sheets)))

    def beyond(self, merged: Any, other: Any) -> Any:
        return merged - other


class Checks(SetKind):
    name = "checks"
    widget = "checks"

    def __init__(self, options: Sequence[Choice]) -> None:
        self.options = {option.word: option for option in options}

    def offered(self, sheet: Sheet) -> list[Choice]:
        return [option for option in self.options.values() if sheet.form.type in option.types]

    def read(self, raw: Any, sheet: Sheet) -> Any:
        words = [option.word for option in self.offered(sheet)]
        return self.stored(frozenset(read_each(read_list(raw), lambda w: read_word(w, words))))

    def write(self, value: Any, sheet: Sheet) -> list[str]:
        return [word for word in self.options if word in value]

    def from_form(self, tokens: Sequence[str], sheet: Sheet) -> Any:
        return self.read(list(tokens), sheet)

    def on_offer(self, value: Any, sheet: Sheet) -> Any:
        # A custom setting's option may have been respelled.
        chosen = {as_word(word) for word in value or ()}
        return sorted(word for word in self.options if as_word(word) in chosen) or None

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        word = read_word(item, list(self.options))
        return lambda merged: word in merged

    def askable(self, sheet: Sheet) -> list[Askable]:
        return [Askable(word, option.label) for word, option in self.options.items()]

    def faults(self, value: Any, sheet: Sheet) -> Iterator[str]:
        for word in value:
            if (option := self.options.get(word)) is None:
                yield f"There is no option {quoted(word)}."
            elif option.needs and option.needs not in value:
                yield f"{quoted(option.label)} needs {quoted(self.options[option.needs].label)}."

    def everything(self, sheet: Sheet) -> Any:
        return sorted(option.word for option in self.offered(sheet))

    def reference(self) -> str:
        return ", ".join(
            f"`{option.word}`" + (f" (needs `{option.needs}`)" if option.needs else "")
            for option in self.options.values()
        )

    def spell(self, merged: Any, sheet: Sheet) -> list[str]:
        return sorted(merged)

    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        return [option.label for word, option in self.options.items() if word in merged]


class Pick(SetKind):
    name = "pick"
    widget = "pick"

    def __init__(self, options: Options | str) -> None:
        self.options = Options(options) if isinstance(options, str) else options

    @property
    def depends_on(self) -> tuple[str, ...]:
        return self.options.depends_on

    def read(self, raw: Any, sheet: Sheet) -> Any:
        lookup, shelf = sheet.directory.lookup, self.options.shelf
        return self.stored(frozenset(read_each(read_list(raw), lambda e: lookup(shelf, e).id)))

    def write(self, value: Any, sheet: Sheet) -> list[str]:
        return sheet.directory.keys(value)

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        wanted = self.lift(
            [sheet.directory.lookup(self.options.shelf, item).id], sheet, Standpoint()
        )
        return lambda merged: bool(wanted) and wanted <= merged

    def askable(self, sheet: Sheet) -> list[Askable]:
        return [
            Askable(each.key, each.name, each) for each in sheet.directory.shelf(self.options.shelf)
        ]

    def from_form(self, tokens: Sequence[str], sheet: Sheet) -> Any:
        return self.stored(frozenset(read_id(token) for token in tokens))

    def on_offer(self, value: Any, sheet: Sheet) -> Any:
        return self.about(value, lambda thing: self.options.offers(thing, sheet), sheet)

    def about(self, value: Any, keep: Callable[[Thing], bool], sheet: Sheet) -> Any:
        things = (sheet.directory.things.get(each) for each in value or ())
        return [thing.id for thing in things if thing and keep(thing)] or None

    def faults(self, value: Any, sheet: Sheet) -> Iterator[str]:
        for thing in map(sheet.directory.things.get, value):
            if not self.options.offers(thing, sheet):
                yield self.options.refusal(thing)

    def everything(self, sheet: Sheet) -> Any:
        return self.stored(frozenset(thing.id for thing in self.options.of(sheet)))

    def reference(self) -> str:
        rule = f": only {self.options.rule}" if self.options.rule else ""
        return f"from `{self.options.shelf}`{rule}"

    def spell(self, merged: Any, sheet: Sheet) -> list[str]:
        return sheet.directory.keys(merged)

    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        return sheet.directory.names(merged)


class GroupPick(Pick):
    """A group set in the list stands for its groups, also those that join later."""

    def lift(self, value: Any, sheet: Sheet, standpoint: Standpoint) -> frozenset[Any]:
        return sheet.directory.expand(value)


class Duty(Pick):
    """An agreement or a fee applies if any product has it."""

    name = "duty"
    obliges = True

    def everything(self, sheet: Sheet) -> Any:
        return None

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(wider <= narrower)

    def decides(self, stake: Stake, stakes: Sequence[Stake]) -> bool:
        return True
