"""Splits a class by its users' timed assignments, without making a class of each date.

What happens to a user depends on the order of their starts and ends, not on the dates. A few
different dates are told apart all the same, so that a preview can name them.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import islice

from webapp.catalog.entities import Period
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.user_class import UserClass
from webapp.network.bitsets import bits_of, lowest, positions_in
from webapp.network.population import Bounds, Population

MAX_DATES = 3
# Each moment of the group costs bitsets. Past this many, it is quicker to go through the cohorts.
_FEW_MOMENTS = 4
_FEW_COHORTS = 50


def split_by_time(
    whole: UserClass, bits: int, product_ids: Sequence[int], assignees: Assignees, moments: Set[int]
) -> Iterator[UserClass]:
    """`product_ids` matter if they are timed. `moments` are the starts and ends of the group."""
    population, now = whole.headcount.population, assignees.network.moment
    coming = {moment for moment in moments if moment > now}
    timed = several = 0
    for product_id in product_ids:
        own = bits & population.timed(product_id)
        several |= timed & own
        timed |= own
    if bits != timed:
        yield _part_of(whole, bits ^ timed, frozenset())
    if len(coming) > _FEW_MOMENTS:
        several = timed
    for product_id in product_ids:
        if alone := bits & population.timed(product_id) & ~several:
            yield from _by_one_product(whole, alone, product_id, assignees, coming)
    if several:
        yield from _by_order(whole, several, set(product_ids), now, coming)


def _part_of(whole: UserClass, members: int | Sequence[int], periods: Set[Period]) -> UserClass:
    """The cohort that stands for it has these timed assignments, and no others."""
    position = lowest(members) if isinstance(members, int) else members[0]
    cohort = whole.headcount.population.cohort(position)
    product_ids = {period.product_id for period in periods}
    if left_out := {period.product_id for period in cohort.periods} - product_ids:
        cohort = cohort.without(left_out)
    cohort = cohort._replace(periods=frozenset(periods))
    return replace(whole, members=members, cohort=cohort, products=whole.products | product_ids)


def _by_one_product(
    whole: UserClass, bits: int, product_id: int, assignees: Assignees, group_moments: Set[int]
) -> Iterator[UserClass]:
    population, now = whole.headcount.population, assignees.network.moment
    starts, ends = (each.get(product_id, Bounds()) for each in (population.starts, population.ends))
    phases = [bits]
    # A date can be before a moment of the group, at it, or after it.
    limits = [now, *(moment + offset for moment in sorted(group_moments) for offset in (-1, 0))]
    passed = (cohorts for limit in limits for cohorts in assignees.passed(product_id, limit))
    for cohorts in (starts.bits, ends.bits, *passed):
        phases = [half for phase in phases for half in (phase & cohorts, phase & ~cohorts) if half]
    for phase in phases:
        # Looking for a few cohorts among all the product's dates would read most of them.
        is_few = phase.bit_count() <= _FEW_COHORTS
        own_starts, own_ends = (
            _bounds_of(phase, product_id, population) if is_few else (starts, ends)
        )
        for members, is_spread in _by_dates(phase, own_starts, own_ends, now):
            period = population.cohort(lowest(members)).assigned.entries[product_id]
            if is_spread:
                period = period._replace(
                    starts=_earliest(members, own_starts, now) or period.starts,
                    ends=_earliest(members, own_ends, now) or period.ends,
                )
            yield replace(_part_of(whole, members, {period}), is_spread=is_spread)


def _bounds_of(bits: int, product_id: int, population: Population) -> tuple[Bounds, Bounds]:
    periods = {
        position: population.cohort(position).assigned.entries[product_id]
        for position in positions_in(bits)
    }
    return (
        Bounds().adding([(each.starts, place) for place, each in periods.items() if each.starts]),
        Bounds().adding([(each.ends, place) for place, each in periods.items() if each.ends]),
    )


def _by_dates(bits: int, starts: Bounds, ends: Bounds, now: float) -> Iterator[tuple[int, bool]]:
    """The cohorts with the same coming dates. Those with many dates stay together, marked True."""
    by_start = _by_date(bits, starts, now)
    if by_start is None:
        yield bits, True
        return
    for same_start in by_start:
        by_end = _by_date(same_start, ends, now)
        yield from [(same_start, True)] if by_end is None else [(each, False) for each in by_end]


def _by_date(bits: int, bounds: Bounds, now: float) -> list[int] | None:
    """A bitset for each coming date, or None if there are many."""
    positions: dict[int, list[int]] = defaultdict(list)
    for moment, position in _coming_among(bits, bounds, now):
        positions[moment].append(position)
        if len(positions) > MAX_DATES:
            return None
    return list(map(bits_of, positions.values())) or [bits]


def _earliest(bits: int, bounds: Bounds, now: float) -> int | None:
    return next((moment for moment, _ in _coming_among(bits, bounds, now)), None)


def _coming_among(bits: int, bounds: Bounds, now: float) -> Iterator[tuple[int, int]]:
    """The coming moments of these cohorts with their positions, the earliest first."""
    if not bits & bounds.bits:
        return
    digits = bin(bits)[:1:-1]
    first_coming = bisect_right(bounds.moments, (now, math.inf))
    for moment, position in islice(bounds.moments, first_coming, None):
        if digits[position : position + 1] == "1":
            yield moment, position


def _by_order(
    whole: UserClass, bits: int, product_ids: Set[int], now: float, group_moments: Set[int]
) -> Iterator[UserClass]:
    population = whole.headcount.population
    by_periods: dict[frozenset[Period], list[int]] = defaultdict(list)
    for position in positions_in(bits):
        periods = population.cohort(position).periods
        kept = frozenset(period for period in periods if period.product_id in product_ids)
        by_periods[kept].append(position)
    by_order = defaultdict(list)
    for periods in by_periods:
        by_order[_order_of(periods, now, group_moments)].append(periods)
    for alike in by_order.values():
        if len(alike) <= MAX_DATES:
            for periods in alike:
                yield _part_of(whole, by_periods[periods], periods)
            continue
        members = [position for periods in alike for position in by_periods[periods]]
        yield replace(_part_of(whole, members, _earliest_of(alike, now)), is_spread=True)


def _earliest_of(alike: Sequence[frozenset[Period]], now: float) -> set[Period]:
    """Periods in the same order as all of these, with the earliest date for each start and end."""
    coming = [_coming(periods, now) for periods in alike]
    earliest: dict[int | None, int] = {dates[0]: min(dates) for dates in zip(*coming, strict=True)}
    return {
        Period(product_id, earliest.get(starts, starts), earliest.get(ends, ends))
        for product_id, starts, ends in alike[0]
    }


def _coming(periods: frozenset[Period], now: float) -> list[int]:
    return sorted(moment for period in periods for moment in period[1:] if moment and moment > now)


def _order_of(periods: frozenset[Period], now: float, group_moments: Set[int]) -> object:
    """Equal for periods that start and end in the same order, also beside those of the group."""
    moments = sorted({*_coming(periods, now), *group_moments})
    ranks = {moment: rank for rank, moment in enumerate(moments, 1)}
    own = frozenset(
        (product_id, starts and ranks.get(starts, 0), ends and ranks.get(ends, 0))
        for product_id, starts, ends in periods
    )
    return own, tuple(ranks[moment] for moment in sorted(group_moments))
