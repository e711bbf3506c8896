"""Two active products side by side, and which is the wider."""

from typing import NamedTuple

from webapp.catalog.kinds import Scope, SetKind
from webapp.decisions.differences import (
    ShiftInContexts,
    context_limit,
    describe_setting,
    is_moot,
    shifts_anywhere,
    with_context_limit,
)
from webapp.resolver import ActiveProduct
from webapp.text.messages import listed

SAME, WIDER, NARROWER, NEITHER = "same", "wider", "narrower", "neither"
_MAX_NAMES = 30


class Contrast(NamedTuple):
    """One setting that differs. For a list, each side shows only what the other lacks."""

    label: str
    first: str
    second: str
    first_has_more: bool
    second_has_more: bool


def compare(first: ActiveProduct, second: ActiveProduct) -> tuple[str, list[Contrast]]:
    """The verdict on the first, over every channel and identification method, and the details."""
    position = {key: index for index, key in enumerate(first.catalog.settings)}
    differences = sorted(
        shifts_anywhere(first, second),
        key=lambda difference: position[difference.shift.setting.key],
    )
    contrasts = [
        _contrast(difference, first)
        for difference in differences
        if _matters(difference, first, second)
    ]
    return _verdict(contrasts), contrasts


def _matters(difference: ShiftInContexts, first: ActiveProduct, second: ActiveProduct) -> bool:
    shift = difference.shift
    return (shift.gains or shift.loses) and any(
        not is_moot(shift, first.in_context(context))
        and not is_moot(shift, second.in_context(context))
        for context in difference.inside
    )


def _contrast(difference: ShiftInContexts, first: ActiveProduct) -> Contrast:
    shift, inside, outside = difference
    kind = shift.setting.kind
    first_value, second_value = shift.old, shift.new
    if isinstance(kind, SetKind | Scope):
        first_value = kind.difference(shift.old, shift.new)
        second_value = kind.difference(shift.new, shift.old)
    product_values = first.product_values(shift.account_id)
    label = describe_setting(shift.setting, shift.account_id, first.directory)
    return Contrast(
        label=with_context_limit(label, context_limit(inside, outside), first.directory),
        first=listed(kind.describe(first_value, product_values), _MAX_NAMES),
        second=listed(kind.describe(second_value, product_values), _MAX_NAMES),
        first_has_more=shift.loses,
        second_has_more=shift.gains,
    )


def _verdict(contrasts: list[Contrast]) -> str:
    second_has_more = any(contrast.second_has_more for contrast in contrasts)
    if any(contrast.first_has_more for contrast in contrasts):
        return NEITHER if second_has_more else WIDER
    return NARROWER if second_has_more else SAME
