"""The kind whose options stand for groups. A merge is the union of those groups."""

from collections.abc import Callable, Sequence
from typing import Any

from webapp.catalog.entities import ADMINISTRATOR, BROKER, GROUPS, MEMBER
from webapp.catalog.kinds.base import Askable, Choice, Stake, Standpoint
from webapp.catalog.kinds.choice import WordKind
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext

# Placeholders among the group ids of a merged scope. OWN_GROUP occurs only in the active product
# of a group set.
ALL_GROUPS = -1
OWN_GROUP = -2

_ALL_ACCESSIBLE_LABEL = gettext("All accessible groups")


class Scope(WordKind):
    name = "scope"
    nothing: frozenset[int] = frozenset()

    def __init__(
        self, specific: str, all_label: str = _ALL_ACCESSIBLE_LABEL, *, of_admins: bool = False
    ) -> None:
        super().__init__(
            (
                Choice("none", gettext("None")),
                Choice("own_group", gettext("Own group"), (MEMBER, BROKER)),
                Choice("own_group_set", gettext("Own group set"), (MEMBER, BROKER)),
                Choice("specific", gettext("Specific groups")),
                Choice("all", all_label),
            )
        )
        # The key of the setting that lists the specific groups.
        self.specific = specific
        self.of_admins = of_admins

    def to_merged(self, value: Any, sheet: ValueReader, standpoint: Standpoint) -> frozenset[int]:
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

    def limit_to(self, merged: Any, limit: Any, sheet: ValueReader, standpoint: Standpoint) -> Any:
        if ALL_GROUPS in merged:
            return limit
        if ALL_GROUPS in limit:
            return merged
        common = merged & limit
        if (OWN_GROUP in merged) != (OWN_GROUP in limit) and standpoint.set_id:
            # Whichever group of the set is meant, it lies within the whole set.
            other = limit if OWN_GROUP in merged else merged
            if sheet.directory.expand([standpoint.set_id]) <= other:
                common |= {OWN_GROUP}
        return common

    def test(self, item: str, sheet: ValueReader) -> Callable[[Any], bool]:
        group = sheet.directory.group(sheet.directory.lookup(GROUPS, item).id)
        groups = sheet.directory.expand([group.id])
        is_in_range = bool(groups) and (group.type == ADMINISTRATOR) == self.of_admins
        return lambda merged: is_in_range and self.covers(merged, groups)

    def askable(self, sheet: ValueReader) -> list[Askable]:
        return [
            Askable(group.key, group.name, group)
            for group in sheet.directory.groups
            if (group.type == ADMINISTRATOR) == self.of_admins
        ]

    def join(self, key: str, sheets: Sequence[ValueReader]) -> Any:
        chosen = {sheet.value(key) for sheet in sheets}
        widest_first = ("all", "specific", "own_group_set", "own_group")
        return next((word for word in widest_first if word in chosen), None)

    def beyond(self, merged: Any, other: Any) -> Any:
        return self.nothing if ALL_GROUPS in other else merged - other

    def spell(self, merged: Any, sheet: ValueReader) -> Any:
        if ALL_GROUPS in merged:
            return "all"
        own_group = ["own_group"] if OWN_GROUP in merged else []
        return own_group + sheet.directory.keys(merged - {OWN_GROUP})

    def describe(self, merged: Any, sheet: ValueReader) -> list[str]:
        if ALL_GROUPS in merged:
            return [gettext("All groups")]
        names = sheet.directory.names(merged)
        return [gettext("Own group"), *names] if OWN_GROUP in merged else names
