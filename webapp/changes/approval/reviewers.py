"""Who could approve a change: those who could make it, did not ask for it and gain nothing."""

from collections.abc import Iterable, Iterator, Set
from copy import copy
from functools import cache

from webapp.access.actor import MANAGE, Actor
from webapp.catalog.entities import ADMINISTRATOR, Cohort, Entity, Product, is_marked
from webapp.changes.approval.independence import is_independent, possible_people
from webapp.changes.approval.marks import marked_ids, moments_of, newly_held
from webapp.changes.guard.checks import plan_refusals
from webapp.changes.guard.powers import baseline
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.plan import Plan
from webapp.decisions.differences import shifts_anywhere
from webapp.models import UserRow, is_in
from webapp.resolver import Network
from webapp.users.records import ACTIVE, User, any_user, users_by_id, users_where


def find_reviewers(plan: Plan, excluded_people: Set[int]) -> list[int]:
    """The ids of those to tell of a proposal. Approving checks all of it again."""

    def may_make(user: User) -> bool:
        as_reviewer = copy(plan)
        as_reviewer.actor = Actor(plan.before, user)
        return not (plan.command.refusal_for(as_reviewer.actor) or plan_refusals(as_reviewer))

    # The administrators of one cohort have the same rights over others.
    verdicts: dict[Cohort | int, bool] = {}
    able = []
    for user in (*_administrators(plan.before), *_brokers_of_all_users(plan)):
        is_administrator = plan.before.group(user.group_id).type == ADMINISTRATOR
        key = user.cohort if is_administrator and user.id not in plan.draft.users else user.id
        if key not in verdicts:
            verdicts[key] = may_make(user)
        if verdicts[key] and is_independent(user.id, excluded_people):
            able.append(user)
    gaining = gaining_ids(plan, able)
    return [user.id for user in able if user.id not in gaining]


def _administrators(network: Network) -> list[User]:
    group_ids = (group.id for group in network.groups if group.type == ADMINISTRATOR)
    # The status is tested here, to keep the planner off the unselective status index.
    users = users_where(is_in(UserRow.group_id, group_ids))
    return [user for user in users if user.status == ACTIVE]


def _brokers_of_all_users(plan: Plan) -> Iterable[User]:
    """A broker can change nothing but their own members."""
    if plan.edits or not plan.user_edits:
        return ()
    brokers = [set(edit.subject.brokers) for edit in plan.user_edits]
    users = users_by_id(set.intersection(*brokers)).values()
    return [user for user in users if user.status == ACTIVE]


def gaining_ids(plan: Plan, users: Iterable[User]) -> set[int]:
    """Those of the users to whom the change gives anything, now or later."""
    # Measured from here, rights over a whole list do not gain by its growth.
    before, marked = baseline(plan.draft), marked_ids(plan.draft)
    return {user.id for user in users if _gains(user, plan, before, marked)}


def _gains(user: User, plan: Plan, before: Network, marked: Set[int]) -> bool:
    draft, old = plan.draft, user.cohort
    new = _cohort_after(user, draft)
    if new is None:
        return False
    if newly_held(draft, marked, old, new):
        return True
    if draft.base.group(old.group_id).builtin or (old == new and not plan.edits):
        return False
    return any(
        shift.gains
        for moment in moments_of(draft, old, new)
        for shift, _, _ in shifts_anywhere(
            before.at(moment).resolve(old), plan.after.at(moment).resolve(new)
        )
    )


def _cohort_after(user: User, draft: Draft) -> Cohort | None:
    if user.id in draft.users:
        after = draft.users[user.id].after
        return after.cohort if after else None
    cohort = user.cohort
    if draft.bulk_move and any_user(UserRow.id == user.id, draft.bulk_condition):
        cohort = draft.after_bulk_move(cohort)
    deleted_ids = cohort.products - draft.network.entities.keys()
    return cohort.with_assignments(cohort.assigned.without(deleted_ids))


def marks_without_approver(plan: Plan) -> Iterator[Entity]:
    """What the change marks although no second person could approve changes to it."""

    @cache
    def others() -> list[Actor]:
        people = possible_people(plan.draft.author)
        stored = (user for user in _administrators(plan.before) if user.id not in plan.draft.users)
        drafted = (edit.after for edit in plan.draft.users.values() if edit.after)
        return [
            Actor(plan.after, user)
            for user in (*stored, *drafted)
            if user.status == ACTIVE
            and plan.after.group(user.group_id).type == ADMINISTRATOR
            and is_independent(user.id, people)
        ]

    # The command line is nobody, so it leaves both sides to be found.
    needed = 1 if plan.draft.author.id else 2
    for before, after in plan.edits:
        if after and is_marked(after) and not (before and is_marked(before)):
            if sum(_may_edit(other, after) for other in others()) < needed:
                yield after


def _may_edit(actor: Actor, marked: Entity) -> bool:
    if isinstance(marked, Product):
        return actor.may_access_product(MANAGE, marked)
    return actor.may_configure_users
