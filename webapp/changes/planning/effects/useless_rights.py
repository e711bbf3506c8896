"""The rights that a change makes useless, or leaves useless for those whom it edits."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from webapp.catalog.entities import ADMINISTRATOR, Cohort, Group, Item
from webapp.catalog.needs import NEEDS, PAYMENT_KEYS, Need
from webapp.changes.planning.draft import changes_group_set
from webapp.changes.planning.moving import Moving
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.staying import distinctions_of_edits
from webapp.changes.planning.transitions import Transition, moved_cohorts
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.needs import classes_by_need
from webapp.decisions.classes.splitting import Distinctions
from webapp.decisions.classes.user_class import bits_in
from webapp.decisions.unmet_needs import NeedChecker, UnmetNeed
from webapp.network.bitsets import bits_of
from webapp.network.cohorts import signature_of
from webapp.network.population_cache import current_population
from webapp.resolver import Network


class Holders(NamedTuple):
    group_id: int
    # False if only some users of the group are concerned, through their individual products.
    is_whole_group: bool


class UselessRights:
    """Judges groups, with or without users, and classes of cohorts. It counts no users.

    Groups that are beyond the actor's reach and hidden from them are left out.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._edited_ids = {edit.subject.id for edit in plan.edits}
        moves = [each for each in plan.impact.transitions if each.before != each.after]
        self._moves = {(each.before, each.after) for each in moves if each.after and not each.moved}
        self._moved_classes = moved_cohorts(moves)
        self._new_cohorts = {
            each.after._replace(group_id=group_id)
            for each in moves
            if each.after
            for group_id in each.users_by_group
        }
        self._before = NeedChecker(plan.before)
        self._after = NeedChecker(plan.after, new_cohorts=self._new_cohorts)

    def unmet_needs(self) -> dict[Holders, set[UnmetNeed]]:
        by_holders: dict[Holders, set[UnmetNeed]] = defaultdict(set)
        for group_id, unmet_needs in self._of_groups():
            if unmet_needs:
                by_holders[Holders(group_id, is_whole_group=True)] |= unmet_needs
        for group_id, unmet_needs in (*self._of_moved_users(), *self._of_staying_users()):
            if not unmet_needs or not self._is_reached(group_id):
                continue
            shared = self._after.of_cohort(Cohort(group_id))
            by_holders[Holders(group_id, is_whole_group=True)] |= unmet_needs & shared
            by_holders[Holders(group_id, is_whole_group=False)] |= unmet_needs - shared
        return {holders: unmet for holders, unmet in by_holders.items() if unmet}

    def groups_without_password_change(self) -> Iterator[int]:
        """The groups that lose the right, or that get their first rights without it."""
        for group in self._groups:
            cohort = Cohort(group.id)
            if group.id not in self._edited_group_ids or self._after.may_change_password(cohort):
                continue
            old = self._plan.before.entities.get(group.id)
            if isinstance(old, Group) and _has_rights(old, self._plan.before):
                is_new = self._before.may_change_password(cohort)
            else:
                is_new = _has_rights(group, self._plan.after)
            if is_new:
                yield group.id

    @cached_property
    def _groups(self) -> list[Group]:
        plan = self._plan
        return [
            group
            for group in (plan.after.groups if plan.edits else ())
            if not group.is_set and group.id not in plan.actor.hidden_groups
        ]

    def _is_reached(self, group_id: int) -> bool:
        plan = self._plan
        return group_id not in plan.before.entities or plan.impact.may_count(group_id)

    @cached_property
    def _edited_group_ids(self) -> frozenset[int]:
        """The groups that are edited themselves, through their set, or through a product."""
        network = self._plan.after
        return network.expand(
            group.id
            for group in network.groups
            if group.id in self._edited_ids or not self._edited_ids.isdisjoint(group.products)
        )

    @cached_property
    def _reaches_unedited_groups(self) -> bool:
        """Whether it alters a transfer type, a group set's groups, or who owns an account."""
        plan = self._plan
        return plan.relevance.has_consequences or any(
            changes_group_set(edit)
            or (isinstance(edit.before, Item) and edit.before.collection == "transfer_types")
            for edit in plan.edits
        )

    def _of_groups(self) -> Iterator[tuple[int, frozenset[UnmetNeed]]]:
        for group in self._groups:
            cohort = Cohort(group.id)
            if group.id in self._edited_group_ids:
                yield group.id, self._after.of_cohort(cohort)
            elif self._reaches_unedited_groups and (unmet := self._after.of_cohort(cohort)):
                yield group.id, unmet - self._before.of_cohort(cohort)

    def _of_moved_users(self) -> Iterator[tuple[int, frozenset[UnmetNeed]]]:
        """What is new to users who join a group, or whose individual products change."""
        if self._plan.actor.role != ADMINISTRATOR:
            # Brokers and members cannot read products, nor put them right.
            return
        for before, after in self._moves:
            if unmet := self._after.of_cohort(after):
                yield after.group_id, unmet - self._before.of_cohort(before) if before else unmet
        for moving, bits in self._moved_classes.items():
            yield from self._of_moved_classes(moving, bits)

    def _of_moved_classes(
        self, moving: Moving, bits: int
    ) -> Iterator[tuple[int, frozenset[UnmetNeed]]]:
        before, after = self._before, self._after
        opened = {need for each in moving.product_ids for need in after.needs_left_open_by(each)}
        if moving.target_id:
            opened.update(after.needs_left_open_in(moving.target_id))
        for need, each in classes_by_need(after, moving.stored, bits, moving.distinctions, opened):
            if unmet := after.of_class(moving.after(each.cohort), need):
                unmet -= before.of_class(each.cohort, need)
                for group_id in Transition.of_moved_class(moving, each).users_by_group:
                    yield group_id, unmet

    def _of_staying_users(self) -> Iterator[tuple[int, frozenset[UnmetNeed]]]:
        """Users with individual products, for the needs on which the edited settings bear."""
        plan = self._plan
        needs = self._needs_concerned()
        keys = {key for need in needs for key in need.keys}
        product_ids = [
            product.id for product in plan.after.products if not keys.isdisjoint(product.settings)
        ]
        staying = [
            transition
            for transition in plan.impact.transitions
            if transition.is_staying
            and (self._reaches_unedited_groups or plan.impact.may_matter(transition))
        ]
        if not (product_ids and staying):
            return
        classes = [transition.any_class for transition in staying if transition.any_class]
        population = classes[0].headcount.population if classes else current_population()
        headcount = population.headcount()
        single = (each.before for each in staying if each.before and not each.any_class)
        positions = map(headcount.population.positions.get, map(signature_of, single))
        bits = bits_in(classes) | bits_of([each for each in positions if each is not None])
        assignees, stored = Assignees(headcount, plan.after), Assignees(headcount, plan.before)
        holds_edited = assignees.personally(self._edited_ids.intersection(product_ids))
        after = NeedChecker(plan.after, needs, self._new_cohorts)
        known = plan.before.entities.keys() & plan.after.entities.keys()
        of_edits = distinctions_of_edits(plan.draft, plan.relevance, stored)
        wanted = Distinctions(
            products=of_edits.products & known,
            edited=of_edits.edited,
            groups=of_edits.groups,
            cohorts=[holds_edited, *of_edits.cohorts],
        )
        bits &= assignees.personally(product_ids)
        for need, user_class in classes_by_need(after, assignees, bits, wanted):
            if not (unmet := after.of_class(user_class.cohort, need)):
                continue
            if not bits_in([user_class]) & holds_edited:
                unmet -= self._before.of_class(user_class.cohort, need)
            for group_id in user_class.users_by_group if unmet else ():
                yield group_id, unmet

    def _needs_concerned(self) -> list[Need]:
        keys = set(self._plan.relevance.keys)
        if self._reaches_unedited_groups:
            keys |= {*PAYMENT_KEYS, "initial_credit"}
        return [need for need in NEEDS if not keys.isdisjoint(need.keys)]


def _has_rights(group: Group, network: Network) -> bool:
    return bool(group.settings or network.assigned(Cohort(group.id)))
