"""Splits cohorts into classes, one product at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, Protocol

from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER, Cohort
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.timing import split_by_time
from webapp.decisions.classes.user_class import UserClass
from webapp.network.bitsets import Subspace, lowest, positions_in

# Up to this many products, a class names all that its users hold, also those that add nothing.
FEW_PRODUCTS = 4
# Past this many classes, going through the cohorts costs less than another bitset for each.
MAX_CLASSES = 2000
# With fewer than one cohort in so many, as in one group of a large network, numbering them pays.
_SPARSE = 20


class Ranking(Protocol):
    def strongest_first(self, product_ids: Iterable[int]) -> list[int]: ...

    def outdoes(self, stronger_id: int, weaker_id: int) -> bool:
        """Whether the weaker product makes no difference to those who hold the stronger one."""


@dataclass(frozen=True)
class Distinctions:
    """What can make a difference to a question. The role of users always does."""

    products: Set[int] = frozenset()
    ranking: Ranking | None = None
    # Products that differ between the networks compared, and so neither outdo nor are outdone.
    edited: Set[int] = frozenset()
    # Products of which each route matters, since one may be taken away.
    reassigned: Set[int] = frozenset()
    # Groups that share a class with no other group. None stands for all.
    groups: Set[int] | None = frozenset()
    # Further bitsets, which no class straddles.
    cohorts: Sequence[int] = ()
    # Whether the answer must hold at coming starts and ends too, and not only now.
    is_over_time: bool = False
    # For that: the moments at which the compared network's groups gain or lose a product.
    other_moments: Callable[[int], Set[int]] | None = None


class _Part(NamedTuple):
    bits: int
    products: frozenset[int] = frozenset()


def classes_of(assignees: Assignees, bits: int, wanted: Distinctions) -> list[UserClass]:
    """Each cohort among `bits` that has users is in exactly one class."""
    bits &= assignees.headcount.everyone
    return list(_Splitter(assignees, wanted).split(bits)) if bits else []


class _Splitter:
    def __init__(self, assignees: Assignees, wanted: Distinctions) -> None:
        self._assignees = assignees
        self._population = assignees.population
        self._wanted = wanted
        self._holders = assignees.for_good if wanted.is_over_time else assignees.running
        self._is_outdone = cache(self._find_is_outdone)
        self._outdoes: Callable[[int, int], bool] | None = None

    def split(self, bits: int) -> Iterator[UserClass]:
        parts = self._by_group(bits)
        for cohorts in self._further_bitsets():
            if len(parts) <= MAX_CLASSES:
                parts = [half for part in parts for half in _halves(part, cohorts, part.products)]
        product_ids = self._in_order(bits)
        if len(product_ids) > FEW_PRODUCTS and bits.bit_count() * _SPARSE < bits.bit_length():
            space = Subspace(bits)
            narrow = [part._replace(bits=space.narrowed(part.bits)) for part in parts]
            narrow = self._by_products(narrow, product_ids, space.narrowed)
            parts = [part._replace(bits=space.widened(part.bits)) for part in narrow]
        else:
            parts = self._by_products(parts, product_ids, lambda holders: holders)
        if len(parts) > MAX_CLASSES:
            yield from self._one_by_one(bits)
            return
        timed = list(filter(self._population.timed, product_ids))
        for part in parts:
            yield from self._finished(part, timed)

    def _by_group(self, bits: int) -> list[_Part]:
        assignees, wanted = self._assignees, self._wanted
        if wanted.groups is None:
            apart = self._population.groups_among(bits)
        else:
            # An administrator group has permissions of its own.
            apart = {*wanted.groups, *assignees.group_ids_of(ADMINISTRATOR)}
            apart |= assignees.timed_group_ids if wanted.is_over_time else set()
        others = bits & ~self._population.of_any(apart)
        parts = [bits & self._population.of(group_id) for group_id in sorted(apart)]
        parts += [others & assignees.of_role(role) for role in (MEMBER, BROKER)]
        return [_Part(part) for part in parts if part]

    def _further_bitsets(self) -> Iterator[int]:
        yield from self._wanted.cohorts
        for product_id in self._wanted.reassigned:
            yield self._assignees.through_groups_for_good(product_id)
            yield self._assignees.individually_for_good(product_id)

    def _in_order(self, bits: int) -> list[int]:
        wanted = self._wanted
        held = [key for key in sorted(wanted.products) if self._assignees.at_any_time(key) & bits]
        edited = [key for key in held if key in wanted.edited]
        others = [key for key in held if key not in wanted.edited]
        if wanted.ranking and len(others) > FEW_PRODUCTS:
            self._outdoes = cache(wanted.ranking.outdoes)
            others = wanted.ranking.strongest_first(others)
        return edited + others

    def _by_products(
        self, parts: list[_Part], product_ids: list[int], as_in_parts: Callable[[int], int]
    ) -> list[_Part]:
        for product_id in product_ids:
            if len(parts) <= MAX_CLASSES:
                holders = as_in_parts(self._holders(product_id))
                parts = list(self._by_product(parts, product_id, holders))
        return parts

    def _by_product(self, parts: list[_Part], product_id: int, holders: int) -> Iterator[_Part]:
        for part in parts:
            if part.bits & holders and not self._is_outdone(part.products, product_id):
                yield from _halves(part, holders, part.products | {product_id})
            else:
                yield part

    def _find_is_outdone(self, held: frozenset[int], product_id: int) -> bool:
        outdoes, edited = self._outdoes, self._wanted.edited
        if outdoes is None or product_id in edited:
            return False
        return any(outdoes(stronger_id, product_id) for stronger_id in held - edited)

    def _finished(self, part: _Part, timed: list[int]) -> Iterator[UserClass]:
        headcount, wanted = self._assignees.headcount, self._wanted
        cohort = self._population.cohort(lowest(part.bits))
        whole = UserClass(headcount, part.bits, cohort, part.products)
        if not wanted.is_over_time:
            yield whole
            return
        open_ids = [
            product_id
            for product_id in timed
            if product_id in wanted.reassigned
            or not (product_id in part.products or self._is_outdone(part.products, product_id))
        ]
        network = self._assignees.network
        group_periods = network.periods(Cohort(cohort.group_id))
        from_group = {period.product_id for period in group_periods} & wanted.products
        whole = replace(whole, products=part.products | from_group)
        moments = {moment for period in group_periods for moment in period[1:] if moment}
        if wanted.other_moments:
            moments |= wanted.other_moments(cohort.group_id)
        yield from split_by_time(whole, part.bits, open_ids, self._assignees, moments)

    def _one_by_one(self, bits: int) -> Iterator[UserClass]:
        """Merges only cohorts that have the same group and the same products that matter."""
        relevant = frozenset(self._wanted.products)
        further = [set(positions_in(cohorts & bits)) for cohorts in self._wanted.cohorts]
        members: dict[object, list[int]] = defaultdict(list)
        for position in positions_in(bits):
            cohort = self._population.cohort(position).only(relevant)
            members[cohort, *(position in positions for positions in further)].append(position)
        for positions in members.values():
            cohort = self._population.cohort(positions[0])
            cohort = cohort.without({period.product_id for period in cohort.periods} - relevant)
            held = relevant.intersection(self._assignees.network.assigned(cohort))
            yield UserClass(self._assignees.headcount, positions, cohort, held)


def _halves(part: _Part, cohorts: int, products_inside: frozenset[int]) -> Iterator[_Part]:
    inside = part.bits & cohorts
    if inside:
        yield _Part(inside, products_inside)
    if inside != part.bits:
        yield _Part(part.bits ^ inside, part.products)
