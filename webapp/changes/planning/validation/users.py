"""What must hold of users after any change, by whichever route it came."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from webapp.catalog.entities import ADMINISTRATOR, PRODUCT_TYPES_OF, Cohort, Group
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.repairs import can_broker
from webapp.changes.planning.transitions import Transition, users_in
from webapp.changes.planning.validation.entities import Errors, assignment_errors
from webapp.changes.planning.validation.names import username_problems
from webapp.changes.problems import Problem
from webapp.changes.wording.differences import heading_of
from webapp.models import UserRow, among
from webapp.resolver import Network
from webapp.text.messages import quoted
from webapp.text.reading import counted
from webapp.users.records import (
    ACTIVE,
    GONE,
    NEXT_STATUSES,
    PENDING,
    PURGED,
    REMOVED,
    User,
    any_user,
)


def user_problems(draft: Draft, transitions: list[Transition]) -> Iterator[Problem]:
    network = draft.network
    users = [edit.after for edit in draft.users.values() if edit.after]
    brokers = draft.find_users(broker for user in users for broker in user.brokers)
    checked: dict[Cohort, list[tuple[str, str]]] = {}
    for edit in draft.users.values():
        errors = [] if draft.is_undo else list(_transition_errors(*edit))
        errors += _promotion_errors(*edit, draft.base, network)
        if edit.after:
            cohort = edit.after.cohort
            if cohort not in checked:
                # That the group is deleted with users in it is told once, of the group.
                is_told = draft.entities.get(cohort.group_id, True) is None
                checked[cohort] = [] if is_told else list(_cohort_errors(cohort, network))
            errors += [*checked[cohort], *_broker_errors(edit.after, brokers, network)]
        for field, message in errors:
            yield Problem(message, edit.subject.id, field, heading_of(edit.subject))
    moved = {each.after for each in transitions if each.is_in_bulk_move and each.after}
    for message in {message for cohort in moved for _, message in _cohort_errors(cohort, network)}:
        yield Problem(message, field="products")
    yield from username_problems(draft)
    yield from _occupied_groups(draft, transitions)
    yield from _last_network_admin(draft, transitions)


def _transition_errors(before: User | None, after: User | None) -> Errors:
    if before is None:
        return
    if after is None:
        if before.status != PENDING:
            yield "status", "Only a pending user can be deleted outright. Remove them instead."
    elif before.status != after.status:
        # A file may purge in one step what a person would first remove.
        is_shortcut = after.status == PURGED and REMOVED in NEXT_STATUSES[before.status]
        if after.status not in NEXT_STATUSES[before.status] and not is_shortcut:
            options = " or ".join(NEXT_STATUSES[before.status])
            hint = f"They can become {options}." if options else "Purging is final."
            yield "status", f"A user who is {before.status} cannot become {after.status}. {hint}"
    elif (
        before.status == PURGED
        and replace(after, cohort=before.cohort, brokers=before.brokers) != before
    ):
        yield "", "A purged user has no personal data, and cannot be given any."


def _promotion_errors(
    before: User | None, after: User | None, old: Network, new: Network
) -> Errors:
    if before and after and before.status in GONE:
        was, now = old.entities.get(before.group_id), new.entities.get(after.group_id)
        if getattr(now, "type", None) == ADMINISTRATOR != getattr(was, "type", None):
            yield "group_id", f"A {before.status} user cannot become an administrator."


def _cohort_errors(cohort: Cohort, network: Network) -> Errors:
    group = network.entities.get(cohort.group_id)
    if not isinstance(group, Group):
        yield "group_id", "Their group no longer exists."
    elif group.is_set:
        yield "group_id", f"{quoted(group.name)} is a group set. Choose one of its groups."
    elif group.type != ADMINISTRATOR:
        yield from assignment_errors(
            cohort.assigned, PRODUCT_TYPES_OF[group.type], f"a {group.type}", network
        )
    elif cohort.products:
        yield "products", "Administrators take no individual products. Share one with their group."


def _broker_errors(user: User, brokers: Mapping[int, User], network: Network) -> Errors:
    group = network.entities.get(user.group_id)
    if user.brokers and isinstance(group, Group) and group.type == ADMINISTRATOR:
        yield "brokers", "An administrator has no brokers."
    if len(set(user.brokers)) < len(user.brokers):
        yield "brokers", "The same broker stands twice."
    for broker_id in user.brokers:
        broker = brokers.get(broker_id)
        if broker_id == user.id:
            yield "brokers", "Nobody can be their own broker."
        elif not can_broker(broker, network):
            name = quoted(broker.username) if broker else "A deleted user"
            yield "brokers", f"{name} is not a current user of a broker group."


def _occupied_groups(draft: Draft, transitions: list[Transition]) -> Iterator[Problem]:
    for before, after in draft.edits():
        if isinstance(before, Group) and after is None:
            users = sum(t.users for t in transitions if t.after and t.after.group_id == before.id)
            if users:
                whom = counted(users, "user") if draft.actor.may_count(before.id) else "users"
                message = (
                    f"It still has {whom}, counting removed ones. Move them to another group first."
                )
                yield Problem(message, before.id, "", heading_of(before))


def _last_network_admin(draft: Draft, transitions: list[Transition]) -> Iterator[Problem]:
    group_id = draft.base.network_admins.id

    def is_one(user: User | None) -> bool:
        return user is not None and user.status == ACTIVE and user.group_id == group_id

    leaving = [
        each
        for each in transitions
        if each.is_in_bulk_move
        and each.before
        and each.after
        and each.before.group_id == group_id != each.after.group_id
    ]
    edits = draft.users.values()
    if any(is_one(edit.after) for edit in edits):
        return
    if not leaving and not any(is_one(edit.before) for edit in edits):
        return
    stays = ~among(UserRow.id, draft.users) & ~users_in(leaving, draft)
    if not any_user(UserRow.group_id == group_id, UserRow.status == ACTIVE, stays):
        yield Problem("One active network administrator must remain. Add another one first.")
