"""Users of many cohorts whom a change moves, in the classes that the move tells apart."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from functools import cache, reduce
from operator import and_

from webapp.catalog.entities import ADMINISTRATOR, BROKER, Cohort, Group
from webapp.changes.planning.bulk_moves import (
    AddProduct,
    ChangeGroup,
    CohortEdit,
    RemoveEnd,
    RemoveIfCovered,
    ReplaceProduct,
    SettlePeriods,
)
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.effects.relevance import relevance_of
from webapp.changes.planning.staying import distinctions_of_edits, distinctions_of_effects
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.splitting import Distinctions, classes_of
from webapp.decisions.classes.user_class import UserClass
from webapp.network.bitsets import union
from webapp.network.population import Headcount

# Up to this many cohorts are planned one by one, so that the preview can name all their dates.
FEW_COHORTS = 50


def goes_by_class(draft: Draft, edit: CohortEdit | None, cohorts: int) -> bool:
    if isinstance(edit, ChangeGroup):
        target = draft.network.entities.get(edit.group_id)
        if not isinstance(target, Group) or target.type == ADMINISTRATOR:
            return False
        if target.set_id and target.set_id not in draft.network.entities:
            return False
    # Settling concerns whichever products are due, and compares with the past.
    return cohorts > FEW_COHORTS and not isinstance(edit, SettlePeriods)


class Moving:
    """Without an `edit`, the users only lose what the change deletes."""

    def __init__(
        self, draft: Draft, headcount: Headcount, edit: CohortEdit | None, deleted_ids: Set[int]
    ) -> None:
        self._draft = draft
        self._edit = edit
        self._deleted_ids = deleted_ids
        self.is_in_bulk_move = edit is not None
        self.target_id = edit.group_id if isinstance(edit, ChangeGroup) else None
        changing_group = headcount.everyone if self.target_id else 0
        self._source_ids = headcount.population.groups_among(changing_group)
        self.stored = Assignees(headcount, draft.base)
        self.product_ids = self._moved_products()
        # The starts and ends that the edit brings, or compares with.
        self.moments = self._own_moments()
        self.relevance = relevance_of(draft, self.product_ids, changes_group=bool(self.target_id))
        # What every question about these users must tell apart.
        self.distinctions = self._with_own(
            distinctions_of_edits(draft, self.relevance, self.stored, is_moving=True)
        )

    def after(self, cohort: Cohort) -> Cohort:
        edited = self._edit.applied_to(cohort, self._draft.network) if self._edit else cohort
        return edited.without(self._deleted_ids)

    def classes(self) -> list[UserClass]:
        """Those that differ in what they gain and lose."""
        wanted = distinctions_of_effects(
            self._draft, self.relevance, self.stored, self.distinctions
        )
        return classes_of(self.stored, self.stored.headcount.everyone, wanted)

    def _moved_products(self) -> set[int]:
        match self._edit:
            case None | SettlePeriods():
                return set()
            case AddProduct(period):
                return {period.product_id}
            case ReplaceProduct(old_id, new_id):
                return {old_id, new_id}
            case ChangeGroup(target_id):
                return set(self._products_that_differ(target_id))
            case edit:
                return {edit.product_id}

    def _products_that_differ(self, target_id: int) -> Iterator[int]:
        """Those that some user holds in another way after moving to the target."""
        before, after = self._draft.base, self._draft.network
        new = {each for _, own in after.levels(Cohort(target_id)) for each in own.entries.values()}
        for source_id in self._source_ids:
            levels = before.levels(Cohort(source_id))
            old = {each for _, own in levels for each in own.entries.values()}
            yield from (period.product_id for period in old ^ new)
            if before.group(source_id).type != after.group(target_id).type:
                yield from (product.id for product in before.products if product.type == BROKER)

    def _own_moments(self) -> set[int]:
        bounds: Sequence[int | None] = ()
        match self._edit:
            case AddProduct(period):
                bounds = period[1:]
            case RemoveEnd(_, ending_by):
                bounds = [ending_by]
            case ChangeGroup(target_id):
                periods = self._draft.network.periods(Cohort(target_id))
                bounds = [moment for period in periods for moment in period[1:]]
        return set(filter(None, bounds))

    def _with_own(self, of_edits: Distinctions) -> Distinctions:
        of_groups = of_edits.other_moments
        assert of_groups
        return replace(
            of_edits,
            groups=None if of_edits.groups is None else {*of_edits.groups, *self._source_ids},
            cohorts=[*of_edits.cohorts, *self._covered()],
            other_moments=cache(lambda group_id: {*of_groups(group_id), *self.moments}),
        )

    def _covered(self) -> Iterator[int]:
        if isinstance(self._edit, RemoveIfCovered):
            after = Assignees(self.stored.headcount, self._draft.network)
            holders = (
                union(
                    after.through_groups_for_good(each) | after.individually_for_good(each)
                    for each in product_ids
                )
                for product_ids in self._edit.requirements
            )
            yield reduce(and_, holders, after.headcount.everyone)
