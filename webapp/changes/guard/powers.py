"""Powers: the settings of administrator products, and the `user_*` ones of broker products."""

from collections.abc import Iterator
from dataclasses import replace

from webapp.catalog.entities import ADMINISTRATOR, BROKER, Assignments, Entity, Group, Item
from webapp.catalog.forms import FORMS
from webapp.catalog.kinds import Scope, SetKind
from webapp.changes.planning.draft import Draft
from webapp.decisions.differences import Shift, contexts_of, shifts
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import listed


def is_power(shift: Shift, role: str) -> bool:
    setting = shift.setting
    if setting.kind.is_obligation:
        return False
    is_brokers = setting.key.startswith("user_") and setting.key in FORMS[BROKER].settings
    return role == ADMINISTRATOR or (role == BROKER and is_brokers)


def baseline(draft: Draft) -> Network:
    """The network before a change, plus what the change creates, granting nothing yet.

    Rights such as "every product" grow by themselves when one is created. Measured from here,
    that growth is nobody's grant, and the actor's own such rights cover the new things.
    """
    created = {e.after.id: _blank(e.after) for e in draft.edits() if e.after and not e.before}
    return Network({**draft.base.entities, **created}, draft.base.moment) if created else draft.base


def _blank(entity: Entity) -> Entity:
    if isinstance(entity, Group):
        return replace(entity, settings={}).with_assignments(Assignments())
    return entity if isinstance(entity, Item) else replace(entity, settings={})


def powers_lacking(
    held: ActiveProduct, old: ActiveProduct | None, new: ActiveProduct
) -> Iterator[str]:
    """The powers gained from `old` to `new` that `held` lacks, on any channel or method."""
    if new.role not in (ADMINISTRATOR, BROKER):
        return
    if old and old.role != new.role:
        # The same key can be a mere member setting in one role and a power in another.
        old = old if new.role == BROKER else None
    for context in contexts_of(held, old, new):
        own = held.in_context(context)
        for shift in shifts(old and old.in_context(context), new.in_context(context)):
            if is_power(shift, new.role) and shift.gains:
                yield from _lacking(shift, own, new)


def _lacking(shift: Shift, own: ActiveProduct, holder: ActiveProduct) -> Iterator[str]:
    setting, kind = shift.setting, shift.setting.kind
    if (
        own.role == ADMINISTRATOR
        and setting.key in FORMS[BROKER].settings
        and setting.key not in own.settings
    ):
        if own.value("user_configuration") != "manage":
            yield f"{setting.label}, which only brokers hold"
        return
    is_comparable = own.role == ADMINISTRATOR or holder.role == BROKER
    has = (
        own.value(setting.key)
        if is_comparable and setting.key in own.settings
        else kind.empty_value
    )
    gained = kind.difference(shift.new, shift.old)
    if not kind.covers(has, gained):
        missing = kind.difference(gained, has) if isinstance(kind, SetKind | Scope) else gained
        yield f"{setting.label} ({listed(kind.describe(missing, holder.product_values()), 3)})"
