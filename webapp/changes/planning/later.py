"""What a change does later, when timed assignments start or end."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from operator import itemgetter

from webapp.catalog.entities import Cohort, Entity
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.impact import Impact
from webapp.changes.planning.transitions import Transition
from webapp.resolver import ActiveProduct, Network

_MOST_MOMENTS_SHOWN = 3
_MOST_MOMENTS_TRIED = 50


class _ImpactAt(Impact):
    """Compares the networks with and without the change, at a coming moment.

    Where the change itself sets that start or end, it compares with the second before instead.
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
        super().__init__(before, after, edits, transitions, now._keys, now._may_count)
        self._just_before, self._scheduled = now.after.at(moment - 1), scheduled

    def sides(self, transition: Transition) -> tuple[ActiveProduct | None, ActiveProduct | None]:
        if transition.after and id(transition) in self._scheduled:
            return self._just_before.resolve(transition.after), self.rights_after(transition.after)
        return super().sides(transition)


class Timeline:
    """Transitions are told apart by `id`, since hashing a cohort's users would be slow."""

    def __init__(self, now: Impact, edits: Sequence[Edit[Entity]]) -> None:
        self._now, self._edits = now, edits
        # By each coming start or end, whom it concerns among those whom the change may touch.
        self.concerned: dict[int, list[Transition]] = defaultdict(list)
        # By moment, those of them for whom the change sets that start or end.
        self._scheduled: dict[int, set[int]] = defaultdict(set)
        # The starts and ends that the change takes away.
        self._dropped: set[int] = set()
        for transition in filter(now.may_matter, now.transitions):
            old = _coming_bounds(now.before, transition.before, now.after.moment)
            new = _coming_bounds(now.after, transition.after, now.after.moment)
            for moment in {moment for moment, _, _ in old | new}:
                self.concerned[moment].append(transition)
            for moment, _, _ in new - old:
                self._scheduled[moment].add(id(transition))
            self._dropped.update(moment for moment, _, _ in old - new)

    @cached_property
    def shown(self) -> list[tuple[int, Impact]]:
        """The first few moments at which something begins, preferring those of the change."""
        found = []
        for moment in self._moments[:_MOST_MOMENTS_TRIED]:
            if impact := self._new_impact(moment, self.concerned[moment]):
                found.append((moment, impact))
            if len(found) == _MOST_MOMENTS_SHOWN:
                break
        return sorted(found, key=itemgetter(0))

    @cached_property
    def affected_only_later(self) -> list[Transition]:
        """Those whose active product stays as it is today, and changes at a start or an end."""
        counted = {id(each) for each in self._now.affected}
        found: list[Transition] = []
        shown = dict(self.shown)
        for rank, moment in enumerate(self._moments):
            is_own = moment in self._scheduled or moment in self._dropped
            if rank >= _MOST_MOMENTS_TRIED and not is_own:
                break
            uncounted = [each for each in self.concerned[moment] if id(each) not in counted]
            if uncounted and (impact := shown.get(moment) or self._new_impact(moment, uncounted)):
                found += [each for each in impact.affected if id(each) not in counted]
                counted.update(map(id, impact.affected))
        return found

    @cached_property
    def _moments(self) -> list[int]:
        return sorted(
            self.concerned,
            key=lambda moment: (moment not in self._scheduled, moment not in self._dropped, moment),
        )

    def _new_impact(self, moment: int, transitions: list[Transition]) -> Impact | None:
        """None if the change does nothing then that it did not already do just before."""
        scheduled = self._scheduled.get(moment, set())
        then = _ImpactAt(self._now, self._edits, moment, transitions, scheduled)
        if not then.effects:
            return None
        others = [each for each in transitions if id(each) not in scheduled]
        until = _ImpactAt(self._now, self._edits, moment - 1, others, set())
        return then if _effect_keys(then) - _effect_keys(until) else None


def _coming_bounds(
    network: Network, cohort: Cohort | None, now: float
) -> set[tuple[int, int, str]]:
    """Each as its moment, its product, and whether it is a start or an end."""
    return {
        (moment, period.product_id, bound)
        for period in (network.periods(cohort) if cohort else ())
        for moment, bound in ((period.starts, "start"), (period.ends, "end"))
        if moment and moment > now
    }


def _effect_keys(impact: Impact) -> set[tuple[str, int]]:
    return {(effect.words, id(each)) for effect in impact.effects for each in effect.transitions}
