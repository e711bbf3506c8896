"""Each process's copy of the population, kept current through a short log of changed cohorts."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import sqlalchemy as sa
from flask import current_app

from webapp.garbage import collecting_garbage_rarely
from webapp.models import CohortRow, CohortUpdateRow, UserRow, db, is_in
from webapp.network.cohorts import digest_of_signature
from webapp.network.population import CohortUsers, Population
from webapp.network.snapshot import STAMP

POPULATION_KEY = "grantbook.population"
# A process that is more cohorts behind than this counts everyone again.
MAX_UPDATED_COHORTS = 5000


class _Copy(NamedTuple):
    revision: int
    stamp: str
    population: Population


def current_population() -> Population:
    """The population as this transaction sees it."""
    copy: _Copy | None = current_app.extensions.get(POPULATION_KEY)
    copy = (copy and _updated(copy)) or _loaded()
    current_app.extensions[POPULATION_KEY] = copy
    return copy.population


@collecting_garbage_rarely()
def population_where(*conditions: sa.ColumnElement[bool]) -> Population:
    """A population of only some users, such as a broker's members. It is not kept."""
    return Population().with_cohorts(_count(*conditions))


def _loaded() -> _Copy:
    revision, stamp = _latest()
    return _Copy(revision, stamp, population_where())


def _latest() -> tuple[int, str]:
    query = sa.select(CohortUpdateRow.revision, CohortUpdateRow.stamp)
    latest = db.session.execute(query.order_by(CohortUpdateRow.revision.desc()).limit(1)).first()
    # No user has changed since the log began. A restore gives the network another stamp.
    return (
        (latest.revision, latest.stamp) if latest else (0, db.session.execute(STAMP).scalar_one())
    )


def _updated(copy: _Copy) -> _Copy | None:
    """None if the log does not lead from the copy to the present."""
    query = sa.select(CohortUpdateRow.__table__).where(CohortUpdateRow.revision >= copy.revision)
    updates = db.session.execute(query.order_by(CohortUpdateRow.revision)).all()
    if not updates:
        return copy if _latest() == copy[:2] else None
    # After a rollback or a restore, the same revision has another stamp.
    if (updates[0].revision, updates[0].stamp) != copy[:2]:
        return None
    if len(updates) == 1:
        return copy
    if any(update.signatures is None for update in updates[1:]):
        return None
    signatures = {signature for update in updates[1:] for signature in update.signatures}
    population = copy.population
    emptied = len(population.signatures) - population.headcount().everyone.bit_count()
    if max(len(signatures), emptied - len(population.signatures) // 2) > MAX_UPDATED_COHORTS:
        return None
    cohort_ids = sa.select(CohortRow.id).where(
        is_in(CohortRow.digest, map(digest_of_signature, signatures))
    )
    counted = {each.signature: each for each in _count(UserRow.cohort_id.in_(cohort_ids))}
    cohorts = (counted.get(each) or CohortUsers(0, each, {}) for each in sorted(signatures))
    return _Copy(updates[-1].revision, updates[-1].stamp, population.with_cohorts(cohorts))


def _count(*conditions: sa.ColumnElement[bool]) -> Iterator[CohortUsers]:
    counts = (
        sa.select(UserRow.cohort_id, UserRow.status, sa.func.count().label("users"))
        .where(*conditions)
        .group_by(UserRow.cohort_id, UserRow.status)
        .subquery()
    )
    query = sa.select(CohortRow.id, CohortRow.signature, counts.c.status, counts.c.users).join(
        counts, counts.c.cohort_id == CohortRow.id
    )
    users: dict[tuple[int, str], dict[str, int]] = defaultdict(dict)
    for cohort_id, signature, status, count in db.session.connection().execute(query).all():
        users[cohort_id, signature][status] = count
    return (CohortUsers(*cohort, by_status) for cohort, by_status in users.items())
