"""When a field is shown. A condition is declared once, for the editor, the file and the merge."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import pgettext


class Naming(Protocol):
    """What the settings and options of one type of product are called in a message."""

    @property
    def type(self) -> str: ...

    def setting_name(self, key: str) -> str: ...

    def option_name(self, key: str, word: str) -> str: ...


@dataclass(frozen=True)
class FileNaming:
    """Calls settings and options by their keys, as the network file does."""

    type: str

    def setting_name(self, key: str) -> str:
        return key

    def option_name(self, key: str, word: str) -> str:
        return word


class Condition(ABC):
    @property
    @abstractmethod
    def keys(self) -> tuple[str, ...]:
        """The keys of the controlling settings."""

    @abstractmethod
    def holds(self, product_values: ValueReader) -> bool:
        """Whether it is met. A hidden controlling field has no value, so conditions chain."""

    @abstractmethod
    def describe(self, naming: Naming) -> str:
        """The condition as a statement, for a message that ends in "while {condition}".

        Pass a `Form` for the editor's labels, or a `FileNaming` for keys.
        """

    def applies_to(self, product_type: str) -> bool:
        """Whether the outcome depends on any value, for a product of this type."""
        return True


@dataclass(frozen=True)
class _OnOneSetting(Condition):
    key: str

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)


class IsSet(_OnOneSetting):
    """The setting has a value other than off, zero or empty. Subclasses differ in wording only."""

    def holds(self, product_values: ValueReader) -> bool:
        return product_values.value(self.key) not in (None, False, 0, "0", [], {})

    def describe(self, naming: Naming) -> str:
        return pgettext("while", "{setting} is set", setting=naming.setting_name(self.key))


class IsOn(IsSet):
    def describe(self, naming: Naming) -> str:
        return pgettext("while", "{setting} is on", setting=naming.setting_name(self.key))


class IsPositive(IsSet):
    def describe(self, naming: Naming) -> str:
        return pgettext("while", "{setting} is above 0", setting=naming.setting_name(self.key))


class IsNotEmpty(IsSet):
    def describe(self, naming: Naming) -> str:
        return pgettext("while", "{setting} is not empty", setting=naming.setting_name(self.key))


@dataclass(frozen=True)
class Is(_OnOneSetting):
    word: str

    def holds(self, product_values: ValueReader) -> bool:
        return bool(product_values.value(self.key) == self.word)

    def describe(self, naming: Naming) -> str:
        setting = naming.setting_name(self.key)
        option = naming.option_name(self.key, self.word)
        return pgettext("while", "{setting} is {option}", setting=setting, option=option)


@dataclass(frozen=True)
class IsNot(_OnOneSetting):
    word: str

    def holds(self, product_values: ValueReader) -> bool:
        return product_values.value(self.key) not in (None, self.word)

    def describe(self, naming: Naming) -> str:
        setting = naming.setting_name(self.key)
        option = naming.option_name(self.key, self.word)
        return pgettext("while", "{setting} is not {option}", setting=setting, option=option)


@dataclass(frozen=True)
class Has(_OnOneSetting):
    """All of these options are ticked."""

    words: tuple[str, ...]

    def holds(self, product_values: ValueReader) -> bool:
        return set(self.words) <= set(product_values.value(self.key) or ())

    def describe(self, naming: Naming) -> str:
        options, *others = (naming.option_name(self.key, word) for word in self.words)
        for other in others:
            options = pgettext("options", "{first} and {second}", first=options, second=other)
        setting = naming.setting_name(self.key)
        return pgettext("while", "{setting} has {options}", setting=setting, options=options)


class AnyOf(Condition):
    def __init__(self, *conditions: Condition) -> None:
        self.conditions = conditions

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(key for condition in self.conditions for key in condition.keys)

    def holds(self, product_values: ValueReader) -> bool:
        return any(condition.holds(product_values) for condition in self.conditions)

    def describe(self, naming: Naming) -> str:
        statement, *others = (condition.describe(naming) for condition in self.conditions)
        for other in others:
            statement = pgettext("while", "{first} or {second}", first=statement, second=other)
        return statement


class ByType(Condition):
    """A condition for each type of product. `otherwise` is the outcome for the other types."""

    def __init__(self, *, otherwise: bool, **conditions: Condition) -> None:
        self.otherwise = otherwise
        self.conditions = conditions

    @property
    def keys(self) -> tuple[str, ...]:
        return AnyOf(*self.conditions.values()).keys

    def holds(self, product_values: ValueReader) -> bool:
        condition = self.conditions.get(product_values.product_type)
        return condition.holds(product_values) if condition else self.otherwise

    def describe(self, naming: Naming) -> str:
        condition = self.conditions.get(naming.type)
        return condition.describe(naming) if condition else ""

    def applies_to(self, product_type: str) -> bool:
        return product_type in self.conditions
