"""All cohorts with their numbers of users, indexed by what they hold.

Each cohort has a position, and a set of cohorts is a bitset of positions. A question about a
product then takes a few operations on integers, however many users differ.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

from webapp.catalog.entities import Cohort
from webapp.network import bitsets
from webapp.network.bitsets import Counts, bits_of, positions_in
from webapp.network.cohorts import cohort_from, signature_parts

# Combining two bitsets costs about as much as looking at this many cohorts.
_COHORTS_PER_BITSET = 20


class CohortUsers(NamedTuple):
    cohort_id: int
    signature: str
    # Empty for a cohort that has no users any more.
    users_by_status: Mapping[str, int]


class Bounds(NamedTuple):
    """The starts, or the ends, of one product's individual assignments."""

    bits: int = 0
    # Each moment with its cohort's position, the earliest first.
    moments: Sequence[tuple[int, int]] = ()

    def adding(self, moments: Sequence[tuple[int, int]]) -> "Bounds":
        bits = self.bits | bits_of([position for _, position in moments])
        return Bounds(bits, sorted([*self.moments, *moments]))


@dataclass(frozen=True, eq=False)
class Population:
    """Immutable, so that threads and plans can share one. Cohorts keep their positions."""

    # By position.
    cohort_ids: Sequence[int] = ()
    signatures: Sequence[str] = ()
    group_ids: Sequence[int] = ()
    positions: Mapping[str, int] = field(default_factory=dict)
    # The cohorts of each group, of each directory group, and with each individual product.
    by_entity: Mapping[int, int] = field(default_factory=dict)
    # By product.
    starts: Mapping[int, Bounds] = field(default_factory=dict)
    ends: Mapping[int, Bounds] = field(default_factory=dict)
    counts_by_status: Mapping[str, Counts] = field(default_factory=dict)

    def with_cohorts(self, cohorts: Iterable[CohortUsers]) -> "Population":
        """The population with these cohorts added, or their users counted anew."""
        cohort_ids, signatures = list(self.cohort_ids), list(self.signatures)
        positions = dict(self.positions)
        recounted = []
        counts: dict[str, dict[int, int]] = defaultdict(dict)
        for cohort_id, signature, users_by_status in cohorts:
            position = positions.setdefault(signature, len(signatures))
            if position == len(signatures):
                signatures.append(signature)
                cohort_ids.append(cohort_id)
            else:
                # A cohort that was emptied and filled again has a new id.
                cohort_ids[position] = cohort_id
                recounted.append(position)
            for status, users in users_by_status.items():
                counts[status][position] = users
        replaced = bits_of(recounted)
        index = _Index(signatures, len(self.signatures))
        return Population(
            cohort_ids,
            signatures,
            [*self.group_ids, *index.group_ids],
            positions,
            {
                **self.by_entity,
                **{key: self.of(key) | bits_of(added) for key, added in index.by_entity.items()},
            },
            _with_bounds(self.starts, index.starts),
            _with_bounds(self.ends, index.ends),
            {
                status: bitsets.with_counts(
                    self.counts_by_status.get(status, ()), replaced, counts[status]
                )
                for status in {*self.counts_by_status, *counts}
            },
        )

    @cached_property
    def positions_by_id(self) -> dict[int, int]:
        return dict(zip(self.cohort_ids, range(len(self.cohort_ids)), strict=True))

    def cohort(self, position: int) -> Cohort:
        return cohort_from(self.signatures[position])

    def of(self, entity_id: int) -> int:
        """The cohorts of a group or a directory group, or those with an individual product."""
        return self.by_entity.get(entity_id, 0)

    def of_any(self, entity_ids: Iterable[int]) -> int:
        return bitsets.union(map(self.of, entity_ids))

    def groups_among(self, bits: int) -> set[int]:
        if len(self._distinct_group_ids) < bits.bit_count() // _COHORTS_PER_BITSET:
            return {each for each in self._distinct_group_ids if self.of(each) & bits}
        return set(map(self.group_ids.__getitem__, positions_in(bits)))

    @cached_property
    def _distinct_group_ids(self) -> frozenset[int]:
        return frozenset(self.group_ids)

    def timed(self, product_id: int) -> int:
        """The cohorts that have the product individually, with a start or an end."""
        return self.starts.get(product_id, Bounds()).bits | self.ends.get(product_id, Bounds()).bits

    def headcount(
        self, statuses: Iterable[str] | None = None, group_ids: Iterable[int] | None = None
    ) -> "Headcount":
        """Counts the users of these statuses and groups. None stands for all."""
        chosen = self.counts_by_status if statuses is None else statuses
        none: Counts = ()
        counts = reduce(bitsets.added, (self.counts_by_status.get(key, ()) for key in chosen), none)
        headcount = Headcount(self, counts)
        return headcount if group_ids is None else headcount.among(self.of_any(group_ids))

    def headcount_of(self, users_by_position: Mapping[int, int]) -> "Headcount":
        return Headcount(self, bitsets.with_counts((), 0, users_by_position))


class _Index:
    """What the cohorts from some position on hold."""

    def __init__(self, signatures: Sequence[str], first: int) -> None:
        self.group_ids: list[int] = []
        self.by_entity: dict[int, list[int]] = defaultdict(list)
        self.starts: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.ends: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for position in range(first, len(signatures)):
            group_id, products, periods, directory_groups, _ = signature_parts(signatures[position])
            self.group_ids.append(group_id)
            for entity_id in (group_id, *products, *directory_groups):
                self.by_entity[entity_id].append(position)
            for product_id, starts, ends in periods:
                if starts:
                    self.starts[product_id].append((starts, position))
                if ends:
                    self.ends[product_id].append((ends, position))


def _with_bounds(
    stored: Mapping[int, Bounds], added: Mapping[int, Sequence[tuple[int, int]]]
) -> dict[int, Bounds]:
    return {
        **stored,
        **{key: stored.get(key, Bounds()).adding(moments) for key, moments in added.items()},
    }


@dataclass(frozen=True, eq=False)
class Headcount:
    """Some users of a population, counted by cohort."""

    population: Population
    counts: Counts

    @cached_property
    def everyone(self) -> int:
        """The cohorts that have any of these users."""
        return bitsets.union(self.counts)

    @cached_property
    def _several(self) -> dict[int, int]:
        """The number of users at each position that has more than one."""
        users: Counter[int] = Counter()
        several = bitsets.union(self.counts[1:])
        for digit, bits in enumerate(self.counts):
            for position in positions_in(bits & several):
                users[position] += 1 << digit
        return users

    def among(self, bits: int) -> "Headcount":
        return Headcount(self.population, tuple(digit & bits for digit in self.counts))

    def plus(self, other: "Headcount") -> "Headcount":
        return Headcount(self.population, bitsets.added(self.counts, other.counts))

    def without(self, some: "Headcount") -> "Headcount":
        return Headcount(self.population, bitsets.subtracted(self.counts, some.counts))

    def users(self, bits: int) -> int:
        return bitsets.total(self.counts, bits)

    def users_at(self, positions: Iterable[int]) -> int:
        """Each position must have users."""
        several = self._several
        return sum(several.get(position, 1) for position in positions)

    def users_by_group(self, positions: Iterable[int]) -> Counter[int]:
        """Each position must have users."""
        group_ids, several = self.population.group_ids, self._several
        listed = list(positions)
        users = Counter(map(group_ids.__getitem__, listed))
        for position in several.keys() & listed:
            users[group_ids[position]] += several[position] - 1
        return users

    def groups_in(self, bits: int) -> Counter[int]:
        """The number of users in each group that has any."""
        return self.users_by_group(positions_in(bits & self.everyone))

    def cohort_ids(self, bits: int) -> list[int]:
        return list(map(self.population.cohort_ids.__getitem__, positions_in(bits & self.everyone)))
