"""The fields that list items have beyond their names. Forms and files write them alike."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any, ClassVar

from webapp.catalog.directory import Directory
from webapp.catalog.entities import Item
from webapp.catalog.kinds import Choice
from webapp.catalog.kinds.base import read_each
from webapp.text import quantities, reading
from webapp.text.messages import Joined, gettext, ngettext, yes_or_no
from webapp.text.names import fold

MAX_WORDS = 200


def currency_of(fields: Mapping[str, Any], directory: Directory) -> Item | None:
    """The currency of an account type or a transfer type, where its references lead to one."""
    source = directory.entities.get(fields.get("from", 0))
    account = source.fields if isinstance(source, Item) else fields
    currency = directory.entities.get(account.get("currency", 0))
    return currency if isinstance(currency, Item) else None


@dataclass(frozen=True)
class ListField:
    """A field that holds one line of text, and the base of the other fields.

    The argument `siblings` holds the values of the item's other fields.
    """

    key: str
    label: str
    help: str
    _: KW_ONLY
    default: Any = None
    required: bool = False
    # The key of another field, and the word that it must have for this field to apply.
    when: tuple[str, str] | None = None

    widget: ClassVar[str] = "line"

    def applies(self, siblings: Mapping[str, Any]) -> bool:
        return self.when is None or siblings.get(self.when[0]) == self.when[1]

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return reading.read_line(raw) or None

    def to_file(self, item: Item, directory: Directory) -> Any:
        return item.fields[self.key]

    def describe(self, item: Item, directory: Directory) -> str:
        return str(self.to_file(item, directory))

    def errors(self, item: Item, directory: Directory) -> Iterator[str]:
        return iter(())


@dataclass(frozen=True)
class TextField(ListField):
    widget = "text"

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return reading.read_text(raw) or None


@dataclass(frozen=True)
class SwitchField(ListField):
    widget = "switch"

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return reading.read_bool(raw)

    def describe(self, item: Item, directory: Directory) -> str:
        return yes_or_no(item.fields[self.key])


@dataclass(frozen=True)
class OptionalSwitchField(SwitchField):
    """A switch that is stored only while it is on, so that items without it count as off."""

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return reading.read_bool(raw) or None


@dataclass(frozen=True)
class NumberField(ListField):
    most: int

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return quantities.read_integer(raw, self.most)


@dataclass(frozen=True)
class SpanField(ListField):
    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return None if reading.read_scalar(raw) == "0" else str(quantities.read_span(raw))

    def describe(self, item: Item, directory: Directory) -> str:
        return quantities.read_span(item.fields[self.key]).describe()


@dataclass(frozen=True)
class WordField(ListField):
    options: tuple[Choice, ...]

    widget = "word"

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return reading.read_word(raw, [option.word for option in self.options])

    def describe(self, item: Item, directory: Directory) -> str:
        word = item.fields[self.key]
        return next(option.label for option in self.options if option.word == word)


@dataclass(frozen=True)
class WordsField(ListField):
    """Several words: some of `allowed`, or any if that is empty."""

    allowed: tuple[str, ...]

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        entries = re.split("[,;\n]", raw) if isinstance(raw, str) else reading.read_list(raw)
        words = [word for word in map(reading.read_line, entries) if word]
        if self.allowed:
            chosen = {reading.read_word(word, self.allowed) for word in words}
            return [word for word in self.allowed if word in chosen] or None
        if len({reading.as_word(word) for word in words}) < len(words):
            raise reading.Invalid(
                gettext("The same word stands twice; letter case does not count.")
            )
        if any("," in word or ";" in word for word in words) or len(words) > MAX_WORDS:
            raise reading.Invalid(
                ngettext(
                    "Use at most {count} word, with no comma or semicolon in it.",
                    "Use at most {count} words, with no comma or semicolon in one.",
                    MAX_WORDS,
                )
            )
        return words or None

    def describe(self, item: Item, directory: Directory) -> str:
        return Joined(item.fields[self.key], ", ")


@dataclass(frozen=True)
class LimitField(ListField):
    """An amount in the item's currency. Absent means no limit."""

    either_sign: bool = False

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        if fold(reading.read_scalar(raw)) in ("none", quantities.UNLIMITED):
            return None
        decimals = self._decimals(siblings, directory)
        amount = quantities.read_amount(raw, decimals, either_sign=self.either_sign)
        return quantities.stored_amount(amount)

    def to_file(self, item: Item, directory: Directory) -> str:
        return f"{Decimal(item.fields[self.key]):.{self._decimals(item.fields, directory)}f}"

    def errors(self, item: Item, directory: Directory) -> Iterator[str]:
        amount = item.fields[self.key]
        decimals = self._decimals(item.fields, directory)
        if not quantities.fits(Decimal(amount), decimals):
            yield quantities.too_many_decimals(amount, decimals)

    def _decimals(self, fields: Mapping[str, Any], directory: Directory) -> int:
        currency = currency_of(fields, directory)
        return int(currency.fields["decimals"]) if currency else quantities.MAX_DECIMALS


@dataclass(frozen=True)
class ItemField(ListField):
    """A reference to an item of another list."""

    collection: str

    widget = "item"

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        return directory.lookup(self.collection, raw).id

    def to_file(self, item: Item, directory: Directory) -> str:
        return directory.entities[item.fields[self.key]].key

    def describe(self, item: Item, directory: Directory) -> str:
        target = directory.entities.get(item.fields[self.key])
        return target.name if target else ""

    def errors(self, item: Item, directory: Directory) -> Iterator[str]:
        if item.fields[self.key] not in directory.entities:
            yield gettext("This uses what you are deleting. Change it or delete it first.")


@dataclass(frozen=True)
class ItemsField(ListField):
    """A limit to some items of another list, stored as sorted ids. Absent means no limit."""

    collection: str
    # The error for deleting the only item, which would lift the limit.
    last_item_error: str

    widget = "items"

    def read(self, raw: Any, siblings: Mapping[str, Any], directory: Directory) -> Any:
        ids = read_each(
            reading.read_list(raw), lambda name: directory.lookup(self.collection, name).id
        )
        return sorted(set(ids)) or None

    def to_file(self, item: Item, directory: Directory) -> list[str]:
        return directory.keys(item.fields[self.key])

    def describe(self, item: Item, directory: Directory) -> str:
        return Joined(directory.names(item.fields[self.key]), ", ")

    def errors(self, item: Item, directory: Directory) -> Iterator[str]:
        exists = [item_id in directory.entities for item_id in item.fields[self.key]]
        if not any(exists):
            yield self.last_item_error
        elif not all(exists):
            yield gettext("This uses what you are deleting. Change it or delete it first.")
