"""The kind whose words stand for groups. Scopes are not a ladder: their groups add up."""

from collections.abc import Callable, Sequence
from typing import Any

from webapp.catalog.kinds.base import Askable, Choice, Stake, Standpoint
from webapp.catalog.kinds.words import WordKind
from webapp.catalog.sheet import Sheet
from webapp.catalog.things import ADMINISTRATOR, BROKER, GROUPS, MEMBER

# Stand-ins among the group ids of a merged scope. OWN_GROUP occurs only for a group set.
ALL_GROUPS = -1
OWN_GROUP = -2


class Scope(WordKind):
    name = "scope"
    nothing: frozenset[int] = frozenset()

    def __init__(
        self, specific: str, all_label: str = "All accessible groups", *, of_admins: bool = False
    ) -> None:
        super().__init__(
            (
                Choice("none", "None"),
                Choice("own_group", "Own group", (MEMBER, BROKER)),
                Choice("own_group_set", "Own group set", (MEMBER, BROKER)),
                Choice("specific", "Specific groups"),
                Choice("all", all_label),
            )
        )
        self.specific, self.of_admins = specific, of_admins

    def lift(self, value: Any, sheet: Sheet, standpoint: Standpoint) -> frozenset[int]:
        if value == "all":
            return frozenset({ALL_GROUPS})
        if value == "specific":
            return sheet.directory.expand(sheet.value(self.specific) or ())
        if value == "own_group_set" and standpoint.set_id:
            return sheet.directory.expand([standpoint.set_id])
        if value in ("own_group", "own_group_set"):
            return frozenset({standpoint.group_id or OWN_GROUP})
        return self.nothing

    def merge(self, stakes: Sequence[Stake]) -> frozenset[int]:
        groups = self.nothing.union(*(stake.value for stake in stakes))
        return frozenset({ALL_GROUPS}) if ALL_GROUPS in groups else groups

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(ALL_GROUPS in wider or wider >= narrower)

    def cut(self, merged: Any, limit: Any, sheet: Sheet, standpoint: Standpoint) -> Any:
        if ALL_GROUPS in merged | limit:
            return limit if ALL_GROUPS in merged else merged
        common = merged & limit
        if OWN_GROUP in merged ^ limit and standpoint.set_id:
            # Whichever group of the set is meant, it lies within the whole set.
            other = limit if OWN_GROUP in merged else merged
            if sheet.directory.expand([standpoint.set_id]) <= other:
                common |= {OWN_GROUP}
        return common

    def test(self, item: str, sheet: Sheet) -> Callable[[Any], bool]:
        group = sheet.directory.group(sheet.directory.lookup(GROUPS, item).id)
        groups = sheet.directory.expand([group.id])
        is_in_range = bool(groups) and (group.type == ADMINISTRATOR) == self.of_admins
        return lambda merged: is_in_range and self.covers(merged, groups)

    def askable(self, sheet: Sheet) -> list[Askable]:
        groups = (g for g in sheet.directory.groups if (g.type == ADMINISTRATOR) == self.of_admins)
        return [Askable(group.key, group.name, group) for group in groups]

    def join(self, key: str, sheets: Sequence[Sheet]) -> Any:
        words = [sheet.value(key) for sheet in sheets]
        return next(
            (word for word in ("all", "specific", "own_group_set", "own_group") if word in words),
            None,
        )

    def beyond(self, merged: Any, other: Any) -> Any:
        return self.nothing if ALL_GROUPS in other else merged - other

    def spell(self, merged: Any, sheet: Sheet) -> Any:
        if ALL_GROUPS in merged:
            return "all"
        own = ["own_group"] if OWN_GROUP in merged else []
        return own + sheet.directory.keys(merged - {OWN_GROUP})

    def describe(self, merged: Any, sheet: Sheet) -> list[str]:
        if ALL_GROUPS in merged:
            return ["All groups"]
        return (["Own group"] if OWN_GROUP in merged else []) + sheet.directory.names(merged)
