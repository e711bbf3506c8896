"""How many users within an actor's reach hold each product, by any route."""

from collections import Counter
from collections.abc import Iterable

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import Cohort
from webapp.models import CohortRow, UserRow, db
from webapp.network.cohorts import cohort_from, iter_counts_by_cohort
from webapp.resolver import Network
from webapp.users.records import REMOVED_STATUSES

# Up to this many users are counted while a page waits.
MAX_QUICK_USERS = 1000


def count_holders(product_ids: Iterable[int], actor: Actor) -> Counter[int]:
    """The number of holders by product id, in one query."""
    counts = iter_counts_by_cohort(_may_hold(actor))
    return _by_product(((cohort, users) for _, cohort, users in counts), product_ids, actor.network)


def count_holders_if_few(product_ids: Iterable[int], actor: Actor) -> Counter[int] | None:
    """Like `count_holders`, but gives up with None on finding more than MAX_QUICK_USERS users."""
    users = (
        sa.select(UserRow.cohort_id).where(_may_hold(actor)).limit(MAX_QUICK_USERS + 1).subquery()
    )
    query = (
        sa.select(CohortRow.signature, sa.func.count())
        .join(users, users.c.cohort_id == CohortRow.id)
        .group_by(CohortRow.id)
    )
    rows = db.session.execute(query).all()
    if sum(count for _, count in rows) > MAX_QUICK_USERS:
        return None
    counts = ((cohort_from(signature), count) for signature, count in rows)
    return _by_product(counts, product_ids, actor.network)


def _may_hold(actor: Actor) -> sa.ColumnElement[bool]:
    """A removed user holds nothing."""
    return actor.reach.condition() & UserRow.status.not_in(REMOVED_STATUSES)


def _by_product(
    counts: Iterable[tuple[Cohort, int]], product_ids: Iterable[int], network: Network
) -> Counter[int]:
    # Cohorts that differ only in other products are resolved once.
    wanted = frozenset(product_ids)
    by_cohort: Counter[Cohort] = Counter()
    for cohort, users in counts:
        by_cohort[cohort.only(wanted)] += users
    holders: Counter[int] = Counter()
    for cohort, users in by_cohort.items():
        for assigned in network.resolve(cohort).assigned_products:
            if assigned.source.id in wanted:
                holders[assigned.source.id] += users
    return holders
