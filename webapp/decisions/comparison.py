"""Two active products side by side, and which is the wider."""

from typing import NamedTuple

from webapp.catalog.kinds import Scope, SetKind
from webapp.decisions.differences import is_moot, shifts_anywhere, where_words
from webapp.resolver import ActiveProduct
from webapp.text.messages import listed

SAME, WIDER, NARROWER, NEITHER = "same", "wider", "narrower", "neither"
_MOST_NAMES = 30


class Contrast(NamedTuple):
    label: str
    first: str
    second: str
    first_has_more: bool
    second_has_more: bool


def compare(first: ActiveProduct, second: ActiveProduct) -> tuple[str, list[Contrast]]:
    """The verdict is about the first, over every channel and identification method."""
    order = {key: place for place, key in enumerate(first.catalog.settings)}
    lines = []
    for shift, inside, outside in sorted(
        shifts_anywhere(first, second), key=lambda each: order[each[0].setting.key]
    ):
        kind, product_values = shift.setting.kind, first.product_values(shift.account_id)
        values = [shift.old, shift.new]
        if isinstance(kind, SetKind | Scope):
            values = [kind.difference(shift.old, shift.new), kind.difference(shift.new, shift.old)]
        words = [listed(kind.describe(value, product_values), _MOST_NAMES) for value in values]
        label = shift.setting.label + "".join(
            f" ({name})" for name in first.directory.names([shift.account_id or 0])
        )
        counts = not all(
            any(is_moot(shift, side.in_context(each)) for side in (first, second))
            for each in inside
        )
        if counts and (shift.gains or shift.loses):
            lines.append(
                Contrast(
                    label + where_words(inside, outside, first.directory),
                    words[0],
                    words[1],
                    shift.loses,
                    shift.gains,
                )
            )
    has_more = (
        any(line.first_has_more for line in lines),
        any(line.second_has_more for line in lines),
    )
    return {(False, False): SAME, (True, False): WIDER, (False, True): NARROWER}.get(
        has_more, NEITHER
    ), lines
