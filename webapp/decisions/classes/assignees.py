"""Which cohorts a product is assigned to, by each route and at which times, as bitsets."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import NamedTuple

from webapp.catalog.caching import cached
from webapp.catalog.entities import PRODUCT_TYPES_OF, ROLES, Cohort, Period
from webapp.network.bitsets import bits_of, union
from webapp.network.population import Bounds, Headcount
from webapp.resolver import Network, Route


class _GroupAssignments(NamedTuple):
    # By product: the groups that it reaches without a period, also through their set.
    for_good: Mapping[int, list[int]]
    timed: Mapping[int, list[tuple[int, Period]]]
    ids_by_role: Mapping[str, list[int]]


@cached
def _group_assignments(network: Network) -> _GroupAssignments:
    for_good: dict[int, list[int]] = defaultdict(list)
    timed: dict[int, list[tuple[int, Period]]] = defaultdict(list)
    ids_by_role: dict[str, list[int]] = {role: [] for role in ROLES}
    for group in network.groups:
        if group.is_set:
            continue
        ids_by_role[group.type].append(group.id)
        for _, assigned in network.levels(Cohort(group.id))[:-1]:
            for product_id in assigned.products.difference(each[0] for each in assigned.periods):
                for_good[product_id].append(group.id)
            for period in assigned.periods:
                timed[period.product_id].append((group.id, period))
    return _GroupAssignments(dict(for_good), dict(timed), ids_by_role)


@cached
def _assigned_groups(network: Network) -> dict[int, list[int]]:
    """By product: the groups and group sets that it is assigned to."""
    group_ids = defaultdict(list)
    for group in network.groups:
        for product_id in group.products:
            group_ids[product_id].append(group.id)
    return dict(group_ids)


def _passed_by(bounds: Bounds, moment: float) -> int:
    """The cohorts whose start, or end, is no later than the moment."""
    passed = bounds.moments[: bisect_right(bounds.moments, (moment, math.inf))]
    return bits_of([position for _, position in passed])


class Assignees:
    """For one network and its moment. A bitset may include cohorts that have no users."""

    def __init__(self, headcount: Headcount, network: Network) -> None:
        self.headcount = headcount
        self.population = headcount.population
        self.network = network
        self._groups = _group_assignments(network)
        self.of_role = cache(self._of_role)
        self.for_good = cache(self._for_good)
        self.running = cache(self._running)
        self.passed = cache(self._passed)

    def group_ids_of(self, role: str) -> list[int]:
        return self._groups.ids_by_role[role]

    def _of_role(self, role: str) -> int:
        return self.population.of_any(self.group_ids_of(role))

    def can_hold(self, product_id: int) -> int:
        """The cohorts for whom a product of its type counts."""
        product_type = self.network.product(product_id).type
        return union(self.of_role(role) for role in ROLES if product_type in PRODUCT_TYPES_OF[role])

    @cached_property
    def timed_group_ids(self) -> frozenset[int]:
        """The groups that have a timed assignment, or whose set has one."""
        return frozenset(entry[0] for entries in self._groups.timed.values() for entry in entries)

    def through_groups_for_good(self, product_id: int) -> int:
        return self.population.of_any(self._groups.for_good.get(product_id, ()))

    def individually_for_good(self, product_id: int) -> int:
        return self.population.of(product_id) & ~self.population.timed(product_id)

    def personally(self, product_ids: Iterable[int]) -> int:
        """Individually at any time, or through a directory group."""
        wanted = list(product_ids)
        return self.population.of_any([*wanted, *self.network.directory_groups_giving(wanted)])

    def _for_good(self, product_id: int) -> int:
        """By any route that has neither a start nor an end."""
        linked = self.population.of_any(self.network.directory_groups_giving([product_id]))
        return (
            self.through_groups_for_good(product_id)
            | self.individually_for_good(product_id)
            | linked
        )

    def at_any_time(self, product_id: int) -> int:
        timed_groups = (group_id for group_id, _ in self._groups.timed.get(product_id, ()))
        return self.for_good(product_id) | self.population.of_any([product_id, *timed_groups])

    def _passed(self, product_id: int, moment: float) -> tuple[int, int]:
        """The cohorts whose own assignment has started by then, and those whose has ended."""
        starts, ends = self.population.starts, self.population.ends
        return (
            _passed_by(starts.get(product_id, Bounds()), moment),
            _passed_by(ends.get(product_id, Bounds()), moment),
        )

    def individually_running(self, product_id: int) -> int:
        population, (started_by, ended_by) = self.population, self.network.window
        started, _ = self.passed(product_id, started_by)
        _, ended = self.passed(product_id, ended_by)
        dormant = population.starts.get(product_id, Bounds()).bits & ~started | ended
        return population.of(product_id) & ~dormant

    def _running(self, product_id: int) -> int:
        """By any route that counts now."""
        timed = self._groups.timed.get(product_id, ())
        group_ids = (group_id for group_id, period in timed if self.network.is_running(period))
        return (
            self.for_good(product_id)
            | self.individually_running(product_id)
            | self.population.of_any(group_ids)
        )

    def by_route(self, product_id: int) -> Iterator[tuple[Route, int]]:
        """Each route that gives it now, with its cohorts, in the order of `Network.levels`."""
        network, population = self.network, self.population
        groups = [network.group(key) for key in _assigned_groups(network).get(product_id, ())]
        for group in sorted(groups, key=lambda group: not group.is_set):
            if network.is_running(group.assigned.entries[product_id]):
                yield group, population.of_any(network.expand([group.id]))
        for linked in sorted(network.directory_groups, key=lambda linked: linked.id):
            if product_id in linked.products:
                yield linked, population.of(linked.id)
        yield None, self.individually_running(product_id)

    def holding(self, product_id: int) -> int:
        """The cohorts in whose active product it is now."""
        return self.running(product_id) & self.can_hold(product_id)
