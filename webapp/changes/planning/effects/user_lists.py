"""The names of the users whom a plan affects, a page at a time."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import sqlalchemy as sa

from webapp.changes.consequences.disposals import blocking_balances
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import Transition, users_in
from webapp.models import UserRow, db

PAGE_SIZE = 100
_MAX_NEW_USERS = 1000


class NamesPage(NamedTuple):
    names: list[str]
    next_start: int | None
    # Whether there are further users, whom the actor may not see.
    is_partly_hidden: bool


def read_usernames(plan: Plan, transitions: Sequence[Transition], start: int) -> NamesPage:
    """Stored users in alphabetical order. Users whom the plan creates follow on the last page."""
    query = (
        sa.select(UserRow.username)
        .where(users_in(transitions, plan.draft), plan.actor.reach.condition())
        .order_by(UserRow.sort_key)
    )
    names = list(db.session.scalars(query.offset(start).limit(PAGE_SIZE + 1)))
    if len(names) > PAGE_SIZE:
        return NamesPage(names[:PAGE_SIZE], start + PAGE_SIZE, is_partly_hidden=False)
    new_ids = (
        user_id
        for transition in transitions
        if transition.before is None
        for user_id in transition.user_ids
    )
    for user_id in islice(new_ids, _MAX_NEW_USERS):
        names.append(plan.draft.users[user_id].subject.username)
    total = sum(transition.users for transition in transitions)
    return NamesPage(names, None, is_partly_hidden=start + len(names) < total)


def read_blocking_balances(plan: Plan, start: int) -> NamesPage:
    """The users whose balances block the plan, each with the amount."""
    balances = blocking_balances(plan.outcome.unsettled, plan.draft, PAGE_SIZE + 1, start)
    names = [str(balance) for balance in balances]
    next_start = start + PAGE_SIZE if len(names) > PAGE_SIZE else None
    return NamesPage(names[:PAGE_SIZE], next_start, is_partly_hidden=not names)
