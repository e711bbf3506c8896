"""Over which users a broker's or an administrator's rights extend."""

from functools import cached_property

import sqlalchemy as sa

from webapp.catalog.caching import Cache, cached
from webapp.catalog.entities import ADMINISTRATOR, BROKER, Group
from webapp.catalog.kinds import ALL_GROUPS
from webapp.models import UserRow, is_in
from webapp.resolver import ActiveProduct
from webapp.users.records import (
    ACTIVE,
    BLOCKED,
    DISABLED,
    PENDING,
    PURGED,
    REMOVED,
    User,
    brokered_by,
)

# The setting whose level reveals users of a status, and allows giving or lifting it.
SETTING_FOR_STATUS = {
    PENDING: "user_pending",
    DISABLED: "user_disabled",
    REMOVED: "user_removed",
    PURGED: "user_purged",
}


class Reach:
    """A user's reach. `includes` tests one user, and `condition` is the same rule in SQL."""

    def __init__(self, user_id: int | None, rights: ActiveProduct) -> None:
        self.user_id = user_id
        self.rights = rights

    def includes_group(self, group: Group) -> bool:
        """Whether an administrator reaches a group's users; for a set, those of all its groups."""
        if self.rights.role != ADMINISTRATOR:
            return False
        key = "accessible_admin_groups" if group.type == ADMINISTRATOR else "accessible_groups"
        scope = self.rights.value(key)
        if ALL_GROUPS in scope:
            return True
        if not group.is_set:
            return group.id in scope
        groups = self.rights.directory.expand([group.id])
        return bool(groups) and groups <= scope

    @cached_property
    def is_everywhere(self) -> bool:
        scopes = map(self.rights.value, ("accessible_groups", "accessible_admin_groups"))
        return self.rights.role == ADMINISTRATOR and all(ALL_GROUPS in scope for scope in scopes)

    @cached_property
    def statuses(self) -> list[str]:
        shown = [
            status for status, key in SETTING_FOR_STATUS.items() if self.rights.value(key) != "none"
        ]
        return [ACTIVE, BLOCKED, *shown]

    def includes(self, user: User) -> bool:
        if user.status not in self.statuses:
            return False
        if self.rights.role == BROKER:
            is_theirs = user.status != PENDING or user.registered_by == self.user_id
            return is_theirs and self.user_id in user.brokers
        return self.includes_group(self.rights.directory.group(user.group_id))

    def condition(self) -> sa.ColumnElement[bool]:
        hidden = [status for status in SETTING_FOR_STATUS if status not in self.statuses]
        shown = UserRow.status.not_in(hidden) if hidden else sa.true()
        if self.rights.role == BROKER and self.user_id:
            is_theirs = (UserRow.status != PENDING) | (UserRow.registered_by == self.user_id)
            return shown & is_theirs & brokered_by(self.user_id)
        if self.is_everywhere:
            return shown
        return shown & is_in(UserRow.group_id, self.group_ids)

    @property
    def cache(self) -> Cache:
        """The cache of all users with these rights. Store nothing that depends on the user."""
        return self.rights.cache

    @property
    @cached
    def group_ids(self) -> list[int]:
        groups = (group for group in self.rights.directory.groups if not group.is_set)
        return [group.id for group in groups if self.includes_group(group)]
