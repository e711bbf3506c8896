"""When a field is shown. Declared once, for the editor, the file and the merge."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from webapp.catalog.setting import Form
from webapp.catalog.sheet import Sheet
from webapp.catalog.text import quoted


class Condition(ABC):
    @property
    @abstractmethod
    def keys(self) -> tuple[str, ...]:
        """The controlling settings."""

    @abstractmethod
    def holds(self, sheet: Sheet) -> bool:
        """False while the controlling field is itself hidden, so conditions chain."""

    @abstractmethod
    def spell(self, form: Form) -> str:
        """The condition in the keys and words of the network file."""

    def describe(self, form: Form) -> str:
        """The condition in the labels of the editor."""
        text = f" {self.spell(form)} "
        for key in self.keys:
            if key in form.settings:
                text = text.replace(f" {key} ", f" {quoted(form.settings[key].label)} ")
        return text.strip().replace("_", " ")


@dataclass(frozen=True)
class _OnOneKey(Condition):
    key: str

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)


@dataclass(frozen=True)
class IsSet(_OnOneKey):
    """A flag is on, a list is not empty, or a number is above zero."""

    wording: str = "is on"

    def holds(self, sheet: Sheet) -> bool:
        return sheet.value(self.key) not in (None, False, 0, "0", [], {})

    def spell(self, form: Form) -> str:
        return f"{self.key} {self.wording}"


@dataclass(frozen=True)
class Is(_OnOneKey):
    word: str

    def holds(self, sheet: Sheet) -> bool:
        return bool(sheet.value(self.key) == self.word)

    def spell(self, form: Form) -> str:
        return f"{self.key} is {self.word}"


@dataclass(frozen=True)
class IsNot(_OnOneKey):
    word: str

    def holds(self, sheet: Sheet) -> bool:
        return sheet.value(self.key) not in (None, self.word)

    def spell(self, form: Form) -> str:
        return f"{self.key} is not {self.word}"


@dataclass(frozen=True)
class Has(_OnOneKey):
    words: tuple[str, ...]

    def holds(self, sheet: Sheet) -> bool:
        return set(self.words) <= set(sheet.value(self.key) or ())

    def spell(self, form: Form) -> str:
        return f"{self.key} has {' and '.join(self.words)}"


@dataclass(frozen=True)
class Ticks(_OnOneKey):
    """A grid has a tick in a column: in the row of one built-in item, or in any row."""

    column: str
    row: str | None = None

    def holds(self, sheet: Sheet) -> bool:
        ticked = (
            row for row, columns in (sheet.value(self.key) or {}).items() if self.column in columns
        )
        things = (sheet.directory.things.get(int(row.partition(".")[0])) for row in ticked)
        return any(thing and self.row in (None, thing.key) for thing in things)

    def spell(self, form: Form) -> str:
        return f"{self.key} has {self.column}" + (f" for {self.row}" if self.row else "")


class AnyOf(Condition):
    def __init__(self, *conditions: Condition) -> None:
        self.conditions = conditions

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(key for condition in self.conditions for key in condition.keys)

    def holds(self, sheet: Sheet) -> bool:
        return any(condition.holds(sheet) for condition in self.conditions)

    def spell(self, form: Form) -> str:
        return " or ".join(condition.spell(form) for condition in self.conditions)


class ByType(Condition):
    """A condition for each type of product; `otherwise` answers for the other types."""

    def __init__(self, otherwise: bool, **conditions: Condition) -> None:
        self.otherwise = otherwise
        self.conditions = conditions

    @property
    def keys(self) -> tuple[str, ...]:
        return AnyOf(*self.conditions.values()).keys

    def holds(self, sheet: Sheet) -> bool:
        condition = self.conditions.get(sheet.form.type)
        return condition.holds(sheet) if condition else self.otherwise

    def spell(self, form: Form) -> str:
        condition = self.conditions.get(form.type)
        return condition.spell(form) if condition else ""
