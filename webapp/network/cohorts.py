"""How cohorts are stored, and how many users each has."""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.catalog.directory import Directory
from webapp.catalog.entities import ADMINISTRATOR, Cohort, Period
from webapp.models import (
    CohortDirectoryGroupRow,
    CohortProductRow,
    CohortRow,
    ProductRow,
    UserRow,
    db,
    is_in,
)

# Shared, since there can be tens of thousands of cohorts and most of their sets are empty.
_NONE: frozenset[Any] = frozenset()


class CohortCount(NamedTuple):
    cohort_id: int
    cohort: Cohort
    users: int


def signature_of(cohort: Cohort) -> str:
    """Such as `7 12 15:0:1900000000 d31 h8`.

    The group comes first, then products with any bounds, directory groups, and any home group.
    """
    entries = (
        f"{product_id}:{starts or 0}:{ends or 0}" if starts or ends else str(product_id)
        for product_id, starts, ends in cohort.assigned.entries.values()
    )
    directory_groups = (f"d{group_id}" for group_id in sorted(cohort.directory_groups))
    home = [f"h{cohort.home_group_id}"] if cohort.home_group_id else []
    return " ".join([str(cohort.group_id), *entries, *directory_groups, *home])


def digest_of(cohort: Cohort) -> str:
    return digest_of_signature(signature_of(cohort))


def digest_of_signature(signature: str) -> str:
    return hashlib.sha256(signature.encode()).hexdigest()[:32]


def signature_parts(signature: str) -> tuple[int, list[int], list[Period], list[int], int | None]:
    """The fields of its cohort, with lists for the sets, which cost more to make."""
    group_id, *entries = signature.split()
    products, periods, directory_groups = [], [], []
    home_group_id = None
    for entry in entries:
        if entry.isdecimal():
            products.append(int(entry))
        elif entry[0] == "d":
            directory_groups.append(int(entry[1:]))
        elif entry[0] == "h":
            home_group_id = int(entry[1:])
        else:
            product_id, starts, ends = map(int, entry.split(":"))
            products.append(product_id)
            periods.append(Period(product_id, starts or None, ends or None))
    return int(group_id), products, periods, directory_groups, home_group_id


def parse_signature(signature: str) -> Cohort:
    group_id, products, periods, directory_groups, home_group_id = signature_parts(signature)
    return Cohort(
        group_id,
        frozenset(products),
        frozenset(periods) if periods else _NONE,
        frozenset(directory_groups) if directory_groups else _NONE,
        home_group_id,
    )


cohort_from = lru_cache(32_768)(parse_signature)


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


def users_by_cohort_id(*conditions: sa.ColumnElement[bool]) -> dict[int, int]:
    """Unlike `count_by_cohort`, it does not read the cohorts."""
    query = sa.select(UserRow.cohort_id, sa.func.count()).where(*conditions)
    return dict(db.session.connection().execute(query.group_by(UserRow.cohort_id)).all())


def cohorts_by_id(cohort_ids: Iterable[int]) -> dict[int, Cohort]:
    query = sa.select(CohortRow.id, CohortRow.signature).where(is_in(CohortRow.id, cohort_ids))
    rows = db.session.execute(query.order_by(CohortRow.id))
    return {cohort_id: cohort_from(signature) for cohort_id, signature in rows}


def holds_individually(product_id: int) -> sa.ColumnElement[bool]:
    cohorts = sa.select(CohortProductRow.cohort_id).where(CohortProductRow.product_id == product_id)
    return UserRow.cohort_id.in_(cohorts)


def in_directory_groups(directory_group_ids: Iterable[int]) -> sa.ColumnElement[bool]:
    return UserRow.cohort_id.in_(_cohorts_in(directory_group_ids))


def _cohorts_in(directory_group_ids: Iterable[int]) -> sa.Select[int]:
    is_wanted = is_in(CohortDirectoryGroupRow.directory_group_id, directory_group_ids)
    return sa.select(CohortDirectoryGroupRow.cohort_id).where(is_wanted)


def holds_through_directory(
    product_ids: Iterable[int], network: Directory
) -> sa.ColumnElement[bool]:
    giving = network.directory_groups_giving(product_ids)
    if not giving:
        return sa.false()
    # Administrators can be in a directory group, but its products do not count for them.
    administrators = (group.id for group in network.groups if group.type == ADMINISTRATOR)
    return in_directory_groups(giving) & ~is_in(UserRow.group_id, administrators)


def returns_to(group_id: int) -> sa.ColumnElement[bool]:
    """The users who go back to this group when a directory group no longer places them."""
    return UserRow.cohort_id.in_(sa.select(CohortRow.id).where(CohortRow.home_group_id == group_id))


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


def groups_holding_personally(product_ids: Collection[int], network: Directory) -> set[int]:
    """The groups in which someone holds one of the products individually or by a directory."""
    holding = sa.select(CohortProductRow.cohort_id).where(
        is_in(CohortProductRow.product_id, product_ids)
    )
    holds: sa.ColumnElement[bool] = CohortRow.id.in_(holding)
    if giving := network.directory_groups_giving(product_ids):
        holds |= CohortRow.id.in_(_cohorts_in(giving))
    is_used = sa.exists().where(UserRow.cohort_id == CohortRow.id)
    return set(db.session.scalars(sa.select(CohortRow.group_id).where(holds, is_used).distinct()))
