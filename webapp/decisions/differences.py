"""How two active products differ, on every channel and identification method."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import product as cartesian_product
from typing import Any, NamedTuple

from webapp.catalog.directory import Directory
from webapp.catalog.entities import ACCOUNT_KEY, Product
from webapp.catalog.kinds import Restriction
from webapp.catalog.setting import Setting
from webapp.catalog.settings import SETTINGS
from webapp.resolver import NO_CONTEXT, ActiveProduct, Context
from webapp.text.messages import gettext

ACCOUNT = SETTINGS[ACCOUNT_KEY]


class Shift(NamedTuple):
    """One merged value that differs. Gaining or losing an account shifts the account setting."""

    setting: Setting
    account_id: int | None
    old: Any
    new: Any

    @property
    def gains(self) -> bool:
        return not self.setting.kind.covers(self.old, self.new)

    @property
    def loses(self) -> bool:
        return not self.setting.kind.covers(self.new, self.old)


class ShiftInContexts(NamedTuple):
    shift: Shift
    # The contexts in which the shift happens, and those in which it does not.
    inside: list[Context]
    outside: list[Context]


class ContextLimit(NamedTuple):
    """The channels and identification methods with which alone something holds."""

    # If true, it holds everywhere except in these cases.
    is_exception: bool
    # Each case holds the id of a channel, of a method, or both.
    cases: tuple[frozenset[int], ...]


def contexts_of(*active_products: ActiveProduct | None) -> list[Context]:
    """One context for each case that the limits of these products can tell apart."""
    products = [
        assigned.source
        for active in active_products
        if active
        for assigned in active.assigned_products
        if isinstance(assigned.source, Product)
    ]
    channels = sorted({channel for product in products for channel in product.channels})
    methods = sorted({method for product in products for method in product.methods})
    return [Context(*pair) for pair in cartesian_product([None, *channels], [None, *methods])]


def shifts(
    old: ActiveProduct | None, new: ActiveProduct | None, keys: Set[str] | None = None
) -> Iterator[Shift]:
    """The values that differ in one context. None stands for having no products at all."""
    old_accounts = old.accounts if old else frozenset()
    new_accounts = new.accounts if new else frozenset()
    for lost_id in old_accounts - new_accounts:
        yield Shift(ACCOUNT, None, lost_id, None)
    for gained_id in new_accounts - old_accounts:
        yield Shift(ACCOUNT, None, None, gained_id)
    kept_accounts = old_accounts & new_accounts
    settings = {
        (setting.key, account_id): setting
        for active in (old, new)
        if active
        for setting, account_id in active.settings_in_use(keys)
    }
    for (key, account_id), setting in settings.items():
        if account_id and account_id not in kept_accounts:
            continue
        old_value = new_value = setting.kind.empty_value
        if old and key in old.settings:
            old_value = old.value(key, account_id)
        if new and key in new.settings:
            new_value = new.value(key, account_id)
        if old_value != new_value:
            yield Shift(setting, account_id, old_value, new_value)


def is_moot(shift: Shift, active: ActiveProduct) -> bool:
    """Whether the shift restricts something that the active product does not allow anyway."""
    kind = shift.setting.kind
    return isinstance(kind, Restriction) and not active.value(kind.of)


def shifts_anywhere(
    old: ActiveProduct | None, new: ActiveProduct | None, keys: Set[str] | None = None
) -> Iterator[ShiftInContexts]:
    """The values that differ in at least one context."""
    contexts = contexts_of(old, new)
    contexts_by_shift = defaultdict(list)
    for context in contexts:
        for shift in shifts(old and old.in_context(context), new and new.in_context(context), keys):
            contexts_by_shift[shift].append(context)
    for shift, inside in contexts_by_shift.items():
        outside = [context for context in contexts if context not in inside]
        yield ShiftInContexts(shift, inside, outside)


def context_limit(inside: Sequence[Context], outside: Sequence[Context]) -> ContextLimit | None:
    """None where the context makes no difference."""
    if not outside:
        return None
    is_exception = NO_CONTEXT in inside
    return ContextLimit(is_exception, _broadest_cases(outside if is_exception else inside))


def _broadest_cases(contexts: Iterable[Context]) -> tuple[frozenset[int], ...]:
    cases = [frozenset(filter(None, context)) for context in contexts]
    return tuple(case for case in cases if not any(other < case for other in cases))


def describe_setting(setting: Setting, account_id: int | None, directory: Directory) -> str:
    """The setting's label, with the name of the account type if it is set per account."""
    names = directory.names([account_id]) if account_id else []
    if not names:
        return setting.label
    return gettext("{setting} ({account})", setting=setting.label, account=names[0])


def with_context_limit(text: str, limit: ContextLimit | None, directory: Directory) -> str:
    """Such as "Publish ads: Yes (only with Mobile)"."""
    if limit is None:
        return text
    cases, *others = (_describe_case(case, directory) for case in limit.cases)
    for other in others:
        cases = gettext("{first} or {second}", first=cases, second=other)
    if limit.is_exception:
        return gettext("{text} (except with {contexts})", text=text, contexts=cases)
    return gettext("{text} (only with {contexts})", text=text, contexts=cases)


def _describe_case(case: frozenset[int], directory: Directory) -> str:
    names = directory.names(case)
    if len(names) == 2:
        return gettext("{first} and {second}", first=names[0], second=names[1])
    return names[0] if names else ""
