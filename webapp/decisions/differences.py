"""How two active products differ, on every channel and identification method."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import product as pairs
from typing import Any, NamedTuple

from webapp.catalog.directory import Directory
from webapp.catalog.entities import ACCOUNT_KEY, Product
from webapp.catalog.kinds import Restriction, Scope, SetKind
from webapp.catalog.setting import Setting
from webapp.catalog.settings import SETTINGS
from webapp.resolver import NO_CONTEXT, ActiveProduct, Context
from webapp.text.messages import listed

ACCOUNT = SETTINGS[ACCOUNT_KEY]


class Shift(NamedTuple):
    """One merged value that differs. Owning an account is a shift of the account setting."""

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


def contexts_of(*actives: ActiveProduct | None) -> list[Context]:
    """One context for each case that the limits of these products can tell apart."""
    sources = [
        assigned_product.source
        for active in actives
        if active
        for assigned_product in active.assigned_products
    ]
    products = [source for source in sources if isinstance(source, Product)]
    channels = sorted({channel for each in products for channel in each.channels})
    methods = sorted({method for each in products for method in each.methods})
    return [Context(*pair) for pair in pairs([None, *channels], [None, *methods])]


def shifts(
    old: ActiveProduct | None, new: ActiveProduct | None, keys: Set[str] | None = None
) -> Iterator[Shift]:
    """In one context. None stands for holding nothing at all."""
    sides = (old, new)
    owned = [side.accounts if side else frozenset() for side in sides]
    for moved in owned[0] ^ owned[1]:
        yield Shift(ACCOUNT, None, *(moved if moved in each else None for each in owned))
    places = {
        (each.key, account): each
        for side in sides
        if side
        for each, account in side.settings_in_use(keys)
    }
    for (key, account_id), setting in places.items():
        if account_id and account_id not in owned[0] & owned[1]:
            continue
        was, now = (
            s.value(key, account_id) if s and key in s.settings else setting.kind.empty_value
            for s in sides
        )
        if was != now:
            yield Shift(setting, account_id, was, now)


def is_moot(shift: Shift, active: ActiveProduct) -> bool:
    """Whether it is a restriction on something that this side cannot do anyway."""
    kind = shift.setting.kind
    return isinstance(kind, Restriction) and not active.value(kind.of)


def shifts_anywhere(
    old: ActiveProduct | None, new: ActiveProduct | None, keys: Set[str] | None = None
) -> Iterator[tuple[Shift, list[Context], list[Context]]]:
    """Each shift, with the contexts in which it happens and those in which it does not."""
    contexts = contexts_of(old, new)
    found = defaultdict(list)
    for context in contexts:
        for shift in shifts(old and old.in_context(context), new and new.in_context(context), keys):
            found[shift].append(context)
    for shift, inside in found.items():
        yield shift, inside, [context for context in contexts if context not in inside]


def shift_words(shift: Shift, old: ActiveProduct, new: ActiveProduct) -> Iterator[tuple[bool, str]]:
    """Whether it is a gain, and the words. A list can gain and lose at once."""
    setting, kind = shift.setting, shift.setting.kind
    all_product_values = old.product_values(shift.account_id), new.product_values(shift.account_id)
    label = setting.label + "".join(f" ({n})" for n in new.directory.names([shift.account_id or 0]))
    if is_moot(shift, new):
        return
    if setting is ACCOUNT:
        [name] = (new if shift.new else old).directory.names([shift.new or shift.old])
        yield bool(shift.new), f"{label}: {'now' if shift.new else 'no longer'} {name}"
    elif isinstance(kind, SetKind | Scope):
        # A custom setting may have had other options before.
        removed = old.catalog.settings.get(setting.key, setting).kind.describe(
            kind.difference(shift.old, shift.new), all_product_values[0]
        )
        added = kind.describe(kind.difference(shift.new, shift.old), all_product_values[1])
        if removed:
            yield (
                kind.is_obligation,
                f"{label}: {'now free of' if kind.is_obligation else 'no longer'} "
                f"{listed(removed)}",
            )
        if added:
            yield (
                not kind.is_obligation,
                f"{label}: now {'also ' if shift.old & shift.new else ''}{listed(added)}",
            )
    else:
        was, now = (
            kind.describe(shift.old, all_product_values[0])[0],
            kind.describe(shift.new, all_product_values[1])[0],
        )
        yield not shift.loses, f"{label}: {was} to {now}"


def where_words(inside: Sequence[Context], outside: Sequence[Context], directory: Directory) -> str:
    """Such as " (only with Mobile)". Empty where the context makes no difference."""
    if not outside:
        return ""
    lead, contexts = ("except with", outside) if NO_CONTEXT in inside else ("only with", inside)
    cases = (" and ".join(directory.names(case)) for case in _broadest(contexts))
    return f" ({lead} {' or '.join(cases)})"


def _broadest(contexts: Iterable[Context]) -> list[frozenset[int]]:
    cases = [frozenset(each for each in context if each) for context in contexts]
    return [case for case in cases if not any(other < case for other in cases)]
