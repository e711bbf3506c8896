"""What a change does to the rules: the breaches that it adds, and those that new rules find."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import chain, product
from typing import NamedTuple, Protocol

from webapp.catalog.entities import ADMINISTRATOR, Cohort, NetworkRule, Product
from webapp.changes.planning.batching import with_everyone_else
from webapp.changes.planning.draft import Draft, changes_group_set
from webapp.changes.planning.effects.impact import Impact
from webapp.changes.planning.effects.relevance import Relevance, relevance_of
from webapp.changes.planning.staying import distinctions_of_edits
from webapp.changes.planning.transitions import Transition, has_users, moved_cohorts
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.user_class import bits_in
from webapp.rules.checking import Breach, Clause, RuleChecker, clauses_of, covered_groups
from webapp.rules.rights import right_of
from webapp.rules.suspects import Suspects, classes_for, true_of_all


@dataclass
class Breachers:
    """The users who are in one breach, and when it first begins."""

    moment: float
    transitions: list[Transition] = field(default_factory=list)


Breaches = dict[Breach, Breachers]


class PlanBreaches(NamedTuple):
    # Of rules that were there before. These block the change.
    added: Breaches
    # Of what the change newly demands. These are only shown.
    found: Breaches


def breaches_of(
    draft: Draft, transitions: Sequence[Transition], impact: Impact, relevance: Relevance
) -> PlanBreaches:
    if not draft.network.rules or not transitions:
        return PlanBreaches({}, {})
    old_clauses = set(clauses_of(draft.base.rules))
    kept = [clause for clause in clauses_of(draft.network.rules) if clause in old_clauses]
    replaced = _replaced_nevers(draft)
    kept += replaced
    matters = [transition for transition in transitions if impact.may_matter(transition)]
    # For most users, only the clauses about a setting that the change alters need a check.
    is_narrow = {
        id(transition) for transition in matters if _only_settings_change(transition, draft)
    }
    if any(map(changes_group_set, draft.edits())):
        is_narrow = set()
    altered = [
        clause
        for clause in kept
        if impact.keys is None or any(right.key in impact.keys for right in clause.rights)
    ]
    added: Breaches = {}
    for clauses, narrow in ((altered, True), (kept, False)):
        chosen = [transition for transition in matters if (id(transition) in is_narrow) == narrow]
        if clauses and chosen:
            comparison = _Comparison(draft, clauses, replaced)
            _Collector(draft, relevance, chosen).collect(added, comparison)
    found = _found(draft, transitions, old_clauses, relevance)
    return PlanBreaches(_with_users(added, draft), found)


def breaches_after(draft: Draft, transitions: list[Transition]) -> Breaches:
    """Every breach of the network as the draft would leave it."""
    breaches: Breaches = {}
    collector = _Collector(draft, relevance_of(draft), with_everyone_else(draft, transitions))
    collector.collect(breaches, _Afterwards(draft, clauses_of(draft.network.rules)))
    return _with_users(breaches, draft)


def _replaced_nevers(draft: Draft) -> dict[Clause, Clause]:
    """Each edited `never` with its new form. What both forms forbid stays forbidden."""
    new = {clause.rule_id: clause for clause in clauses_of(draft.network.rules) if clause.is_never}
    return {
        old: new[old.rule_id]
        for old in clauses_of(draft.base.rules)
        if old.is_never
        and new.get(old.rule_id, old) != old
        and all(right_of(draft.network, right) for right in old.rights)
    }


def _checker_after(draft: Draft, clauses: Sequence[Clause]) -> RuleChecker:
    return RuleChecker(draft.network, clauses, draft.base, [edit.subject for edit in draft.edits()])


def _only_settings_change(transition: Transition, draft: Draft) -> bool:
    cohort = transition.before
    return (
        cohort is not None
        and not transition.moved
        and cohort == transition.after
        and draft.base.group(cohort.group_id).type != ADMINISTRATOR
    )


def _found(
    draft: Draft, transitions: Sequence[Transition], old_clauses: set[Clause], relevance: Relevance
) -> Breaches:
    """The breaches of new clauses, and of old ones in groups that they newly cover."""
    edited = [edit.after for edit in draft.edits() if isinstance(edit.after, NetworkRule)]
    if not edited:
        return {}
    found: Breaches = {}
    check = _Afterwards(draft, clauses_of(edited), old_clauses)
    _Collector(draft, relevance, transitions).collect(found, check)
    return _with_users(found, draft)


def _covered_by_stored_rules(draft: Draft) -> dict[int, frozenset[int]]:
    """By rule: the groups that it would cover after the change, were it not edited."""
    return {rule.id: covered_groups(rule, draft.network) for rule in draft.base.rules}


class _Check(Protocol):
    """Finds breaches of some clauses."""

    clauses: Sequence[Clause]
    after: RuleChecker

    @property
    def relevant_products(self) -> frozenset[int]: ...

    def breaches(self, old: Cohort | None, new: Cohort) -> Iterator[tuple[Breach, float]]:
        """Those of users who go from one cohort to another, each with its first moment."""

    def suspects(self, clause: Clause, stored: Assignees) -> int:
        """At least the stored cohorts that have such a breach, all within the rule's groups."""

    def forms_of(self, clause: Clause) -> list[Clause]:
        """The clauses on which such a breach depends."""

    def coverage(self, clause: Clause) -> list[Set[int]]:
        """The sets of groups whose users the check treats differently from the others."""


class _Afterwards:
    """Finds every breach after the change, but for those of `known` clauses in the same groups."""

    def __init__(
        self, draft: Draft, clauses: Sequence[Clause], known: Set[Clause] = frozenset()
    ) -> None:
        self.clauses = clauses
        self.after = _checker_after(draft, clauses)
        self.relevant_products = self.after.relevant_products
        self._known = known
        self._covered_before = _covered_by_stored_rules(draft)
        self._suspects = cache(partial(_suspects_after, self.after, draft))

    def breaches(self, old: Cohort | None, new: Cohort) -> Iterator[tuple[Breach, float]]:
        for breach, moment in self.after.first_breaches(new):
            if new.group_id not in self._known_groups(breach.clause):
                yield breach, moment

    def _known_groups(self, clause: Clause) -> Set[int]:
        return self._covered_before[clause.rule_id] if clause in self._known else frozenset()

    def suspects(self, clause: Clause, stored: Assignees) -> int:
        group_ids = self.after.groups_covered_by(clause) - self._known_groups(clause)
        return stored.population.of_any(group_ids) & self._suspects(stored).breaking(clause).ever

    def forms_of(self, clause: Clause) -> list[Clause]:
        return [clause]

    def coverage(self, clause: Clause) -> list[Set[int]]:
        return [self.after.groups_covered_by(clause), self._known_groups(clause)]


def _suspects_after(checker: RuleChecker, draft: Draft, stored: Assignees) -> Suspects:
    edited = (edit.before for edit in draft.edits())
    if all(isinstance(entity, Product) for entity in edited) and all(draft.entities.values()):
        # The same products reach the same users.
        return Suspects(checker, stored)
    return Suspects(checker, Assignees(stored.headcount, draft.network))


class _Comparison:
    """Finds the moments at which users break a clause after the change, and did not before."""

    def __init__(
        self, draft: Draft, clauses: Sequence[Clause], replaced: dict[Clause, Clause]
    ) -> None:
        self.clauses = clauses
        self._draft = draft
        self._replaced = replaced
        self._new_forms = set(replaced.values())
        self.after = _checker_after(draft, [*clauses, *self._new_forms])
        self._covered = _covered_by_stored_rules(draft)
        self._suspects_after = cache(partial(_suspects_after, self.after, draft))
        self._suspects_before = cache(lambda stored: Suspects(self._before, stored))

    @cached_property
    def _before(self) -> RuleChecker:
        return RuleChecker(self._draft.base, self.clauses)

    @cached_property
    def relevant_products(self) -> frozenset[int]:
        return self._before.relevant_products | self.after.relevant_products

    def suspects(self, clause: Clause, stored: Assignees) -> int:
        bits = self._suspects_after(stored).breaking(clause).ever & stored.headcount.everyone
        if bits:
            # A group that joins a covered set was in no breach, whatever its users held.
            covered = stored.population.of_any(self._before.groups_covered_by(clause))
            bits &= ~(self._suspects_before(stored).breaking(clause).always & covered)
        group_ids = self._covered[clause.rule_id] & self.after.groups_covered_by(clause)
        return bits and bits & stored.population.of_any(group_ids)

    def forms_of(self, clause: Clause) -> list[Clause]:
        return [clause, self._replaced[clause]] if clause in self._replaced else [clause]

    def coverage(self, clause: Clause) -> list[Set[int]]:
        after = map(self.after.groups_covered_by, self.forms_of(clause))
        return [self._before.groups_covered_by(clause), self._covered[clause.rule_id], *after]

    def breaches(self, old: Cohort | None, new: Cohort) -> Iterator[tuple[Breach, float]]:
        before, after = self._before, self.after
        moments = {after.network.moment, *after.coming_moments(new)}
        if old:
            moments |= before.coming_moments(old)
        seen: set[Clause] = set()
        for moment in sorted(moments):
            broken = self._broken_after(new, moment) - seen
            if broken and old:
                broken -= before.broken(old, moment)
            seen |= broken
            for clause in broken:
                if new.group_id in self._covered[clause.rule_id]:
                    yield self._breach(clause, old, new, moment), moment

    def _broken_after(self, cohort: Cohort, moment: float) -> frozenset[Clause]:
        broken = self.after.broken(cohort, moment)
        if not self._replaced:
            return broken
        allowed_now = (old for old, new in self._replaced.items() if new not in broken)
        return broken.difference(allowed_now, self._new_forms)

    def _breach(self, clause: Clause, old: Cohort | None, new: Cohort, moment: float) -> Breach:
        breach = self.after.breach(clause, new, moment)
        if breach.source_ids or old is None:
            return breach
        return breach._replace(source_ids=self._before.sources(clause, old, moment))


class _Collector:
    """Runs a check over transitions. Classes of users are split anew for each clause."""

    def __init__(
        self, draft: Draft, relevance: Relevance, transitions: Sequence[Transition]
    ) -> None:
        self._draft = draft
        self._relevance = relevance
        self._single = [each for each in transitions if each.after and not each.any_class]
        self._moved = moved_cohorts(transitions)
        self._classes = [each.user_class for each in transitions if each.user_class]

    def collect(self, breaches: Breaches, check: _Check) -> None:
        found = chain(self._of_single(check), self._of_classes(check), self._of_moved(check))
        for breach, moment, transition in found:
            breachers = breaches.setdefault(breach, Breachers(moment))
            breachers.moment = min(moment, breachers.moment)
            breachers.transitions.append(transition)

    def _of_single(self, check: _Check) -> Iterator[tuple[Breach, float, Transition]]:
        check_once = cache(lambda old, new: list(check.breaches(old, new)))
        for transition in self._single:
            sides = (transition.before, transition.after)
            for breach, moment in check_once(
                *(cohort and cohort.only(check.relevant_products) for cohort in sides)
            ):
                yield breach, moment, transition

    def _of_classes(self, check: _Check) -> Iterator[tuple[Breach, float, Transition]]:
        if not self._classes:
            return
        stored = Assignees(self._classes[0].headcount, self._draft.base)
        among = bits_in(self._classes)
        of_edits = distinctions_of_edits(self._draft, self._relevance, stored)
        check_once = cache(lambda cohort: list(check.breaches(cohort, cohort)))
        for clause in check.clauses:
            bits = among & check.suspects(clause, stored)
            for each in classes_for(check.forms_of(clause), check.after, stored, bits, of_edits):
                for breach, moment in check_once(each.cohort):
                    if breach.clause == clause:
                        shared = true_of_all(breach, each, stored, of_edits.edited)
                        yield shared, moment, Transition.of_class(each)

    def _of_moved(self, check: _Check) -> Iterator[tuple[Breach, float, Transition]]:
        check_once = cache(lambda old, new: list(check.breaches(old, new)))
        for (moving, bits), clause in product(self._moved.items(), check.clauses):
            stored, given = moving.stored, moving.distinctions
            covered = map(stored.population.of_any, check.coverage(clause))
            wanted = replace(given, cohorts=[*given.cohorts, *covered])
            for each in classes_for(check.forms_of(clause), check.after, stored, bits, wanted):
                for breach, moment in check_once(each.cohort, moving.after(each.cohort)):
                    if breach.clause == clause:
                        shared = true_of_all(breach, each, stored, given.edited)
                        yield shared, moment, Transition.of_moved_class(moving, each)


def _with_users(breaches: Breaches, draft: Draft) -> Breaches:
    """Leaves out the breaches of removed users alone, who hold nothing."""
    return {
        breach: breachers
        for breach, breachers in breaches.items()
        if has_users(breachers.transitions, draft)
    }
