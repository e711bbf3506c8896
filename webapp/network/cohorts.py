"""How cohorts are stored, and how many users each has."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import Assignments, Cohort, Period
from webapp.models import CohortProductRow, CohortRow, ProductRow, UserRow, db, is_in


class CohortCount(NamedTuple):
    cohort_id: int
    cohort: Cohort
    users: int


def signature_of(cohort: Cohort) -> str:
    """Such as `7 12 15:0:1900000000`: the group, then products with any bounds."""
    entries = (
        f"{product_id}:{starts or 0}:{ends or 0}" if starts or ends else str(product_id)
        for product_id, starts, ends in cohort.assigned.entries.values()
    )
    return " ".join([str(cohort.group_id), *entries])


def digest_of(cohort: Cohort) -> str:
    return hashlib.sha256(signature_of(cohort).encode()).hexdigest()[:32]


@lru_cache(32_768)
def cohort_from(signature: str) -> Cohort:
    group_id, *entries = signature.split()
    parts = ([int(number) for number in entry.split(":")] for entry in entries)
    periods = (
        Period(product_id, *(bound or None for bound in bounds)) for product_id, *bounds in parts
    )
    return Cohort(int(group_id), *Assignments.of(periods))


def count_by_cohort(*conditions: sa.ColumnElement[bool]) -> list[CohortCount]:
    """The users that meet some conditions, counted by cohort."""
    return [CohortCount(*row) for row in iter_counts_by_cohort(*conditions)]


def iter_counts_by_cohort(*conditions: sa.ColumnElement[bool]) -> Iterator[tuple[int, Cohort, int]]:
    """The counts one by one, since a list of many thousands sets off a full garbage collection."""
    counts = (
        sa.select(UserRow.cohort_id, sa.func.count().label("users"))
        .where(*conditions)
        .group_by(UserRow.cohort_id)
        .subquery()
    )
    query = sa.select(CohortRow.id, CohortRow.signature, counts.c.users).join(
        counts, counts.c.cohort_id == CohortRow.id
    )
    for rows in db.session.connection().execute(query).partitions(200):
        for cohort_id, signature, users in rows:
            yield cohort_id, cohort_from(signature), users


def holds_individually(product_id: int) -> sa.ColumnElement[bool]:
    cohorts = sa.select(CohortProductRow.cohort_id).where(CohortProductRow.product_id == product_id)
    return UserRow.cohort_id.in_(cohorts)


def holds_any_individually() -> sa.ColumnElement[bool]:
    return UserRow.cohort_id.in_(sa.select(CohortProductRow.cohort_id))


def individually_assigned(*conditions: sa.ColumnElement[bool]) -> set[int]:
    """The products that some user, among those who meet the conditions, holds individually."""
    held = sa.exists().where(UserRow.cohort_id == CohortProductRow.cohort_id, *conditions)
    return set(db.session.scalars(sa.select(CohortProductRow.product_id).where(held).distinct()))


def group_sizes(group_ids: Iterable[int], statuses: Iterable[str]) -> dict[int, int]:
    sizes = dict.fromkeys(group_ids, 0)
    # Counting per cohort lets the database use the index on cohort and status.
    in_cohort = sa.select(sa.func.count()).where(
        UserRow.cohort_id == CohortRow.id, UserRow.status.in_(statuses)
    )
    query = sa.select(CohortRow.group_id, sa.func.sum(in_cohort.scalar_subquery()))
    rows = db.session.execute(
        query.where(is_in(CohortRow.group_id, sizes)).group_by(CohortRow.group_id)
    )
    return sizes | {group_id: int(users) for group_id, users in rows}


def assigned_outside_groups(group_ids: Iterable[int]) -> set[int]:
    """The products that are assigned individually to a user outside these groups."""
    # Every stored cohort has a user, so the users table need not be read.
    outside = (
        sa.select(CohortRow.id)
        .join(CohortProductRow)
        .where(CohortProductRow.product_id == ProductRow.id, ~is_in(CohortRow.group_id, group_ids))
    )
    return set(
        db.session.scalars(
            sa.select(ProductRow.id).where(outside.limit(1).scalar_subquery().is_not(None))
        )
    )


def groups_holding_individually(product_ids: Iterable[int]) -> set[int]:
    """The groups in which some user holds one of the products individually."""
    query = sa.select(CohortRow.group_id).where(_is_used_and_holds(product_ids)).distinct()
    return set(db.session.scalars(query))


def cohorts_holding_individually(product_ids: Iterable[int]) -> Iterator[tuple[int, Cohort]]:
    """The cohorts with users that hold one of the products individually, and their ids."""
    query = sa.select(CohortRow.id, CohortRow.signature).where(_is_used_and_holds(product_ids))
    for cohort_id, signature in db.session.connection().execute(query):
        yield cohort_id, cohort_from(signature)


def _is_used_and_holds(product_ids: Iterable[int]) -> sa.ColumnElement[bool]:
    holding = sa.select(CohortProductRow.cohort_id).where(
        is_in(CohortProductRow.product_id, product_ids)
    )
    return CohortRow.id.in_(holding) & sa.exists().where(UserRow.cohort_id == CohortRow.id)
