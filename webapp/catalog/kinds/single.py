"""Kinds whose value is one list item."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from webapp.catalog.kinds.base import Askable, Contribution, Kind, StoredItem, read_id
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

    def read(self, raw: Any, product_values: ValueReader) -> int | None:
        collection = self.options.collection
        if fold(read_scalar(raw)) == "none" and not product_values.directory.find(
            collection, "none"
        ):
            return None
        return product_values.directory.lookup(collection, raw).id

    def to_file(self, value: Any, product_values: ValueReader) -> str:
        return product_values.directory.entities[value].key

    def from_form(self, tokens: Sequence[str], product_values: ValueReader) -> Any:
        return read_id(tokens[0]) if tokens and tokens[0] else None

    def to_form(self, value: Any, product_values: ValueReader) -> list[str]:
        return [] if value is None else [str(value)]

    def errors(self, value: Any, product_values: ValueReader) -> Iterator[str]:
        entity = product_values.directory.entities.get(value)
        if not self.options.offers(entity, product_values):
            yield self.options.error_for(entity)

    def least_restrictive(self, product_values: ValueReader) -> Any:
        return None

    def reference(self) -> str:  # not a message
        return f"one of `{self.options.collection}`: {self.options.rule}"

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        wanted = product_values.directory.lookup(self.options.collection, item).id
        return lambda merged: bool(merged == wanted)

    def stored_item(self, item: str, product_values: ValueReader) -> StoredItem:
        return StoredItem((product_values.directory.lookup(self.options.collection, item).id,))

    def askable(self, product_values: ValueReader) -> list[Askable]:
        return [
            Askable(entity.key, entity.name, entity)
            for entity in product_values.directory.collection(self.options.collection)
        ]

    def covers(self, wider: Any, narrower: Any) -> bool:
        return narrower in (None, wider)

    def to_json(self, merged: Any, product_values: ValueReader) -> str | None:
        return None if merged is None else self.to_file(merged, product_values)

    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
        return product_values.directory.names([merged]) or [gettext("None")]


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

    def only_offered(self, value: Any, product_values: ValueReader) -> Any:
        return (
            value
            if self.options.offers(product_values.directory.entities.get(value), product_values)
            else None
        )

    def contributes(self, value: Any, product_values: ValueReader) -> bool:
        return value is not None or product_values.value(self.follows) is not None

    def merge(self, contributions: Sequence[Contribution]) -> Any:
        return self._winner(contributions).value if contributions else None

    def decides(self, contribution: Contribution, contributions: Sequence[Contribution]) -> bool:
        return contribution is self._winner(contributions)

    def _winner(self, contributions: Sequence[Contribution]) -> Contribution:
        def largest_amount_then_name(contribution: Contribution) -> tuple[Decimal, str]:
            return -Decimal(
                contribution.product_values.value(self.follows) or 0
            ), contribution.source

        return min(contributions, key=largest_amount_then_name)
