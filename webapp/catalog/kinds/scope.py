"""The kind whose options stand for groups. A merge is the union of those groups."""

from collections.abc import Callable, Sequence
from typing import Any

from webapp.catalog.entities import ADMINISTRATOR, BROKER, GROUPS, MEMBER
from webapp.catalog.kinds.base import Askable, Choice, Contribution, OwnGroup, StoredItem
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
    empty_value: frozenset[int] = frozenset()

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

    @property
    def option_words(self) -> list[str]:
        # Only administrators have a scope of administrator groups.
        options = self.options[1:]
        return [
            option.word for option in options if ADMINISTRATOR in option.types or not self.of_admins
        ]

    def to_merged(
        self, value: Any, product_values: ValueReader, own_group: OwnGroup
    ) -> frozenset[int]:
        if value == "all":
            return frozenset({ALL_GROUPS})
        if value == "specific":
            return product_values.directory.expand(product_values.value(self.specific) or ())
        if value == "own_group_set" and own_group.set_id:
            return product_values.directory.expand([own_group.set_id])
        if value in ("own_group", "own_group_set"):
            return frozenset({own_group.group_id or OWN_GROUP})
        return self.empty_value

    def merge(self, contributions: Sequence[Contribution]) -> frozenset[int]:
        groups = self.empty_value.union(*(contribution.value for contribution in contributions))
        return frozenset({ALL_GROUPS}) if ALL_GROUPS in groups else groups

    def covers(self, wider: Any, narrower: Any) -> bool:
        return bool(ALL_GROUPS in wider or wider >= narrower)

    def limit_to(
        self, merged: Any, limit: Any, product_values: ValueReader, own_group: OwnGroup
    ) -> Any:
        if ALL_GROUPS in merged:
            return limit
        if ALL_GROUPS in limit:
            return merged
        common = merged & limit
        if (OWN_GROUP in merged) != (OWN_GROUP in limit) and own_group.set_id:
            # Whichever group of the set is meant, it lies within the whole set.
            other = limit if OWN_GROUP in merged else merged
            if product_values.directory.expand([own_group.set_id]) <= other:
                common |= {OWN_GROUP}
        return common

    def predicate_for(self, item: str, product_values: ValueReader) -> Callable[[Any], bool]:
        group = product_values.directory.group(product_values.directory.lookup(GROUPS, item).id)
        groups = product_values.directory.expand([group.id])
        is_in_range = bool(groups) and (group.type == ADMINISTRATOR) == self.of_admins
        return lambda merged: is_in_range and self.covers(merged, groups)

    def stored_item(self, item: str, product_values: ValueReader) -> StoredItem:
        return StoredItem((product_values.directory.lookup(GROUPS, item).id,))

    def askable(self, product_values: ValueReader) -> list[Askable]:
        return [
            Askable(group.key, group.name, group)
            for group in product_values.directory.groups
            if (group.type == ADMINISTRATOR) == self.of_admins
        ]

    def combine_stored(self, key: str, all_product_values: Sequence[ValueReader]) -> Any:
        chosen = {product_values.value(key) for product_values in all_product_values}
        widest_first = ("all", "specific", "own_group_set", "own_group")
        return next((word for word in widest_first if word in chosen), None)

    def difference(self, merged: Any, other: Any) -> Any:
        return self.empty_value if ALL_GROUPS in other else merged - other

    def to_json(self, merged: Any, product_values: ValueReader) -> Any:
        if ALL_GROUPS in merged:
            return "all"
        own_group = ["own_group"] if OWN_GROUP in merged else []
        return own_group + product_values.directory.keys(merged - {OWN_GROUP})

    def describe(self, merged: Any, product_values: ValueReader) -> list[str]:
        if ALL_GROUPS in merged:
            return [gettext("All groups")]
        names = product_values.directory.names(merged)
        return [gettext("Own group"), *names] if OWN_GROUP in merged else names
