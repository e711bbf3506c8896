"""Finding the users for whom a decision would be a grant, without deciding user by user."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import BROKER
from webapp.decisions.fast_lookup import Subject
from webapp.models import UserRow, db, is_in
from webapp.network.cohorts import count_by_cohort
from webapp.resolver import ActiveProduct, Context, Network
from webapp.users.records import ACTIVE, User, after_cursor

# No user has this id, so it stands for any member of a cohort.
_ANY_USER_ID = 0


class Match(NamedTuple):
    cursor: str
    username: str


def allowed_users(
    is_allowed: Callable[[Subject, ActiveProduct], bool],
    network: Network,
    context: Context,
    *,
    asker: Actor | None,
    target: User | None,
    after: str,
    limit: int,
) -> Iterator[Match]:
    """The active users who pass `is_allowed` and whom the asker may ask about, by user name.

    `target` is the user whom the right is over, if any.
    """
    is_candidate = _candidates(asker)
    cohort_ids = []
    broker_conditions = []
    for cohort_id, cohort, _ in count_by_cohort(is_candidate):
        active = network.resolve(cohort, context)
        if is_allowed(Subject(_ANY_USER_ID, ACTIVE, cohort), active):
            cohort_ids.append(cohort_id)
        elif target and active.role == BROKER:
            # A broker's reach is personal, so the target's brokers are checked one by one.
            broker_ids = [
                broker_id
                for broker_id in target.brokers
                if is_allowed(Subject(broker_id, ACTIVE, cohort), active)
            ]
            broker_conditions.append(
                (UserRow.cohort_id == cohort_id) & is_in(UserRow.id, broker_ids)
            )
    is_granted = sa.or_(is_in(UserRow.cohort_id, cohort_ids), *broker_conditions)
    query = sa.select(UserRow.folded_username, UserRow.username).where(
        is_candidate, is_granted, after_cursor(after)
    )
    for cursor, username in db.session.execute(query.order_by(UserRow.sort_key).limit(limit)):
        yield Match(cursor, username)


def _candidates(asker: Actor | None) -> sa.ColumnElement[bool]:
    is_active = UserRow.status == ACTIVE
    if asker is None:
        return is_active
    others = asker.reach.condition() if asker.has("user_view_permissions") else sa.false()
    return is_active & ((UserRow.id == asker.id) | others)
