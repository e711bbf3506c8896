"""Kinds whose value is a list of words or of entities. A merge is their union."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from webapp.catalog.entities import Entity
from webapp.catalog.kinds.base import (
    Askable,
    Choice,
    Contribution,
    Kind,
    OwnGroup,
    StoredItem,
    read_each,
    read_id,
)
from webapp.catalog.options import Options
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext, quoted
from webapp.text.reading import as_word, read_list, read_word


class SetKind(Kind):
    """A kind whose merged value is a set of members: words, ids or the cells of a grid."""

    empty_value: frozenset[Any] = frozenset()

    def members(self, value: Any) -> frozenset[Any]:
        return frozenset(value or ())

    def stored(self, members: frozenset[Any]) -> Any:
        return sorted(members) or None

    def to_form(self, value: Any, product_values: ValueReader) -> list[str]:
        return [str(member) for member in value or ()]

    def keeping_hidden(
        self, new: Any, old: Any, sees: Callable[[Entity], bool], product_values: ValueReader
    ) -> Any:
        new_visible = self.members(self.filtered(new, sees, product_values))
        old_visible = self.members(self.filtered(old, sees, product_values))
        return self.stored(new_visible | (self.members(old) - old_visible))

    def describe_stored(self, value: Any, product_values: ValueReader) -> list[str]:
        return self.describe(self.members(value), product_values)

    def to_merged(
        self, value: Any, product_values: ValueReader, own_group: OwnGroup
    ) -> frozenset[Any]:
        return self.members(value)

    def merge(self, contributions: Sequence[Contribution]) -> frozenset[Any]:
        return self.empty_value.union(*(contribution.value for contribution in contributions))

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(wider >= narrower)

    def combine_stored(self, key: str, all_product_values: Sequence[ValueReader]) -> Any:
        members = (self.members(product_values.value(key)) for product_values in all_product_values)
        return self.stored(self.empty_value.union(*members))

    def difference(self, merged: Any, other: Any) -> Any:
        return merged - other


class Checks(SetKind):
    """Any number of a fixed set of options."""

    name = "checks"
    widget = "checks"

    def __init__(self, options: Sequence[Choice]) -> None:
        self.options = {option.word: option for option in options}

    @property
    def option_words(self) -> list[str]:
        return list(self.options)

    def option_label(self, word: str) -> str:
        return self.options[word].label

    def offered(self, product_values: ValueReader) -> list[Choice]:
        return [
            option
            for option in self.options.values()
            if product_values.product_type in option.types
        ]

    def read(self, raw: Any, product_values: ValueReader) -> Any:
        words = [option.word for option in self.offered(product_values)]
        chosen = read_each(read_list(raw), lambda entry: read_word(entry, words))
        return self.stored(frozenset(chosen))

    def to_file(self, value: Any, product_values: ValueReader) -> list[str]:
        return [word for word in self.options if word in value]

    def from_form(self, tokens: Sequence[str], product_values: ValueReader) -> Any:
        return self.read(list(tokens), product_values)

    def only_offered(self, value: Any, product_values: ValueReader) -> Any:
        # A custom setting's option may have changed its letter case or separators.
        chosen = {as_word(word) for word in value or ()}
        return sorted(word for word in self.options if as_word(word) in chosen) or None

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        word = read_word(item, list(self.options))
        return lambda merged: word in merged

    def stored_item(self, item: str, product_values: ValueReader) -> StoredItem:
        return StoredItem(value=read_word(item, list(self.options)))

    def askable(self, product_values: ValueReader) -> list[Askable]:
        return [Askable(word, option.label) for word, option in self.options.items()]

    def errors(self, value: Any, product_values: ValueReader) -> Iterator[str]:
        for word in value:
            if (option := self.options.get(word)) is None:
                yield gettext("There is no option {option}.", option=quoted(word))
            elif option.needs and option.needs not in value:
                yield gettext(
                    "{option} needs {other}.",
                    option=quoted(option.label),
                    other=quoted(self.option_label(option.needs)),
                )

    def least_restrictive(self, product_values: ValueReader) -> Any:
        return sorted(option.word for option in self.offered(product_values))

    def reference(self) -> str:  # not a message
        return ", ".join(
            f"`{option.word}`" + (f" (needs `{option.needs}`)" if option.needs else "")
            for option in self.options.values()
        )

    def to_json(self, merged: Any, product_values: ValueReader) -> list[str]:
        return sorted(merged)

    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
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

    def read(self, raw: Any, product_values: ValueReader) -> Any:
        entities = read_each(
            read_list(raw),
            lambda name: product_values.directory.lookup(self.options.collection, name),
        )
        return self.stored(frozenset(entity.id for entity in entities))

    def to_file(self, value: Any, product_values: ValueReader) -> list[str]:
        return product_values.directory.keys(value)

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        entity = product_values.directory.lookup(self.options.collection, item)
        wanted = self.to_merged([entity.id], product_values, OwnGroup())
        if len(wanted) == 1:
            # The commonest check of all, for which a look-up is quicker than comparing sets.
            [only] = wanted
            return lambda merged: only in merged
        return lambda merged: bool(wanted) and wanted <= merged

    def stored_item(self, item: str, product_values: ValueReader) -> StoredItem:
        return StoredItem((product_values.directory.lookup(self.options.collection, item).id,))

    def askable(self, product_values: ValueReader) -> list[Askable]:
        return [
            Askable(entity.key, entity.name, entity)
            for entity in product_values.directory.collection(self.options.collection)
        ]

    def from_form(self, tokens: Sequence[str], product_values: ValueReader) -> Any:
        return self.stored(frozenset(read_id(token) for token in tokens))

    def only_offered(self, value: Any, product_values: ValueReader) -> Any:
        return self.filtered(
            value, lambda entity: self.options.offers(entity, product_values), product_values
        )

    def filtered(
        self, value: Any, keep: Callable[[Entity], bool], product_values: ValueReader
    ) -> Any:
        entities = map(product_values.directory.entities.get, value or ())
        return [entity.id for entity in entities if entity and keep(entity)] or None

    def errors(self, value: Any, product_values: ValueReader) -> Iterator[str]:
        for entity in map(product_values.directory.entities.get, value):
            if not self.options.offers(entity, product_values):
                yield self.options.error_for(entity)

    def least_restrictive(self, product_values: ValueReader) -> Any:
        return self.stored(frozenset(entity.id for entity in self.options.of(product_values)))

    def reference(self) -> str:  # not a message
        rule = f": {self.options.rule}" if self.options.rule else ""
        return f"from `{self.options.collection}`{rule}"

    def to_json(self, merged: Any, product_values: ValueReader) -> list[str]:
        return product_values.directory.keys(merged)

    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
        return product_values.directory.names(merged)


class GroupPick(Pick):
    """A group set in the list stands for its groups, also those that join later."""

    def to_merged(
        self, value: Any, product_values: ValueReader, own_group: OwnGroup
    ) -> frozenset[Any]:
        return product_values.directory.expand(value)


class Duty(Pick):
    """An agreement or a fee applies if any product has it."""

    name = "duty"
    is_obligation = True

    def least_restrictive(self, product_values: ValueReader) -> Any:
        return None

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(wider <= narrower)

    def decides(self, contribution: Contribution, contributions: Sequence[Contribution]) -> bool:
        return True
