"""Kinds whose value is a list of words or of things. A merge is their union."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from webapp.catalog.entities import Thing
from webapp.catalog.kinds.base import Askable, Choice, Kind, Stake, Standpoint, read_each, read_id
from webapp.catalog.options import Options
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext, quoted
from webapp.text.reading import as_word, read_list, read_word


class SetKind(Kind):
    """A kind whose merged value is a set of members: words, ids or the cells of a grid."""

    nothing: frozenset[Any] = frozenset()

    def members(self, value: Any) -> frozenset[Any]:
        return frozenset(value or ())

    def stored(self, members: frozenset[Any]) -> Any:
        return sorted(members) or None

    def to_form(self, value: Any, sheet: ValueReader) -> list[str]:
        return [str(member) for member in value or ()]

    def keeping_unseen(
        self, new: Any, old: Any, sees: Callable[[Thing], bool], sheet: ValueReader
    ) -> Any:
        new_visible = self.members(self.about(new, sees, sheet))
        old_visible = self.members(self.about(old, sees, sheet))
        return self.stored(new_visible | (self.members(old) - old_visible))

    def words(self, value: Any, sheet: ValueReader) -> list[str]:
        return self.describe(self.members(value), sheet)

    def to_merged(self, value: Any, sheet: ValueReader, standpoint: Standpoint) -> frozenset[Any]:
        return self.members(value)

    def merge(self, stakes: Sequence[Stake]) -> frozenset[Any]:
        return self.nothing.union(*(stake.value for stake in stakes))

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(wider >= narrower)

    def join(self, key: str, sheets: Sequence[ValueReader]) -> Any:
        members = (self.members(sheet.value(key)) for sheet in sheets)
        return self.stored(self.nothing.union(*members))

    def beyond(self, merged: Any, other: Any) -> Any:
        return merged - other


class Checks(SetKind):
    """Any number of a fixed set of options."""

    name = "checks"
    widget = "checks"

    def __init__(self, options: Sequence[Choice]) -> None:
        self.options = {option.word: option for option in options}

    def option_label(self, word: str) -> str:
        return self.options[word].label

    def offered(self, sheet: ValueReader) -> list[Choice]:
        return [option for option in self.options.values() if sheet.product_type in option.types]

    def read(self, raw: Any, sheet: ValueReader) -> Any:
        words = [option.word for option in self.offered(sheet)]
        chosen = read_each(read_list(raw), lambda entry: read_word(entry, words))
        return self.stored(frozenset(chosen))

    def write(self, value: Any, sheet: ValueReader) -> list[str]:
        return [word for word in self.options if word in value]

    def from_form(self, tokens: Sequence[str], sheet: ValueReader) -> Any:
        return self.read(list(tokens), sheet)

    def on_offer(self, value: Any, sheet: ValueReader) -> Any:
        # A custom setting's option may have changed its letter case or separators.
        chosen = {as_word(word) for word in value or ()}
        return sorted(word for word in self.options if as_word(word) in chosen) or None

    def test(self, item: str, sheet: ValueReader) -> Callable[[Any], bool]:
        word = read_word(item, list(self.options))
        return lambda merged: word in merged

    def askable(self, sheet: ValueReader) -> list[Askable]:
        return [Askable(word, option.label) for word, option in self.options.items()]

    def faults(self, value: Any, sheet: ValueReader) -> Iterator[str]:
        for word in value:
            if (option := self.options.get(word)) is None:
                yield gettext("There is no option {option}.", option=quoted(word))
            elif option.needs and option.needs not in value:
                yield gettext(
                    "{option} needs {other}.",
                    option=quoted(option.label),
                    other=quoted(self.option_label(option.needs)),
                )

    def least_restrictive(self, sheet: ValueReader) -> Any:
        return sorted(option.word for option in self.offered(sheet))

    def reference(self) -> str:  # not a message
        return ", ".join(
            f"`{option.word}`" + (f" (needs `{option.needs}`)" if option.needs else "")
            for option in self.options.values()
        )

    def spell(self, merged: Any, sheet: ValueReader) -> list[str]:
        return sorted(merged)

    def describe(self, merged: Any, sheet: ValueReader) -> list[str]:
        return [option.label for word, option in self.options.items() if word in merged]


class Pick(SetKind):
    """Any number of list items, products or groups."""

    name = "pick"
    widget = "pick"

    def __init__(self, options: Options | str) -> None:
        self.options = Options(options) if isinstance(options, str) else options

    @property
    def depends_on(self) -> tuple[str, ...]:
        return self.options.depends_on

    def read(self, raw: Any, sheet: ValueReader) -> Any:
        things = read_each(
            read_list(raw), lambda name: sheet.directory.lookup(self.options.shelf, name)
        )
        return self.stored(frozenset(thing.id for thing in things))

    def write(self, value: Any, sheet: ValueReader) -> list[str]:
        return sheet.directory.keys(value)

    def test(self, item: str, sheet: ValueReader) -> Callable[[Any], bool]:
        thing = sheet.directory.lookup(self.options.shelf, item)
        wanted = self.to_merged([thing.id], sheet, Standpoint())
        return lambda merged: bool(wanted) and wanted <= merged

    def askable(self, sheet: ValueReader) -> list[Askable]:
        return [
            Askable(thing.key, thing.name, thing)
            for thing in sheet.directory.shelf(self.options.shelf)
        ]

    def from_form(self, tokens: Sequence[str], sheet: ValueReader) -> Any:
        return self.stored(frozenset(read_id(token) for token in tokens))

    def on_offer(self, value: Any, sheet: ValueReader) -> Any:
        return self.about(value, lambda thing: self.options.offers(thing, sheet), sheet)

    def about(self, value: Any, keep: Callable[[Thing], bool], sheet: ValueReader) -> Any:
        things = map(sheet.directory.things.get, value or ())
        return [thing.id for thing in things if thing and keep(thing)] or None

    def faults(self, value: Any, sheet: ValueReader) -> Iterator[str]:
        for thing in map(sheet.directory.things.get, value):
            if not self.options.offers(thing, sheet):
                yield self.options.error_for(thing)

    def least_restrictive(self, sheet: ValueReader) -> Any:
        return self.stored(frozenset(thing.id for thing in self.options.of(sheet)))

    def reference(self) -> str:  # not a message
        rule = f": {self.options.rule}" if self.options.rule else ""
        return f"from `{self.options.shelf}`{rule}"

    def spell(self, merged: Any, sheet: ValueReader) -> list[str]:
        return sheet.directory.keys(merged)

    def describe(self, merged: Any, sheet: ValueReader) -> list[str]:
        return sheet.directory.names(merged)


class GroupPick(Pick):
    """A group set in the list stands for its groups, also those that join later."""

    def to_merged(self, value: Any, sheet: ValueReader, standpoint: Standpoint) -> frozenset[Any]:
        return sheet.directory.expand(value)


class Duty(Pick):
    """An agreement or a fee applies if any product has it."""

    name = "duty"
    obliges = True

    def least_restrictive(self, sheet: ValueReader) -> Any:
        return None

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(wider <= narrower)

    def decides(self, stake: Stake, stakes: Sequence[Stake]) -> bool:
        return True
