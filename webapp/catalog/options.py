"""Which things a list or a grid offers. A filter reads the same product's values only."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from webapp.catalog.entities import Item, Thing
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_scalar


@dataclass(frozen=True)
class Options:
    """The things of one shelf that pass a filter."""

    shelf: str
    # The filter as a message, such as "only administrator groups", and in code.
    rule: str = ""
    keep: Callable[[Any, ValueReader], bool] | None = None
    # The keys of the settings that the filter reads.
    depends_on: tuple[str, ...] = ()
    # For a list whose items each belong to another item.
    parent_id: int | None = None

    def offers(self, thing: Thing | None, sheet: ValueReader) -> bool:
        if thing is None or (thing.shelf, thing.parent_id) != (self.shelf, self.parent_id):
            return False
        return self.keep is None or self.keep(thing, sheet)

    def of(self, sheet: ValueReader) -> list[Thing]:
        return [thing for thing in sheet.directory.shelf(self.shelf) if self.offers(thing, sheet)]

    def error_for(self, thing: Thing | None) -> str:
        """Why a thing that is not offered cannot be chosen. None stands for a deleted one."""
        if thing is None:
            return gettext("What it names would no longer exist, and it cannot do without.")
        name = quoted(thing.key)
        if self.rule:
            return gettext("{name} is not on offer here: {filter}.", name=name, filter=self.rule)
        return gettext(
            "{name} is not on offer here: only {collection}.", name=name, collection=self.shelf
        )


def where(shelf: str, rule: str, **wanted: Any) -> Options:
    """The items of a list whose fields have the given values."""

    def keep(item: Item, sheet: ValueReader) -> bool:
        return all(item.fields.get(name) == value for name, value in wanted.items())

    return Options(shelf, rule, keep)


class Row(NamedTuple):
    """A grid's row: a thing, or a part of it such as a record type's field."""

    thing: Thing
    part: Thing | None = None

    @property
    def id(self) -> str:
        return f"{self.thing.id}.{self.part.id}" if self.part else str(self.thing.id)

    @property
    def key(self) -> str:
        return f"{self.thing.key}.{self.part.key}" if self.part else self.thing.key

    @property
    def name(self) -> str:
        return f"{self.thing.name} › {self.part.name}" if self.part else self.thing.name

    @property
    def enabled(self) -> bool:
        return self.thing.enabled and (self.part is None or self.part.enabled)


@dataclass(frozen=True)
class Rows:
    """The rows of a grid."""

    options: Options
    # The list of child items, whose rows follow the row of their parent.
    children: str | None = None
    # Built-in items, by key, that get a row for each of these options instead of a single row.
    carried: Mapping[str, Options] = field(default_factory=dict)

    def of(self, sheet: ValueReader) -> Iterator[Row]:
        for thing in self.options.of(sheet):
            if thing.key in self.carried:
                yield from (Row(thing, part) for part in self.carried[thing.key].of(sheet))
                continue
            yield Row(thing)
            if self.children:
                yield from (Row(thing, part) for part in sheet.directory.children(thing.id))

    def get(self, row_id: str, sheet: ValueReader) -> Row | None:
        """The row with a stored id, whether or not it is on offer."""
        things = [sheet.directory.things.get(int(thing_id)) for thing_id in row_id.split(".")]
        existing = [thing for thing in things if thing]
        return Row(*existing) if len(existing) == len(things) else None

    def error_for(self, row: Row | None, sheet: ValueReader) -> str | None:
        """Why the row cannot be ticked, or None if it can."""
        if row is None or not self.options.offers(row.thing, sheet):
            return self.options.error_for(row.thing if row else None)
        if parts := self.carried.get(row.thing.key):
            if row.part is None:
                return gettext(
                    "Write {row}.ITEM, with an item of {collection}.",
                    row=row.key,
                    collection=parts.shelf,
                )
            return None if parts.offers(row.part, sheet) else parts.error_for(row.part)
        if row.part and row.part.parent_id != row.thing.id:
            return gettext("There is no row {row}.", row=quoted(row.key))
        return None

    def read(self, raw: Any, sheet: ValueReader) -> Row:
        """The row that a file names, as `key` or `key.part`."""
        directory = sheet.directory
        shelf = self.options.shelf
        name, dot, part_name = read_scalar(raw).partition(".")
        may_have_parts = self.children or self.carried
        if not dot or not may_have_parts or directory.find(shelf, raw):
            return Row(directory.lookup(shelf, raw, self.options.parent_id))
        thing = directory.lookup(shelf, name)
        if self.children:
            return Row(thing, directory.lookup(self.children, part_name, thing.id))
        if thing.key not in self.carried:
            raise Invalid(gettext("{row} has no rows below it.", row=quoted(thing.key)))
        return Row(thing, directory.lookup(self.carried[thing.key].shelf, part_name))
