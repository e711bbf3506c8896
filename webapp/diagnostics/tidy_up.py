"""The ways of tidying up that an actor may take, and the near misses within their reach."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import islice

import sqlalchemy as sa

from webapp.access.actor import MANAGE, Actor
from webapp.catalog.entities import MEMBER, PRODUCT_TYPES_OF, Cohort, Group, Product
from webapp.catalog.product_names import free_key, names_of_products
from webapp.catalog.setting_parts import Part, parts_of
from webapp.changes.commands import tidying as commands
from webapp.changes.commands.base import Command
from webapp.changes.commands.bulk import UnassignWhereInherited
from webapp.changes.guard.checks import plan_refusals
from webapp.changes.guard.reach import products_held_beyond_reach
from webapp.changes.perform import plan_without_guard
from webapp.changes.tidying import dropping, lifting, sharing
from webapp.changes.tidying.lifting import Spread
from webapp.changes.tidying.usage import Owner, Usage
from webapp.garbage import collecting_garbage_rarely
from webapp.models import UserRow
from webapp.network.cohorts import (
    count_by_cohort,
    holds_individually,
    holds_through_directory,
)
from webapp.text.messages import gettext
from webapp.text.names import identity, sort_key
from webapp.users.records import REMOVED_STATUSES, STATUSES, users_where

_MOST_SHARINGS = 5
_MOST_SHARINGS_TRIED = 30


class Kind(StrEnum):
    """The values are part of a review's address."""

    LIFT = "lift"
    FOLD = "fold"
    SHARE = "share"
    UNASSIGN_INHERITED = "inherited"
    UNASSIGN_COVERED = "covered"
    DROP_SETTINGS = "settings"
    DELETE = "unused"


@dataclass(frozen=True, kw_only=True)
class Tidying:
    """One way of tidying up, as facts."""

    kind: Kind
    owners: Sequence[Owner]
    group: Group | None = None
    # The product that takes over. Sharing makes a new one if there is none.
    target: Product | None = None
    # How many users, or groups of a set, it concerns.
    count: int = 0
    # The settings that are moved or dropped.
    parts: frozenset[Part] = frozenset()

    @property
    def slug(self) -> str:
        entities = (*self.owners, self.group, self.target)
        return "-".join([self.kind, *(str(entity.id) for entity in entities if entity)])

    @property
    def needs_name(self) -> bool:
        return self.kind is Kind.SHARE and self.target is None


class TidyUp:
    def __init__(self, actor: Actor) -> None:
        self._actor = actor
        self._network = actor.network
        self._usage = Usage(actor.network)

    @collecting_garbage_rarely()
    def tidyings(self, only: Kind | None = None) -> list[Tidying]:
        finders: dict[Kind, Callable[[], Iterable[Tidying]]] = {
            Kind.LIFT: self._lifts,
            Kind.FOLD: lambda: self._folds,
            Kind.SHARE: self._sharings,
            Kind.UNASSIGN_INHERITED: self._inherited_assignments,
            Kind.UNASSIGN_COVERED: self._covered_assignments,
            Kind.DROP_SETTINGS: lambda: self._needless_settings,
            Kind.DELETE: self._unused_products,
        }
        return [each for kind, find in finders.items() if only in (None, kind) for each in find()]

    def command(self, tidying: Tidying, name: str = "") -> Command:
        owner_id = tidying.owners[0].id
        group_id = tidying.group.id if tidying.group else None
        match tidying.kind:
            case Kind.LIFT:
                return commands.LiftProduct(product_id=owner_id, group_id=group_id or 0)
            case Kind.FOLD:
                assert tidying.target
                return commands.FoldIdenticalProduct(product_id=owner_id, into_id=tidying.target.id)
            case Kind.SHARE:
                name = name or self.free_name()
                key = free_key(name, self._taken_names)
                source_ids = tuple(owner.id for owner in tidying.owners)
                return commands.ShareSettings(source_ids=source_ids, key=key, name=name)
            case Kind.UNASSIGN_INHERITED:
                return UnassignWhereInherited(product_id=owner_id)
            case Kind.UNASSIGN_COVERED:
                return commands.UnassignWhereCovered(product_id=owner_id, group_id=group_id)
            case Kind.DROP_SETTINGS:
                return commands.DropNeedlessSettings(owner_id=owner_id)
            case Kind.DELETE:
                return commands.DeleteUnusedProduct(product_id=owner_id)

    def free_name(self) -> str:
        """A name to offer for a new shared product."""
        name, number = gettext("Shared settings"), 1
        while identity(name) in self._taken_names:
            number += 1
            name = gettext("Shared settings {number}", number=str(number))
        return name

    def near_misses(self) -> list[Spread]:
        """Those that lack the least first."""
        spreads = [
            spread
            for spread in self._spreads
            if spread.is_near_miss and self._actor.may_see(spread.product)
        ]
        return sorted(spreads, key=lambda spread: spread.lacking / spread.total)

    def names_lacking(self, spread: Spread, most: int) -> list[tuple[int, str]]:
        """The ids and names of the first users, or groups of a set, that lack the product."""
        product, group = spread.product, spread.group
        if group.is_set:
            return [
                (child.id, child.name)
                for child in lifting.groups_of(group, self._network)
                if product.id not in child.products and product.type in PRODUCT_TYPES_OF[child.type]
            ][:most]
        lacks = ~holds_individually(product.id) & ~holds_through_directory(
            [product.id], self._network
        )
        users = users_where(self._is_reached, UserRow.group_id == group.id, lacks, limit=most)
        return [(user.id, user.username) for user in users]

    def _lifts(self) -> Iterator[Tidying]:
        for spread in self._spreads:
            product, group = spread.product, spread.group
            if not (spread.can_be_lifted and self._actor.may_assign(product, group)):
                continue
            lift = Tidying(kind=Kind.LIFT, owners=[product], group=group, count=spread.total)
            if (group.is_set or self._may_assign_in_bulk(product)) and self._passes_guard(lift):
                yield lift

    @cached_property
    def _folds(self) -> list[Tidying]:
        usage = self._usage
        alike = defaultdict(list)
        for product in self._network.products:
            if product.settings and product.id in usage.companions and self._may_change(product):
                alike[usage.grants(product.id)].append(product)
        folds = []
        for products in alike.values():
            # The oldest one stays, unless administrators' permissions or a rule name another.
            target, *others = sorted(
                products, key=lambda each: (each.id not in usage.mentioned, each.id)
            )
            folds += [
                Tidying(kind=Kind.FOLD, owners=[product], target=target)
                for product in others
                if dropping.can_be_folded(product, target, usage)
                and (
                    product.id not in usage.held_individually
                    or all(map(self._may_assign_in_bulk, (product, target)))
                )
            ]
        return list(filter(self._passes_guard, folds))

    def _sharings(self) -> Iterator[Tidying]:
        """What is dropped or folded need not be shared, so that comes first."""
        settled = {each.owners[0].id for each in (*self._folds, *self._needless_settings)}
        owners = [
            owner
            for owner in self._usage.owners
            if owner.id not in settled
            and owner.id in self._usage.companions
            and self._usage.is_rearrangeable(owner)
            and self._may_change(owner)
            # Nobody else has the right to assign a new product individually.
            and (self._actor.is_network_admin or owner.id not in self._usage.held_individually)
        ]
        tried = sharing.candidates(owners, self._usage)[:_MOST_SHARINGS_TRIED]
        repeated = list(islice(filter(None, map(self._sharing_among, tried)), _MOST_SHARINGS))
        yield from repeated
        shared_ids = {owner.id for each in repeated for owner in each.owners}
        for owner in owners:
            if isinstance(owner, Product) and owner.account_id and owner.id not in shared_ids:
                yield from filter(None, [self._sharing_among([owner])])

    def _sharing_among(self, owners: list[Owner]) -> Tidying | None:
        found = sharing.sharing_among(owners, self._usage)
        if found is None:
            return None
        if found.target and not self._may_change(found.target):
            return None
        if not (found.target or self._actor.may_access_all_products(MANAGE, owners[0].type)):
            return None
        parts = parts_of(found.shared.values, found.shared.form)
        tidying = Tidying(kind=Kind.SHARE, owners=owners, target=found.target, parts=parts)
        return tidying if self._passes_guard(tidying) else None

    def _inherited_assignments(self) -> Iterator[Tidying]:
        users: Counter[int] = Counter()
        for cohort, count in self._counts:
            for product_id in cohort.products & self._usage.inherited(cohort.group_id):
                users[product_id] += count
        return self._unassignments(Kind.UNASSIGN_INHERITED, users)

    def _covered_assignments(self) -> Iterator[Tidying]:
        usage = self._usage
        for group in self._network.groups:
            for product in map(self._network.product, sorted(group.products)):
                if dropping.is_needless_for(product, group, usage) and self._actor.may_assign(
                    product, group
                ):
                    yield Tidying(kind=Kind.UNASSIGN_COVERED, owners=[product], group=group)
        removals = {
            product.id: dropping.removal_where_covered(product, usage)
            for product in self._network.products
            if all(usage.requirements(product.id))
        }
        users: Counter[int] = Counter()
        for cohort, count in self._counts if removals else ():
            for product_id in removals.keys() & cohort.products:
                if removals[product_id].applies(usage.held_for_good(cohort)):
                    users[product_id] += count
        yield from self._unassignments(Kind.UNASSIGN_COVERED, users)

    def _unassignments(self, kind: Kind, users: Counter[int]) -> Iterator[Tidying]:
        for product_id, count in users.most_common():
            if self._may_assign_in_bulk(product := self._network.product(product_id)):
                yield Tidying(kind=kind, owners=[product], count=count)

    @cached_property
    def _needless_settings(self) -> list[Tidying]:
        folded = {each.id for fold in self._folds for each in (*fold.owners, fold.target) if each}
        found = []
        for owner in self._usage.owners:
            if owner.id in folded or not self._may_change(owner):
                continue
            needed = dropping.needed_settings(owner, self._usage)
            # A product of which nothing is needed is unassigned instead.
            if needed != owner.settings and (needed or isinstance(owner, Group)):
                form = self._network.product_values(owner).form
                parts = parts_of(owner.settings, form) - parts_of(needed, form)
                found.append(Tidying(kind=Kind.DROP_SETTINGS, owners=[owner], parts=parts))
        return found

    def _unused_products(self) -> Iterator[Tidying]:
        for product in self._network.products:
            if dropping.is_unused(product, self._usage) and self._may_change(product):
                yield Tidying(kind=Kind.DELETE, owners=[product])

    @property
    def _is_reached(self) -> sa.ColumnElement[bool]:
        return self._actor.reach.condition() & UserRow.status.not_in(REMOVED_STATUSES)

    @cached_property
    def _counts(self) -> list[tuple[Cohort, int]]:
        return [(cohort, users) for _, cohort, users in count_by_cohort(self._is_reached)]

    @cached_property
    def _spreads(self) -> list[Spread]:
        """Those of the groups and sets whose users the actor reaches, whatever their status."""
        reach, network = self._actor.reach, self._network
        hidden = [
            status for status in STATUSES if status not in (*reach.statuses, *REMOVED_STATUSES)
        ]
        with_hidden = count_by_cohort(UserRow.status.in_(hidden)) if hidden else []
        partly_seen = {count.cohort.group_id for count in with_hidden}
        counts = (count for count in self._counts if count[0].group_id not in partly_seen)
        spreads = list(lifting.spreads_in_groups(counts, network))
        for group in network.groups:
            if group.is_set and self._actor.may_see_rights_of(group):
                spreads += lifting.spreads_in_set(group, network)
        return sorted(
            spreads, key=lambda each: (sort_key(each.group.name), sort_key(each.product.name))
        )

    @cached_property
    def _taken_names(self) -> set[str]:
        return names_of_products(self._network)

    @cached_property
    def _held_beyond_reach(self) -> set[int]:
        return products_held_beyond_reach(self._actor)

    def _may_change(self, owner: Owner) -> bool:
        return self._actor.may_configure_users or (
            isinstance(owner, Product)
            and self._actor.may_access_product(MANAGE, owner)
            and owner.id not in self._held_beyond_reach
        )

    def _may_assign_in_bulk(self, product: Product) -> bool:
        actor = self._actor
        return actor.has("user_bulk_actions", MANAGE) and actor.may_assign_individually(product)

    def _passes_guard(self, tidying: Tidying) -> bool:
        """Planning is slow, so the guard is asked only where powers or money may be at stake."""
        is_plain = all(
            owner.type == MEMBER and "initial_credit" not in owner.settings
            for owner in tidying.owners
        )
        if is_plain or self._actor.is_network_admin:
            return True
        return not plan_refusals(plan_without_guard(self._actor, self.command(tidying)))
