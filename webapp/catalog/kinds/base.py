"""What every kind of setting can do.

A value has four forms. The *stored* form is canonical JSON that points at entities by id, with None
for unset. The *file* form uses internal names, and a page's *form* posts a list of strings.
*Merged* values are hashable and can be compared with `covers`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from webapp.catalog.entities import ROLES, Entity
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext
from webapp.text.reading import Invalid

T = TypeVar("T")


@dataclass(frozen=True)
class Choice:
    """An option of a setting: its word in files and forms, and its label on pages."""

    word: str
    label: str
    # The types of product that offer it.
    types: tuple[str, ...] = ROLES
    # The word of another option that must be chosen with it.
    needs: str | None = None


def choices(**labels: str) -> tuple[Choice, ...]:
    return tuple(Choice(word, label) for word, label in labels.items())


class OwnGroup(NamedTuple):
    """What "own group" and "own group set" stand for. A group set has no `group_id`."""

    group_id: int | None = None
    set_id: int | None = None


class Contribution(NamedTuple):
    """What one product contributes to a merge, as a merged value."""

    value: Any
    product_values: ValueReader
    # The product's internal name, which breaks ties.
    source: str


class Askable(NamedTuple):
    """An item that a question about a setting can name, with its label and the entity meant."""

    item: str
    label: str
    entity: Entity | None = None


class StoredItem(NamedTuple):
    """What a question names of a setting, with entities by id."""

    entity_ids: tuple[int, ...] = ()
    # A step, an option, a grid's column or an amount.
    value: str = ""


def read_each(entries: Iterable[Any], read: Callable[[Any], T]) -> list[T]:
    """Reads every entry before failing, so that all errors are reported at once."""
    values: list[T] = []
    errors: list[str] = []
    for entry in entries:
        try:
            values.append(read(entry))
        except Invalid as error:
            errors.extend(error.args)
    if errors:
        raise Invalid(*errors)
    return values


def read_id(token: str) -> int:
    if not (token.isascii() and token.isdigit() and len(token) < 19):
        raise Invalid(gettext("Choose from the options shown."))
    return int(token)


class Kind(ABC):
    """How the values of a setting are read, checked, merged, written and described."""

    name: str
    widget: str
    # The stored value that an unset field stands for.
    default: Any = None
    # The merged value when no product contributes.
    empty_value: Any = None
    # The setting puts a duty or a restriction on the user, instead of granting a right.
    is_obligation = False
    # The default removes any limit that another product sets.
    default_removes_limit = False
    # The value is chosen when the product is created, and never changes.
    fixed = False
    # Other settings that make a product contribute to this setting's merge.
    also_reads: tuple[str, ...] = ()

    @property
    def depends_on(self) -> tuple[str, ...]:
        """The settings that its options are filtered by."""
        return ()

    @property
    def option_words(self) -> list[str]:
        """The words of its options, steps or columns, but for one that grants nothing."""
        return []

    def option_label(self, word: str) -> str:
        """The label of one of its options or columns."""
        raise KeyError(word)

    # One product's value.

    @abstractmethod
    def read(self, raw: Any, product_values: ValueReader) -> Any:
        """The stored value for what a file says. Raises Invalid."""

    def to_file(self, value: Any, product_values: ValueReader) -> Any:
        """A stored value as a file has it."""
        return value

    def from_form(self, tokens: Sequence[str], product_values: ValueReader) -> Any:
        return self.read(tokens[0], product_values) if tokens and tokens[0].strip() else None

    def to_form(self, value: Any, product_values: ValueReader) -> list[str]:
        return [] if value is None else [str(self.to_file(value, product_values))]

    def only_offered(self, value: Any, product_values: ValueReader) -> Any:
        """The value without the choices that its option filter leaves out."""
        return value

    def filtered(
        self, value: Any, keep: Callable[[Entity], bool], product_values: ValueReader
    ) -> Any:
        """The part of the value that mentions only entities that pass a test."""
        return value

    def keeping_hidden(
        self, new: Any, old: Any, sees: Callable[[Entity], bool], product_values: ValueReader
    ) -> Any:
        """The new value, with the choices that its editor may not see as they were."""
        return new

    def errors(self, value: Any, product_values: ValueReader) -> Iterator[str]:
        """A message for each rule that a stored value breaks."""
        return iter(())

    @abstractmethod
    def least_restrictive(self, product_values: ValueReader) -> Any:
        """The least restrictive stored value."""

    def channel_independent_part(self, value: Any) -> Any:
        """The part of the value that counts even outside the product's channels and methods."""
        return None

    def describe_stored(self, value: Any, product_values: ValueReader) -> list[str]:
        """Like `describe`, for one product's stored value."""
        if value is None and self.default is None:
            return [gettext("Not set")]
        shown = self.default if value is None else value
        return self.describe(self.to_merged(shown, product_values, OwnGroup()), product_values)

    def reference(self) -> str:
        """The values that it takes, as Markdown for the English settings reference."""
        return ""

    # Merged values.

    def contributes(self, value: Any, product_values: ValueReader) -> bool:
        """Whether a product with this stored value takes part in the merge."""
        return value is not None

    def to_merged(self, value: Any, product_values: ValueReader, own_group: OwnGroup) -> Any:
        """One product's value, as a merged one."""
        return value

    def rank(self, merged: Any) -> Any:
        """A sort key that is higher for a less restrictive value."""
        return merged

    def merge(self, contributions: Sequence[Contribution]) -> Any:
        return max(
            (contribution.value for contribution in contributions),
            key=self.rank,
            default=self.empty_value,
        )

    def covers(self, wider: Any, narrower: Any) -> bool:
        """Whether `wider` allows everything that `narrower` does."""
        return bool(self.rank(wider) >= self.rank(narrower))

    def decides(self, contribution: Contribution, contributions: Sequence[Contribution]) -> bool:
        """Whether no other product contributes a less restrictive value."""
        return not any(
            self.covers(other.value, contribution.value)
            and not self.covers(contribution.value, other.value)
            for other in contributions
        )

    def limit_to(
        self, merged: Any, limit: Any, product_values: ValueReader, own_group: OwnGroup
    ) -> Any:
        """The merged value, reduced so that it does not exceed a limit."""
        return merged if limit is None or self.covers(limit, merged) else limit

    def grants(self, merged: Any) -> bool:
        return bool(merged != self.empty_value)

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        """A test of whether a merged value gives a step, an item or an amount. Raises Invalid."""
        wanted = self.wanted(item, product_values)
        return lambda merged: self.covers(merged, wanted)

    def wanted(self, item: str, product_values: ValueReader) -> Any:
        """What is asked for, as a merged value. An amount may be one that could not be stored."""
        return self.to_merged(self.read(item, product_values), product_values, OwnGroup())

    def stored_item(self, item: str, product_values: ValueReader) -> StoredItem:
        """An item that `predicate_for` accepts, in a form that outlives renames."""
        return StoredItem(value=str(self.read(item, product_values)))

    def describe_item(self, item: StoredItem, product_values: ValueReader) -> str:
        if item.entity_ids:
            return product_values.directory.names(item.entity_ids)[0]
        if item.value in self.option_words:
            return self.option_label(item.value)
        return self.describe(self.wanted(item.value, product_values), product_values)[0]

    def askable(self, product_values: ValueReader) -> list[Askable] | None:
        """The items that a question can name. None if it can name any amount."""
        return None

    def combine_stored(self, key: str, all_product_values: Sequence[ValueReader]) -> Any:
        """A stored value that gives what several products give, or else the first one's value."""
        contributions = [
            Contribution(
                self.to_merged(product_values.value(key), product_values, OwnGroup()),
                product_values,
                str(position),
            )
            for position, product_values in enumerate(all_product_values)
            if self.contributes(product_values.value(key), product_values)
        ]
        deciding = (
            contribution
            for contribution in contributions
            if self.decides(contribution, contributions)
        )
        return next((contribution.product_values.value(key) for contribution in deciding), None)

    def difference(self, merged: Any, other: Any) -> Any:
        """What `merged` has and `other` lacks. A value that has no parts is returned whole."""
        return merged

    def to_json(self, merged: Any, product_values: ValueReader) -> Any:
        """A merged value as an active product's JSON has it."""
        return merged

    @abstractmethod
    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
        """A merged value for a person to read: one phrase, or one for each member of a list."""
