"""The kind whose value is ticks in rows and columns, with rules between the columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from webapp.catalog.kinds.base import Askable, Choice, read_each
from webapp.catalog.kinds.sets import SetKind
from webapp.catalog.options import Options, Row, Rows
from webapp.catalog.sheet import Sheet
from webapp.catalog.text import Invalid, as_word, fold, label_of, quoted, read_list, read_word
from webapp.catalog.things import Thing

_TOKEN = re.compile(r"([1-9][0-9]{0,17}(?:\.[1-9][0-9]{0,17})?):(.+)")


@dataclass(frozen=True)
class Column(Choice):
    # The rows that have this cell at all, in code and in words that complete "only for ...".
    only: Callable[[Row], bool] | None = None
    only_for: str = ""
    # In these rows the cell is read-only, and copies the cell of the column `follows`.
    forced: Callable[[Row], bool] | None = None
    follows: str | None = None
    # Its ticks count whatever the channel and identification method.
    everywhere: bool = False

    def exists_in(self, row: Row) -> bool:
        return self.only is None or self.only(row)

    def is_forced_in(self, row: Row) -> bool:
        return self.forced is not None and self.forced(row)


def columns(words: str, **labels: str) -> tuple[Column, ...]:
    return tuple(Column(word, labels.get(word) or label_of(word)) for word in words.split())


class Grid(SetKind):
    name = "grid"
    widget = "grid"

    def __init__(self, rows: Rows | Options | str, cells: Sequence[Column]) -> None:
        options = Options(rows) if isinstance(rows, str) else rows
        self.rows = Rows(options) if isinstance(options, Options) else options
        self.columns = {column.word: column for column in cells}

    def offered(self, sheet: Sheet) -> list[Column]:
        return [column for column in self.columns.values() if sheet.form.type in column.types]

    def members(self, value: Any) -> frozenset[tuple[str, str]]:
        return frozenset((row, word) for row, words in (value or {}).items() for word in words)

    def stored(self, members: Iterable[tuple[str, str]]) -> Any:
        grid = defaultdict(list)
        for row_id, word in sorted(set(members)):
            grid[row_id].append(word)
        return dict(grid) or None

    def read(self, raw: Any, sheet: Sheet) -> Any:
        if not isinstance(raw, Mapping):
            if raw == []:
                return None
            raise Invalid("Expected rows with their columns, such as {row: [column, column]}.")
        words = [column.word for column in self.offered(sheet)]

        def read_row(name: str) -> list[tuple[str, str]]:
            row = self.rows.read(name, sheet)
            ticked = read_each(read_list(raw[name]), lambda word: read_word(word, words))
            forced = [c.word for c in self._forced(row) if c.follows in ticked]
            return [(row.id, word) for word in ticked + forced]

        return self.stored(cell for cells in read_each(raw, read_row) for cell in cells)

    def write(self, value: Any, sheet: Sheet) -> dict[str, list[str]]:
        rows = sorted(self._known(value, sheet), key=lambda row: row.key)
        return {row.key: [word for word in self.columns if word in value[row.id]] for row in rows}

    def from_form(self, tokens: Sequence[str], sheet: Sheet) -> Any:
        words = {column.word for column in self.offered(sheet)}
        ticked: dict[str, set[str]] = defaultdict(set)
        for token in tokens:
            cell = _TOKEN.fullmatch(token)
            if not cell or cell[2] not in words:
                raise Invalid("Choose from the cells shown.")
            ticked[cell[1]].add(cell[2])
        for row in self._known(ticked, sheet):
            for column in self._forced(row):
                ticked[row.id].discard(column.word)
                if column.follows in ticked[row.id]:
                    ticked[row.id].add(column.word)
        return self.stored(self.members(ticked))

    def to_form(self, value: Any, sheet: Sheet) -> list[str]:
        return [f"{row}:{word}" for row, words in (value or {}).items() for word in words]

    def on_offer(self, value: Any, sheet: Sheet) -> Any:
        cells = []
        for row in self._known(value, sheet):
            if not self.rows.refusal(row, sheet):
                # A custom setting's column may have been respelled.
                ticked = {as_word(word) for word in value[row.id]}
                cells += [
                    (row.id, word)
                    for word, column in self.columns.items()
                    if (column.follows if column.is_forced_in(row) else as_word(word)) in ticked
                    and column.exists_in(row)
                ]
        return self.stored(cells)

    def about(self, value: Any, keep: Callable[[Thing], bool], sheet: Sheet) -> Any:
        rows = self._known(value or {}, sheet)
        return {r.id: value[r.id] for r in rows if all(keep(t) for t in r if t)} or None

    def faults(self, value: Any, sheet: Sheet) -> Iterator[str]:
        for row_id, ticked in value.items():
            row = self.rows.get(row_id, sheet)
            if refusal := self.rows.refusal(row, sheet):
                yield refusal
            elif row:
                yield from self._row_faults(row, ticked)

    def _row_faults(self, row: Row, ticked: Sequence[str]) -> Iterator[str]:
        for word in ticked:
            if (column := self.columns.get(word)) is None:
                yield f"There is no column {quoted(word)}."
                continue
            needs = column.follows if column.is_forced_in(row) else column.needs
            cell = f"{row.name}: {quoted(column.label)}"
            if not column.exists_in(row):
                yield f"{cell} is only for {column.only_for}."
            elif needs and needs not in ticked:
                yield f"{cell} needs {quoted(self.columns[needs].label)}."

    def everything(self, sheet: Sheet) -> Any:
        offered = self.offered(sheet)
        rows = self.rows.of(sheet)
        return self.stored((row.id, c.word) for row in rows for c in offered if c.exists_in(row))

    def anywhere(self, value: Any) -> Any:
        return self.stored(cell for cell in self.members(value) if self.columns[cell[1]].everywhere)

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        """`item` is a row, for any of its ticks, or `row:column`."""
        head, colon, tail = item.rpartition(":")
        if colon and as_word(tail) in map(as_word, self.columns):
            return self.test_cell(head, tail, sheet)
        row_id = self.rows.read(item, sheet).id
        return lambda merged: any((row_id, word) in merged for word in self.columns)

    def test_cell(self, row: str, column: str, sheet: Sheet) -> Callable[[Any], bool]:
        cell = self.rows.read(row, sheet).id, read_word(column, list(self.columns))
        return lambda merged: cell in merged

    def askable(self, sheet: Sheet) -> list[Askable]:
        return [
            Askable(
                f"{row.key}:{column.word}", f"{row.name}: {column.label}", row.part or row.thing
            )
            for row in self.rows.of(sheet)
            for column in self.columns.values()
            if column.exists_in(row)
        ]

    def reference(self) -> str:
        def explained(column: Column) -> str:
            rules = [f"needs `{column.needs}`"] if column.needs else []
            rules += [f"only for {column.only_for}"] if column.only else []
            rules += [f"{' and '.join(column.types)} only"] if len(column.types) < 3 else []
            return f"`{column.word}`" + (f" ({'; '.join(rules)})" if rules else "")

        options = self.rows.options
        rule = f" (only {options.rule})" if options.rule else ""
        cells = ", ".join(map(explained, self.columns.values()))
        return f"rows from `{options.shelf}`{rule}; columns {cells}"

    def spell(self, merged: Any, sheet: Sheet) -> dict[str, list[str]]:
        written = self.write(self.stored(merged) or {}, sheet)
        return {row: sorted(words) for row, words in written.items()}

    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        grid = self.stored(merged) or {}
        rows = sorted(self._known(grid, sheet), key=lambda row: fold(row.name))
        return [f"{row.name} ({self._labels(grid[row.id])})" for row in rows]

    def _labels(self, ticked: Sequence[str]) -> str:
        return ", ".join(column.label for word, column in self.columns.items() if word in ticked)

    def _known(self, row_ids: Iterable[str], sheet: Sheet) -> list[Row]:
        return [row for row_id in row_ids if (row := self.rows.get(row_id, sheet))]

    def _forced(self, row: Row) -> list[Column]:
        return [column for column in self.columns.values() if column.is_forced_in(row)]
