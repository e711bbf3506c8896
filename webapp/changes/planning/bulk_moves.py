"""Changes to many users at once, as data: which users, and what becomes of each one's cohort.

The planner counts the selected users by cohort, and the store moves them with set-based SQL.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter
from webapp.catalog.entities import (
    ADMINISTRATOR,
    PRODUCT_TYPES_OF,
    Assignments,
    Cohort,
    Group,
    Period,
    Product,
)
from webapp.models import CohortProductRow, UserRow, is_in
from webapp.network.calendar import moment_from
from webapp.network.cohorts import holds_individually
from webapp.resolver import Network
from webapp.users.records import REMOVED_STATUSES

# Where a preview shows the move of many users as one step: a date that differs among them.
OWN_DATE = -1


class UserSelection(NamedTuple):
    """The users who meet all the conditions that are given."""

    # Matches of a search, which finds only users whom the actor reaches.
    search: UserFilter | None = None
    in_groups: frozenset[int] | None = None
    outside_group: int | None = None
    with_individual_product: int | None = None
    with_any_individual_product: frozenset[int] | None = None
    # Users with an individual assignment whose start or end has passed.
    with_due_period: bool = False
    # "Removed" includes purged.
    removed_users: Literal["left_out", "included", "only"] = "left_out"

    def condition(self, actor: Actor) -> sa.ColumnElement[bool]:
        conditions = []
        if self.search is not None:
            conditions.append(self.search.condition(actor))
        if self.in_groups is not None:
            conditions.append(is_in(UserRow.group_id, self.in_groups))
        if self.outside_group is not None:
            conditions.append(UserRow.group_id != self.outside_group)
        if self.with_individual_product is not None:
            conditions.append(holds_individually(self.with_individual_product))
        if self.with_any_individual_product is not None:
            is_wanted = is_in(CohortProductRow.product_id, self.with_any_individual_product)
            cohort_ids = sa.select(CohortProductRow.cohort_id).where(is_wanted)
            conditions.append(UserRow.cohort_id.in_(cohort_ids))
        if self.with_due_period:
            conditions.append(UserRow.cohort_id.in_(cohorts_with_due_period(actor.network.moment)))
        if self.removed_users == "left_out":
            conditions += [UserRow.status != status for status in REMOVED_STATUSES]
        elif self.removed_users == "only":
            conditions.append(UserRow.status.in_(REMOVED_STATUSES))
        return sa.and_(sa.true(), *conditions)


@dataclass(frozen=True)
class AddProduct:
    period: Period

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        return cohort.with_assignments(cohort.assigned.adding(self.period))


@dataclass(frozen=True)
class RemoveProduct:
    product_id: int

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        return cohort.with_assignments(cohort.assigned.without({self.product_id}))


@dataclass(frozen=True)
class RemoveIfInherited:
    product_id: int

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        needless = inherited_for_good(cohort.group_id, network) & {self.product_id}
        return cohort.with_assignments(cohort.assigned.without(needless))


@dataclass(frozen=True)
class AddUnlessInherited:
    product_id: int

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        if self.product_id in inherited_for_good(cohort.group_id, network):
            return cohort
        return cohort.with_assignments(cohort.assigned.adding(Period(self.product_id)))


@dataclass(frozen=True)
class RemoveIfCovered:
    """Unassigns a product from those who hold, for good, one of each of some sets of others."""

    product_id: int
    requirements: frozenset[frozenset[int]]

    def applies(self, held_for_good: frozenset[int]) -> bool:
        return not any(map(held_for_good.isdisjoint, self.requirements))

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        if self.applies(inherited_for_good(cohort.group_id, network) | permanent_products(cohort)):
            return cohort.with_assignments(cohort.assigned.without({self.product_id}))
        return cohort


@dataclass(frozen=True)
class RemoveEnd:
    """Makes an assignment permanent if its end is still to come, no later than `ending_by`."""

    product_id: int
    ending_by: int

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        period = cohort.assigned.entries.get(self.product_id)
        if period and period.ends and network.moment < period.ends <= self.ending_by:
            return cohort.with_assignments(cohort.assigned.adding(period._replace(ends=None)))
        return cohort


@dataclass(frozen=True)
class ReplaceProduct:
    """Swaps one product for another.

    Where both are assigned, the period runs from the earlier start to the later end.
    """

    old_id: int
    new_id: int

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        entries = cohort.assigned.entries
        if self.old_id not in entries:
            return cohort
        periods = [entries[key] for key in (self.old_id, self.new_id) if key in entries]
        starts = [period.starts for period in periods]
        ends = [period.ends for period in periods]
        widest = Period(
            self.new_id,
            min(filter(None, starts)) if all(starts) else None,
            max(filter(None, ends)) if all(ends) else None,
        )
        return cohort.with_assignments(cohort.assigned.without({self.old_id}).adding(widest))


@dataclass(frozen=True)
class SettlePeriods:
    """Drops the assignments that have ended, and forgets the starts that have passed."""

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        return cohort.with_assignments(cohort.assigned.without_past(network.moment))


@dataclass(frozen=True)
class ChangeGroup:
    """Individual products that the new group's users cannot hold are dropped."""

    group_id: int

    def applied_to(self, cohort: Cohort, network: Network) -> Cohort:
        role = network.group(self.group_id).type
        types = () if role == ADMINISTRATOR else PRODUCT_TYPES_OF[role]
        products = map(network.entities.get, cohort.products)
        kept = {
            product.id
            for product in products
            if isinstance(product, Product) and product.type in types
        }
        return cohort.in_group(self.group_id).without(cohort.products - kept)


CohortEdit = (
    AddProduct
    | RemoveProduct
    | RemoveIfInherited
    | AddUnlessInherited
    | RemoveIfCovered
    | RemoveEnd
    | ReplaceProduct
    | SettlePeriods
    | ChangeGroup
)


class BulkMove(NamedTuple):
    users: UserSelection
    edit: CohortEdit
    # A group of which it takes all users but the removed ones.
    whole_group_id: int | None = None


def group_after(edit: CohortEdit, group: Group, network: Network) -> Group:
    """The group with the same edit made to its own assignments."""
    assigned: Assignments = edit.applied_to(Cohort(group.id, *group.assigned), network).assigned
    return group.with_assignments(assigned)


def inherited_for_good(group_id: int, network: Network) -> frozenset[int]:
    """The products that the group or its set assigns without a start or an end."""
    levels = (assigned for via, assigned in network.levels(Cohort(group_id)) if via)
    return frozenset(
        product_id
        for assigned in levels
        for product_id in assigned.products - {period.product_id for period in assigned.periods}
    )


def permanent_products(cohort: Cohort) -> frozenset[int]:
    """The individual products without a start or an end."""
    return cohort.products.difference(period.product_id for period in cohort.periods)


def cohorts_with_due_period(moment: float) -> sa.Select[int]:
    at = moment_from(moment)
    return sa.select(CohortProductRow.cohort_id).where(
        (CohortProductRow.starts_at <= at) | (CohortProductRow.ends_at <= at)
    )
