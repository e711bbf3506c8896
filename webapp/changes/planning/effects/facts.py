"""What users gain or lose, as values that can be grouped, compared and hashed."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from webapp.catalog.kinds import ALL_GROUPS, Scope, SetKind
from webapp.catalog.setting import Setting
from webapp.changes.planning.transitions import Transition
from webapp.decisions.differences import ACCOUNT, ContextLimit, Shift
from webapp.resolver import ActiveProduct


class EffectKind(Enum):
    VALUE_CHANGED = auto()
    ACCOUNT_GAINED = auto()
    ACCOUNT_LOST = auto()
    # For a setting whose value is a list.
    MEMBERS_REMOVED = auto()
    MEMBERS_ADDED = auto()
    MEMBERS_ADDED_TO_OTHERS = auto()
    # These three stand for all settings at once, since a line for each would hide the rest.
    NEW_USER = auto()
    DELETED_USER = auto()
    # An administrator's rights over a whole list grow or shrink with that list.
    LISTS_MOVED = auto()


class EffectFact(NamedTuple):
    """One gain or loss. Users with equal facts share a line of the review."""

    kind: EffectKind
    is_gain: bool
    key: str = ""
    account_id: int | None = None
    # For a list, `old` holds only the removed members and `new` only the added ones.
    old: Any = None
    new: Any = None
    contexts: ContextLimit | None = None


NEW_USER = EffectFact(EffectKind.NEW_USER, is_gain=True)
DELETED_USER = EffectFact(EffectKind.DELETED_USER, is_gain=False)
LISTS_MOVED = EffectFact(EffectKind.LISTS_MOVED, is_gain=True)


class Example(NamedTuple):
    """One pair of active products with a fact. It supplies the names and currencies in it."""

    setting: Setting
    old: ActiveProduct
    new: ActiveProduct


@dataclass
class Effect:
    """One gain or loss, and all the users who have it."""

    fact: EffectFact
    # None for the kinds that stand for all settings.
    example: Example | None
    transitions: list[Transition] = field(default_factory=list)
    # How many of those users the actor reaches.
    users: int = 0

    @property
    def is_gain(self) -> bool:
        return self.fact.is_gain

    @property
    def key(self) -> str:
        return self.fact.key

    @cached_property
    def old_names(self) -> list[str]:
        """The old value for a person to read: one phrase, or one for each removed member."""
        assert self.example
        setting, old, _ = self.example
        # A custom setting may have had other options before.
        if self.fact.kind is EffectKind.MEMBERS_REMOVED:
            setting = old.catalog.settings.get(setting.key, setting)
        return setting.kind.describe(self.fact.old, old.product_values(self.fact.account_id))

    @cached_property
    def new_names(self) -> list[str]:
        """The new value for a person to read: one phrase, or one for each added member."""
        assert self.example
        setting, _, new = self.example
        return setting.kind.describe(self.fact.new, new.product_values(self.fact.account_id))

    @property
    def is_void(self) -> bool:
        """Whether none of the added or removed members exists, so that nothing changes."""
        if self.fact.kind is EffectKind.MEMBERS_REMOVED:
            return not self.old_names
        if self.fact.kind in (EffectKind.MEMBERS_ADDED, EffectKind.MEMBERS_ADDED_TO_OTHERS):
            return not self.new_names
        return False


class Audience(NamedTuple):
    """Some users, as far as the actor may count them."""

    users_by_group: dict[int, int]
    goes_beyond_reach: bool


def _as_shown(members: frozenset[Any], hidden_groups: Set[int]) -> frozenset[Any]:
    """Makes lists equal that the actor cannot tell apart, so that they share a line."""
    if ALL_GROUPS in members:
        return frozenset({ALL_GROUPS})
    if members.isdisjoint(hidden_groups):
        return members
    return members.difference(hidden_groups) | {min(hidden_groups)}


def facts_of(shift: Shift, hidden_groups: Set[int]) -> Iterator[EffectFact]:
    """One fact, or two for a list that both gains and loses members."""
    setting, account_id, old, new = shift
    key, kind = setting.key, setting.kind
    if setting is ACCOUNT:
        effect_kind = EffectKind.ACCOUNT_GAINED if new else EffectKind.ACCOUNT_LOST
        yield EffectFact(effect_kind, bool(new), key, old=old, new=new)
    elif isinstance(kind, SetKind | Scope):
        if removed := _as_shown(kind.difference(old, new), hidden_groups):
            is_gain = kind.is_obligation
            yield EffectFact(EffectKind.MEMBERS_REMOVED, is_gain, key, account_id, old=removed)
        if added := _as_shown(kind.difference(new, old), hidden_groups):
            effect_kind = (
                EffectKind.MEMBERS_ADDED_TO_OTHERS if old & new else EffectKind.MEMBERS_ADDED
            )
            yield EffectFact(effect_kind, not kind.is_obligation, key, account_id, new=added)
    else:
        yield EffectFact(EffectKind.VALUE_CHANGED, not shift.loses, key, account_id, old, new)
