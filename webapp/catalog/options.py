"""Which things a list or a grid offers. A filter looks at the same product only."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from webapp.catalog.sheet import Sheet
from webapp.catalog.text import Invalid, quoted, read_scalar
from webapp.catalog.things import Item, Thing


@dataclass(frozen=True)
class Options:
    shelf: str
    # The filter in words that complete "Only ...", and in code.
    rule: str = ""
    keep: Callable[[Any, Sheet], bool] | None = None
    depends_on: tuple[str, ...] = ()
    # For a list whose items each belong to another item.
    parent_id: int | None = None

    def offers(self, thing: Thing | None, sheet: Sheet) -> bool:
        if thing is None or (thing.shelf, thing.parent_id) != (self.shelf, self.parent_id):
            return False
        return self.keep is None or self.keep(thing, sheet)

    def of(self, sheet: Sheet) -> list[Thing]:
        return [thing for thing in sheet.directory.shelf(self.shelf) if self.offers(thing, sheet)]

    def refusal(self, thing: Thing | None) -> str:
        if thing is None:
            return "What it names would no longer exist, and it cannot do without."
        return f"{quoted(thing.key)} is not on offer here: only {self.rule or self.shelf}."


def where(shelf: str, rule: str, **wanted: Any) -> Options:
    """The items of a list whose fields have the given values."""

    def keep(item: Item, sheet: Sheet) -> bool:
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
    options: Options
    # The list whose items belong to each thing and follow its own row.
    children: str | None = None
    # Built-in things that have no row of their own, but one for each of these options.
    carried: Mapping[str, Options] = field(default_factory=dict)

    def of(self, sheet: Sheet) -> Iterator[Row]:
        for thing in self.options.of(sheet):
            if thing.key in self.carried:
                yield from (Row(thing, part) for part in self.carried[thing.key].of(sheet))
                continue
            yield Row(thing)
            if self.children:
                yield from (Row(thing, part) for part in sheet.directory.children(thing.id))

    def get(self, row_id: str, sheet: Sheet) -> Row | None:
        """The row with a stored id, whether or not it is on offer."""
        things = [sheet.directory.things.get(int(each)) for each in row_id.split(".")]
        found = [thing for thing in things if thing]
        return Row(*found) if len(found) == len(things) else None

    def refusal(self, row: Row | None, sheet: Sheet) -> str | None:
        if row is None or not self.options.offers(row.thing, sheet):
            return self.options.refusal(row.thing if row else None)
        if carried := self.carried.get(row.thing.key):
            if row.part is None:
                return f"Write {row.key}.ITEM, with an item of {carried.shelf}."
            return None if carried.offers(row.part, sheet) else carried.refusal(row.part)
        if row.part and row.part.parent_id != row.thing.id:
            return f"There is no row {quoted(row.key)}."
        return None

    def read(self, raw: Any, sheet: Sheet) -> Row:
        lookup, shelf = sheet.directory.lookup, self.options.shelf
        head, dot, tail = read_scalar(raw).partition(".")
        if not dot or not (self.children or self.carried) or sheet.directory.find(shelf, raw):
            return Row(lookup(shelf, raw, self.options.parent_id))
        thing = lookup(shelf, head)
        if self.children:
            return Row(thing, lookup(self.children, tail, thing.id))
        if thing.key not in self.carried:
            raise Invalid(f"{quoted(thing.key)} has no rows below it.")
        return Row(thing, lookup(self.carried[thing.key].shelf, tail))
