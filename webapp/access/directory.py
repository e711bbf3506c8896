"""The members' directory: whom a member finds, and what they learn of groups."""

from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.access.field_search import FieldAccess
from webapp.access.user_search import FieldFilters, first_matching_ids, in_groups
from webapp.access.word_search import WordSearch, field_conditions
from webapp.catalog.caching import cached
from webapp.catalog.entities import ADMINISTRATOR, Group
from webapp.catalog.kinds import ALL_GROUPS
from webapp.models import UserRow
from webapp.users.records import ACTIVE, BLOCKED, STATUSES, User

LISTED_STATUSES = (ACTIVE, BLOCKED)


class DirectoryFilter(NamedTuple):
    text: str = ""
    # None for every group that may be searched.
    group_ids: frozenset[int] | None = None
    fields: FieldFilters = ()

    def first_ids(self, member: Actor, most: int) -> sa.Select[int]:
        access = FieldAccess(member, is_manager=False)
        group_ids = groups_in_scope(member, "search_groups")
        if self.group_ids is not None:
            group_ids &= self.group_ids
        # NOT IN keeps the planner off the unselective status index.
        unlisted = [status for status in STATUSES if status not in LISTED_STATUSES]
        condition = sa.and_(
            in_groups(group_ids),
            UserRow.status.not_in(unlisted),
            *field_conditions(self.fields, access),
        )
        words = WordSearch.by_keywords(self.text, access)
        return first_matching_ids(condition, words, most, may_be_few=bool(self.fields))


@cached
def groups_in_scope(member: Actor, key: str) -> frozenset[int]:
    """The ids of the member and broker groups that a scope setting stands for."""
    scope = member.rights.value(key)
    return frozenset(
        group.id
        for group in member.network.groups
        if not group.is_set
        and group.type != ADMINISTRATOR
        and (ALL_GROUPS in scope or group.id in scope)
    )


def may_view_profile(member: Actor, user: User) -> bool:
    group_ids = groups_in_scope(member, "view_profile_groups")
    return user.status in LISTED_STATUSES and user.group_id in group_ids


def shown_groups(member: Actor, group_id: int) -> list[Group]:
    """A group's set and the group itself, as far as "Group visibility" reveals them."""
    group = member.network.group(group_id)
    shown = []
    if group.set_id and member.has("group_visibility", "group_set"):
        shown.append(member.network.group(group.set_id))
    if member.has("group_visibility", "group"):
        shown.append(group)
    return shown


@cached
def filter_groups(member: Actor) -> dict[int, Group]:
    """The groups and group sets that the directory can be filtered by."""
    return {
        group.id: group
        for group_id in groups_in_scope(member, "search_groups")
        for group in shown_groups(member, group_id)
    }


def searchable_among(member: Actor, group_ids: Iterable[int]) -> frozenset[int]:
    """The groups that the member may search, among these groups and those of these sets."""
    return member.network.expand(group_ids) & groups_in_scope(member, "search_groups")


@cached
def default_group_ids(member: Actor) -> frozenset[int] | None:
    """The groups that a fresh search covers. None if that is every group that may be searched."""
    default = searchable_among(member, groups_in_scope(member, "group_filter_default"))
    is_narrower = default and default != groups_in_scope(member, "search_groups")
    return default if is_narrower else None
