"""What every kind of setting can do.

A value has four spellings. *Stored* is canonical JSON that points at things by id, with None
for unset. The *file* spelling uses internal names, and a *form* posts a list of strings.
*Merged* values are hashable and can be compared with `covers`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from webapp.catalog.sheet import Sheet
from webapp.catalog.text import Invalid, label_of
from webapp.catalog.things import ROLES, Thing

T = TypeVar("T")


@dataclass(frozen=True)
class Choice:
    word: str
    label: str
    types: tuple[str, ...] = ROLES
    needs: str | None = None


def choices(words: str, **labels: str) -> tuple[Choice, ...]:
    return tuple(Choice(word, labels.get(word) or label_of(word)) for word in words.split())


class Standpoint(NamedTuple):
    """Whose "own group" is meant. Seen from a group set there is no one group."""

    group_id: int | None = None
    set_id: int | None = None


class Stake(NamedTuple):
    """One product's say in a merge, as a merged value."""

    value: Any
    sheet: Sheet
    source: str


class Askable(NamedTuple):
    """Something that `Kind.test` can be asked, with its label and the thing that it names."""

    item: str
    label: str
    thing: Thing | None = None


def read_each(entries: Iterable[Any], read: Callable[[Any], T]) -> list[T]:
    """Reads every entry before failing, so that all faults are reported at once."""
    values, faults = [], list[str]()
    for entry in entries:
        try:
            values.append(read(entry))
        except Invalid as fault:
            faults.extend(fault.args)
    if faults:
        raise Invalid(*faults)
    return values


def read_id(token: str) -> int:
    if not (token.isascii() and token.isdigit() and len(token) < 19):
        raise Invalid("Choose from the options shown.")
    return int(token)


class Kind(ABC):
    name: str
    widget: str
    # The stored value that an unset field stands for.
    default: Any = None
    # The merged value when no product has a say.
    nothing: Any = None
    # Having it binds the user rather than frees them.
    obliges = False
    # Its default beats whatever limit another product sets.
    default_lifts = False
    # It is chosen when the product is created, and never changes.
    fixed = False
    # Other settings by which a product gets a say in its merge.
    also_reads: tuple[str, ...] = ()

    @property
    def depends_on(self) -> tuple[str, ...]:
        """The settings that its options are filtered by."""
        return ()

    # One product's value.

    @abstractmethod
    def read(self, raw: Any, sheet: Sheet) -> Any:
        """From the file's spelling to the stored one. Raises Invalid."""

    def write(self, value: Any, sheet: Sheet) -> Any:
        return value

    def from_form(self, tokens: Sequence[str], sheet: Sheet) -> Any:
        return self.read(tokens[0], sheet) if tokens and tokens[0].strip() else None

    def to_form(self, value: Any, sheet: Sheet) -> list[str]:
        return [] if value is None else [str(self.write(value, sheet))]

    def on_offer(self, value: Any, sheet: Sheet) -> Any:
        """The value without the choices that its option filter leaves out."""
        return value

    def about(self, value: Any, keep: Callable[[Thing], bool], sheet: Sheet) -> Any:
        """The part of the value that mentions only things that pass a test."""
        return value

    def keeping_unseen(
        self, new: Any, old: Any, sees: Callable[[Thing], bool], sheet: Sheet
    ) -> Any:
        """The new value, with the choices that its editor may not see as they were."""
        return new

    def faults(self, value: Any, sheet: Sheet) -> Iterator[str]:
        return iter(())

    @abstractmethod
    def everything(self, sheet: Sheet) -> Any:
        """The least restrictive stored value."""

    def anywhere(self, value: Any) -> Any:
        """The part that counts even outside the product's channels and methods."""
        return None

    def words(self, value: Any, sheet: Sheet) -> list[str]:
        if value is None and self.default is None:
            return ["Not set"]
        shown = self.default if value is None else value
        return self.describe(self.lift(shown, sheet, Standpoint()), sheet)

    def reference(self) -> str:
        """Its values, for the settings reference."""
        return ""

    # Merged values.

    def has_say(self, value: Any, sheet: Sheet) -> bool:
        return value is not None

    def lift(self, value: Any, sheet: Sheet, standpoint: Standpoint) -> Any:
        """One product's value, as a merged one."""
        return value

    def rank(self, merged: Any) -> Any:
        return merged

    def merge(self, stakes: Sequence[Stake]) -> Any:
        return max((stake.value for stake in stakes), key=self.rank, default=self.nothing)

    def covers(self, wider: Any, narrower: Any) -> bool:
        """Whether the first allows all that the second does."""
        return bool(self.rank(wider) >= self.rank(narrower))

    def decides(self, stake: Stake, stakes: Sequence[Stake]) -> bool:
        """Whether no other product beats this one."""
        return not any(
            self.covers(other.value, stake.value) and not self.covers(stake.value, other.value)
            for other in stakes
        )

    def cut(self, merged: Any, limit: Any, sheet: Sheet, standpoint: Standpoint) -> Any:
        return merged if limit is None or self.covers(limit, merged) else limit

    def grants(self, merged: Any) -> bool:
        return bool(merged != self.nothing)

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        """Whether a merged value gives a step, an item or an amount. Raises Invalid."""
        wanted = self.wanted(item, sheet)
        return lambda merged: self.covers(merged, wanted)

    def wanted(self, item: str, sheet: Sheet) -> Any:
        """What is asked for, as a merged value. An amount may be one that could not be stored."""
        return self.lift(self.read(item, sheet), sheet, Standpoint())

    def askable(self, sheet: Sheet) -> list[Askable] | None:
        """What `test` takes; None where that is any amount."""
        return None

    def join(self, key: str, sheets: Sequence[Sheet]) -> Any:
        """The stored value that gives what several products give; failing that, the first's."""
        having = [sheet for sheet in sheets if self.has_say(sheet.value(key), sheet)]
        stakes = [
            Stake(self.lift(s.value(key), s, Standpoint()), s, str(n)) for n, s in enumerate(having)
        ]
        return next((s.sheet.value(key) for s in stakes if self.decides(s, stakes)), None)

    def beyond(self, merged: Any, other: Any) -> Any:
        """What the first has that the second lacks; for a single value, all of it."""
        return merged

    def spell(self, merged: Any, sheet: Sheet) -> Any:
        """As it stands in an active product's JSON."""
        return merged

    @abstractmethod
    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        """In words for a person: one phrase, or one for each member of a list."""
