"""The kind whose value is ticks in rows and columns, with rules between the columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from webapp.catalog.entities import ROLES, Entity
from webapp.catalog.kinds.base import Askable, Choice, StoredItem, read_each
from webapp.catalog.kinds.sets import SetKind
from webapp.catalog.options import Options, Row, Rows
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import (
    Joined,
    Message,
    Template,
    gettext,
    quoted,
)
from webapp.text.names import sort_key
from webapp.text.reading import Invalid, as_word, read_list, read_word

# How a form posts a ticked cell: the row's id, a colon and the column's word.
_CELL_TOKEN = re.compile(r"(?P<row>[1-9][0-9]{0,17}(?:\.[1-9][0-9]{0,17})?):(?P<column>.+)")


class RowFilter(NamedTuple):
    """The rows in which a column has a cell."""

    keep: Callable[[Row], bool]
    # Shown in place of the cell in the other rows.
    hint: str
    # The error for a tick in another row, with the parameters `row` and `column`.
    error: Template


@dataclass(frozen=True)
class Column(Choice):
    limited_to: RowFilter | None = None
    # In these rows the cell is read-only, and copies the cell of the column `follows`.
    forced: Callable[[Row], bool] | None = None
    follows: str | None = None
    # Tells people why those cells are read-only.
    forced_hint: str = ""
    # Its ticks count whatever the channel and identification method.
    everywhere: bool = False

    def exists_in(self, row: Row) -> bool:
        return self.limited_to is None or self.limited_to.keep(row)

    def is_forced_in(self, row: Row) -> bool:
        return self.forced is not None and self.forced(row)


def columns(**labels: str) -> tuple[Column, ...]:
    return tuple(Column(word, label) for word, label in labels.items())


class Grid(SetKind):
    name = "grid"
    widget = "grid"

    def __init__(self, rows: Rows | Options | str, cells: Sequence[Column]) -> None:
        options = Options(rows) if isinstance(rows, str) else rows
        self.rows = Rows(options) if isinstance(options, Options) else options
        self.columns = {column.word: column for column in cells}

    @property
    def option_words(self) -> list[str]:
        return list(self.columns)

    def option_label(self, word: str) -> str:
        return self.columns[word].label

    def offered(self, product_values: ValueReader) -> list[Column]:
        return [
            column
            for column in self.columns.values()
            if product_values.product_type in column.types
        ]

    def members(self, value: Any) -> frozenset[tuple[str, str]]:
        return frozenset((row, word) for row, words in (value or {}).items() for word in words)

    def stored(self, members: Iterable[tuple[str, str]]) -> Any:
        grid = defaultdict(list)
        for row_id, word in sorted(set(members)):
            grid[row_id].append(word)
        return dict(grid) or None

    def read(self, raw: Any, product_values: ValueReader) -> Any:
        if not isinstance(raw, Mapping):
            if raw == []:
                return None
            raise Invalid(
                gettext("Expected rows with their columns, such as {{row: [column, column]}}.")
            )
        words = [column.word for column in self.offered(product_values)]

        def read_row(name: str) -> list[tuple[str, str]]:
            row = self.rows.read(name, product_values)
            ticked = read_each(read_list(raw[name]), lambda word: read_word(word, words))
            forced = [
                column.word for column in self._forced_columns(row) if column.follows in ticked
            ]
            return [(row.id, word) for word in ticked + forced]

        return self.stored(cell for cells in read_each(raw, read_row) for cell in cells)

    def to_file(self, value: Any, product_values: ValueReader) -> dict[str, list[str]]:
        rows = sorted(self._existing_rows(value, product_values), key=lambda row: row.key)
        return {row.key: [word for word in self.columns if word in value[row.id]] for row in rows}

    def from_form(self, tokens: Sequence[str], product_values: ValueReader) -> Any:
        words = {column.word for column in self.offered(product_values)}
        ticked: dict[str, set[str]] = defaultdict(set)
        for token in tokens:
            cell = _CELL_TOKEN.fullmatch(token)
            if not cell or cell["column"] not in words:
                raise Invalid(gettext("Choose from the cells shown."))
            ticked[cell["row"]].add(cell["column"])
        for row in self._existing_rows(ticked, product_values):
            for column in self._forced_columns(row):
                ticked[row.id].discard(column.word)
                if column.follows in ticked[row.id]:
                    ticked[row.id].add(column.word)
        return self.stored(self.members(ticked))

    def to_form(self, value: Any, product_values: ValueReader) -> list[str]:
        return [f"{row}:{word}" for row, words in (value or {}).items() for word in words]

    def only_offered(self, value: Any, product_values: ValueReader) -> Any:
        cells = []
        for row in self._existing_rows(value, product_values):
            if self.rows.error_for(row, product_values):
                continue
            # A custom setting's column may have changed its letter case or separators.
            ticked = {as_word(word) for word in value[row.id]}
            for word, column in self.columns.items():
                deciding_word = column.follows if column.is_forced_in(row) else as_word(word)
                if deciding_word in ticked and column.exists_in(row):
                    cells.append((row.id, word))
        return self.stored(cells)

    def filtered(
        self, value: Any, keep: Callable[[Entity], bool], product_values: ValueReader
    ) -> Any:
        kept = {
            row.id: value[row.id]
            for row in self._existing_rows(value or {}, product_values)
            if keep(row.entity) and (row.part is None or keep(row.part))
        }
        return kept or None

    def errors(self, value: Any, product_values: ValueReader) -> Iterator[str]:
        for row_id, ticked in value.items():
            row = self.rows.get(row_id, product_values)
            if error := self.rows.error_for(row, product_values):
                yield error
            elif row:
                yield from self._row_errors(row, ticked)

    def _row_errors(self, row: Row, ticked: Sequence[str]) -> Iterator[str]:
        for word in ticked:
            if (column := self.columns.get(word)) is None:
                yield gettext("There is no column {column}.", column=quoted(word))
                continue
            needs = column.follows if column.is_forced_in(row) else column.needs
            if column.limited_to and not column.exists_in(row):
                cell = {"row": row.name, "column": quoted(column.label)}
                yield Message(column.limited_to.error, cell)
            elif needs and needs not in ticked:
                yield gettext(
                    "{row}: {column} needs {other}.",
                    row=row.name,
                    column=quoted(column.label),
                    other=quoted(self.columns[needs].label),
                )

    def least_restrictive(self, product_values: ValueReader) -> Any:
        offered = self.offered(product_values)
        return self.stored(
            (row.id, column.word)
            for row in self.rows.of(product_values)
            for column in offered
            if column.exists_in(row)
        )

    def channel_independent_part(self, value: Any) -> Any:
        cells = self.members(value)
        return self.stored((row, word) for row, word in cells if self.columns[word].everywhere)

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        """`item` is a row, for any of its ticks, or `row:column`."""
        row, column = self._split_item(item)
        if column:
            return self.predicate_for_cell(row, column, product_values)
        row_id = self.rows.read(row, product_values).id
        return lambda merged: any((row_id, word) in merged for word in self.columns)

    def stored_item(self, item: str, product_values: ValueReader) -> StoredItem:
        row, column = self._split_item(item)
        entity_ids = tuple(entity.id for entity in self.rows.read(row, product_values) if entity)
        return StoredItem(entity_ids, column and read_word(column, list(self.columns)))

    def describe_item(self, item: StoredItem, product_values: ValueReader) -> str:
        row = Row(*(product_values.directory.entities[key] for key in item.entity_ids))
        if not item.value:
            return row.name
        column = self.option_label(read_word(item.value, list(self.columns)))
        return gettext("{row} ({columns})", row=row.name, columns=column)

    def _split_item(self, item: str) -> tuple[str, str]:
        """The row, and the column or else an empty string."""
        row, colon, column = item.rpartition(":")
        has_column = colon and as_word(column) in map(as_word, self.columns)
        return (row, column) if has_column else (item, "")

    def predicate_for_cell(
        self, row: str, column: str, product_values: ValueReader
    ) -> Callable[[Any], bool]:
        cell = self.rows.read(row, product_values).id, read_word(column, list(self.columns))
        return lambda merged: cell in merged

    def askable(self, product_values: ValueReader) -> list[Askable]:
        return [
            Askable(
                f"{row.key}:{column.word}",
                gettext("{row}: {column}", row=row.name, column=column.label),
                row.part or row.entity,
            )
            for row in self.rows.of(product_values)
            for column in self.columns.values()
            if column.exists_in(row)
        ]

    def reference(self) -> str:  # not a message
        def with_rules(column: Column) -> str:
            rules = []
            if column.needs:
                rules.append(f"needs `{column.needs}`")
            if column.limited_to:
                hint = column.limited_to.hint
                rules.append(hint[0].lower() + hint[1:])
            if column.types != ROLES:
                rules.append(f"{' and '.join(column.types)} only")
            return f"`{column.word}` ({'; '.join(rules)})" if rules else f"`{column.word}`"

        options = self.rows.options
        rule = f" ({options.rule})" if options.rule else ""
        cells = ", ".join(map(with_rules, self.columns.values()))
        return f"rows from `{options.collection}`{rule}; columns {cells}"

    def to_json(self, merged: Any, product_values: ValueReader) -> dict[str, list[str]]:
        written = self.to_file(self.stored(merged) or {}, product_values)
        return {row: sorted(words) for row, words in written.items()}

    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
        grid = self.stored(merged) or {}
        rows = sorted(self._existing_rows(grid, product_values), key=lambda row: sort_key(row.name))
        return [
            gettext("{row} ({columns})", row=row.name, columns=self._labels(grid[row.id]))
            for row in rows
        ]

    def forced_hints(self, rows: Iterable[Row]) -> list[str]:
        """Why some cells of these rows are ticked without anybody choosing them."""
        columns = {column.word: column for row in rows for column in self._forced_columns(row)}
        return [column.forced_hint for column in columns.values()]

    def _labels(self, ticked: Sequence[str]) -> str:
        labels = (column.label for word, column in self.columns.items() if word in ticked)
        return Joined(labels, ", ")

    def _existing_rows(self, row_ids: Iterable[str], product_values: ValueReader) -> list[Row]:
        return [row for row_id in row_ids if (row := self.rows.get(row_id, product_values))]

    def _forced_columns(self, row: Row) -> list[Column]:
        return [column for column in self.columns.values() if column.is_forced_in(row)]
