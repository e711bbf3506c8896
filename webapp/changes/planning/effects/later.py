"""What a change does later, when timed assignments start or end."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from webapp.catalog.entities import Cohort, Entity
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.effects.facts import EffectFact
from webapp.changes.planning.effects.impact import Impact
from webapp.changes.planning.transitions import Transition
from webapp.resolver import Network

_MAX_MOMENTS_SHOWN = 3
_MAX_MOMENTS_TRIED = 50


class LaterImpact(NamedTuple):
    moment: int
    impact: Impact


class _Bound(NamedTuple):
    """The start or the end of an assignment."""

    moment: int
    product_id: int
    is_start: bool


class _ImpactAt(Impact):
    """Compares the networks with and without the change, at a coming moment.

    Where the change itself sets that start or end, it compares with one second earlier instead.
    Otherwise the end of a new assignment would not show: without the change, it is absent too.
    """

    def __init__(
        self,
        now: Impact,
        edits: Sequence[Edit[Entity]],
        moment: int,
        transitions: list[Transition],
        scheduled: set[int],
    ) -> None:
        before, after = now.before.at(moment), now.after.at(moment)
        super().__init__(
            before, after, edits, transitions, now.keys, now.may_count, now.hidden_groups
        )
        self._just_before = now.after.at(moment - 1)
        self._scheduled = scheduled

    @property
    def is_spread(self) -> bool:
        # A start or an end that a bulk action sets comes for all its users at once.
        return any(
            each.is_spread and not (each.moved and self.after.moment in each.moved.moving.moments)
            for each in self.affected
        )

    def network_before(self, transition: Transition) -> tuple[Network, Cohort | None]:
        if transition.after and id(transition) in self._scheduled:
            return self._just_before, transition.after
        return super().network_before(transition)


class Timeline:
    """The coming starts and ends of assignments, and the change's impact at each of them."""

    def __init__(self, now: Impact, edits: Sequence[Edit[Entity]]) -> None:
        self._now = now
        self._edits = edits
        # By moment: the transitions that the change may affect and that have a start or end then.
        self.concerned: dict[int, list[Transition]] = defaultdict(list)
        # By moment: the `id()` of each transition for which the change sets that start or end.
        self._scheduled: dict[int, set[int]] = defaultdict(set)
        # The moments of the starts and ends that the change takes away.
        self._dropped: set[int] = set()
        for transition in filter(now.may_matter, now.transitions):
            old = _coming_bounds(now.before, transition.before, now.after.moment)
            new = _coming_bounds(now.after, transition.after, now.after.moment)
            for moment in {bound.moment for bound in old | new}:
                self.concerned[moment].append(transition)
            for bound in new - old:
                self._scheduled[bound.moment].add(id(transition))
            self._dropped.update(bound.moment for bound in old - new)

    @cached_property
    def shown(self) -> list[LaterImpact]:
        """The first few moments with a new effect, preferring those that the change sets."""
        shown = []
        for moment in self._moments[:_MAX_MOMENTS_TRIED]:
            if impact := self._new_impact(moment, self.concerned[moment]):
                shown.append(LaterImpact(moment, impact))
            if len(shown) == _MAX_MOMENTS_SHOWN:
                break
        return sorted(shown, key=lambda later: later.moment)

    @cached_property
    def affected_only_later(self) -> list[Transition]:
        """The transitions whose active product stays today, and changes at a start or an end."""
        counted = set(map(id, self._now.affected))
        affected: list[Transition] = []
        shown = dict(self.shown)

        def uncounted_among(transitions: list[Transition]) -> list[Transition]:
            return [transition for transition in transitions if id(transition) not in counted]

        for rank, moment in enumerate(self._moments):
            is_edited = moment in self._scheduled or moment in self._dropped
            if rank >= _MAX_MOMENTS_TRIED and not is_edited:
                break
            uncounted = uncounted_among(self.concerned[moment])
            if uncounted and (impact := shown.get(moment) or self._new_impact(moment, uncounted)):
                affected += uncounted_among(impact.affected)
                counted.update(map(id, impact.affected))
        return affected

    @cached_property
    def _moments(self) -> list[int]:
        """First those that the change sets, then those that it takes away, then the others."""
        return sorted(
            self.concerned,
            key=lambda moment: (moment not in self._scheduled, moment not in self._dropped, moment),
        )

    def _new_impact(self, moment: int, transitions: list[Transition]) -> Impact | None:
        """The impact at that moment, or None if all its effects were there a second earlier."""
        scheduled = self._scheduled.get(moment, set())
        impact = _ImpactAt(self._now, self._edits, moment, transitions, scheduled)
        if not impact.effects:
            return None
        others = [transition for transition in transitions if id(transition) not in scheduled]
        earlier = _ImpactAt(self._now, self._edits, moment - 1, others, set())
        return impact if _facts_by_transition(impact) - _facts_by_transition(earlier) else None


def _coming_bounds(network: Network, cohort: Cohort | None, now: float) -> set[_Bound]:
    return {
        _Bound(moment, period.product_id, is_start)
        for period in (network.periods(cohort) if cohort else ())
        for moment, is_start in ((period.starts, True), (period.ends, False))
        if moment and moment > now
    }


def _facts_by_transition(impact: Impact) -> set[tuple[EffectFact, int]]:
    return {
        (effect.fact, id(transition))
        for effect in impact.effects
        for transition in effect.transitions
    }
