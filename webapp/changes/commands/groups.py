"""Commands for groups and group sets."""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from webapp.access.actor import Actor
from webapp.catalog.entities import (
    ADMINISTRATOR,
    DEFAULT_INITIAL_STATUS,
    GROUP_SET,
    INITIAL_STATUSES,
    MEMBER,
    ROLES,
    Group,
    Period,
)
from webapp.changes.commands.assignments import assignments_of
from webapp.changes.commands.base import Command, given, one_of
from webapp.changes.commands.settings import with_own_id
from webapp.changes.planning.bulk_moves import BulkMove, ChangeGroup, UserSelection
from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Problem, Refused
from webapp.changes.wording.differences import heading_of
from webapp.models import UserRow
from webapp.text.messages import gettext
from webapp.users.records import REMOVED_STATUSES, any_user

InitialStatus = Annotated[str, one_of(INITIAL_STATUSES)]


class CreateGroup(Command):
    key: str
    name: str
    group_type: Annotated[str, one_of((*ROLES, GROUP_SET))] = MEMBER
    set_id: int | None = None
    products: tuple[Period, ...] = ()
    settings: dict[str, Any] = Field(default_factory=dict)
    initial_status: InitialStatus = DEFAULT_INITIAL_STATUS
    needs_approval: bool = False

    def edit(self, draft: Draft) -> None:
        group_id = draft.new_id()
        group = Group(
            group_id,
            self.key,
            self.name,
            self.group_type,
            self.set_id and draft.group(self.set_id).id,
            settings=with_own_id(self.settings, group_id),
            initial_status=self.initial_status,
            needs_approval=self.needs_approval,
        )
        draft.put(group.with_assignments(assignments_of(self.products, draft)))


class UpdateGroup(Command):
    group_id: int
    revision: int
    # Always given, since None means that it is in no set.
    set_id: int | None
    key: str | None = None
    name: str | None = None
    products: tuple[Period, ...] | None = None
    settings: dict[str, Any] | None = None
    initial_status: InitialStatus | None = None
    needs_approval: bool | None = None

    def edit(self, draft: Draft) -> None:
        group = draft.group(self.group_id, self.revision)
        if self.products is not None:
            group = group.with_assignments(assignments_of(self.products, draft))
        set_id = self.set_id and draft.group(self.set_id).id
        values = given(
            key=self.key,
            name=self.name,
            settings=self.settings,
            initial_status=self.initial_status,
            needs_approval=self.needs_approval,
        )
        draft.put(replace(group, set_id=set_id, **values))


class DeleteGroup(Command):
    group_id: int
    revision: int | None = None
    # Removed and purged users stay on record, so they need another group.
    move_removed_users_to: int | None = None

    def edit(self, draft: Draft) -> None:
        group = draft.group(self.group_id, self.revision)
        if has_movable_removed_users(group, draft.actor):
            self._move_removed_users(group, draft)
        draft.delete(group)

    def _move_removed_users(self, group: Group, draft: Draft) -> None:
        def refused(message: str) -> Refused:
            return Refused([Problem(message, group.id, "move_removed_users_to", heading_of(group))])

        if not self.move_removed_users_to:
            raise refused(
                gettext(
                    "Only removed or purged users are left in it. Name a group for them in "
                    "move_removed_users_to, and they are moved there as it is deleted."
                )
            )
        target = draft.group(self.move_removed_users_to)
        if not can_take_removed_users(target, group):
            raise refused(
                gettext(
                    "Choose another group for the removed users. It cannot be a group set, and "
                    "only former administrators can go to an administrator group."
                )
            )
        users = UserSelection(in_groups=frozenset({group.id}), removed_users="only")
        draft.move_in_bulk(BulkMove(users, ChangeGroup(target.id)))
        draft.side_effects.append(
            gettext(
                "Its removed users move to {group}. They stay removed, and are allowed nothing.",
                group=target.name,
            )
        )


def has_movable_removed_users(group: Group, actor: Actor) -> bool:
    """Whether it has users, and all of them are removed or purged and within the actor's reach."""
    in_group = UserRow.group_id == group.id
    is_movable = UserRow.status.in_(REMOVED_STATUSES) & actor.reach.condition()
    return not group.builtin and any_user(in_group) and not any_user(in_group, ~is_movable)


def can_take_removed_users(target: Group, group: Group) -> bool:
    if target.is_set or target.id == group.id:
        return False
    return target.type != ADMINISTRATOR or group.type == ADMINISTRATOR
