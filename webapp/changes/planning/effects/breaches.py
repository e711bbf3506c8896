"""What a change does to the rules: the breaches that it adds, and those that new rules find."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from webapp.catalog.entities import ADMINISTRATOR, Cohort, NetworkRule
from webapp.changes.planning.draft import Draft, changes_group_set
from webapp.changes.planning.effects.impact import Impact
from webapp.changes.planning.transitions import Transition, has_users, with_everyone_else
from webapp.rules.checking import Breach, Clause, RuleChecker, clauses_of, covered_groups
from webapp.rules.rights import right_of


@dataclass
class Breachers:
    """The users who are in one breach, and when it first begins."""

    moment: float
    transitions: list[Transition] = field(default_factory=list)


Breaches = dict[Breach, Breachers]
# The breaches of users who go from one cohort to another, each with its first moment.
_Check = Callable[[Cohort | None, Cohort], Iterable[tuple[Breach, float]]]


class PlanBreaches(NamedTuple):
    # Of rules that were there before. These block the change.
    added: Breaches
    # Of what the change newly demands. These are only shown.
    found: Breaches


def breaches_of(draft: Draft, transitions: Sequence[Transition], impact: Impact) -> PlanBreaches:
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
            keys = impact.keys if narrow else None
            chosen = [each for each in chosen if comparison.may_add(each, keys)]
            _collect(added, chosen, comparison.relevant_products, comparison.added)
    return PlanBreaches(_with_users(added, draft), _found(draft, transitions, old_clauses))


def breaches_after(draft: Draft, transitions: list[Transition]) -> Breaches:
    """Every breach of the network as the draft would leave it."""
    checker = _checker_after(draft, clauses_of(draft.network.rules))
    breaches: Breaches = {}
    everyone = with_everyone_else(draft, transitions)
    _collect(
        breaches, everyone, checker.relevant_products, lambda _, new: checker.first_breaches(new)
    )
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
        and cohort == transition.after
        and draft.base.group(cohort.group_id).type != ADMINISTRATOR
    )


def _found(draft: Draft, transitions: Sequence[Transition], old_clauses: set[Clause]) -> Breaches:
    """The breaches of new clauses, and of old ones in groups that they newly cover."""
    edited = [edit.after for edit in draft.edits() if isinstance(edit.after, NetworkRule)]
    if not edited:
        return {}
    checker = _checker_after(draft, clauses_of(edited))
    covered_before = _covered_by_stored_rules(draft)

    def check(old: Cohort | None, new: Cohort) -> Iterator[tuple[Breach, float]]:
        for breach, moment in checker.first_breaches(new):
            clause = breach.clause
            if clause not in old_clauses or new.group_id not in covered_before[clause.rule_id]:
                yield breach, moment

    found: Breaches = {}
    _collect(found, transitions, checker.relevant_products, check)
    return _with_users(found, draft)


def _covered_by_stored_rules(draft: Draft) -> dict[int, frozenset[int]]:
    """By rule: the groups that it would cover after the change, were it not edited."""
    return {rule.id: covered_groups(rule, draft.network) for rule in draft.base.rules}


class _Comparison:
    """Finds the moments at which users break a clause after the change, and did not before."""

    def __init__(
        self, draft: Draft, clauses: Sequence[Clause], replaced: dict[Clause, Clause]
    ) -> None:
        self._replaced = replaced
        self._new_forms = set(replaced.values())
        self._before = RuleChecker(draft.base, clauses)
        self._after = _checker_after(draft, [*clauses, *self._new_forms])
        self._covered = _covered_by_stored_rules(draft)
        self.relevant_products = self._before.relevant_products | self._after.relevant_products

    def may_add(self, transition: Transition, altered_keys: Set[str] | None) -> bool:
        """False if a whole batch of cohorts is cleared by what they share, as most are.

        With `altered_keys`, the change is known to alter no other setting for these users.
        """
        cohort = transition.after
        if cohort is None or not transition.alike:
            return True
        held = frozenset[int]().union(*[each.products for each in transition.whole_cohorts])
        others = held - cohort.products
        coming = self._before.coming_moments(cohort) | self._after.coming_moments(cohort)
        return any(
            altered_keys is None or self._may_differ(clause, cohort, moment, others, altered_keys)
            for moment in (self._after.network.moment, *coming)
            for clause in self._after.breakable(cohort, moment, others)
            if clause not in self._new_forms
        )

    def _may_differ(
        self, clause: Clause, cohort: Cohort, moment: float, others: frozenset[int], keys: Set[str]
    ) -> bool:
        before = self._before.verdicts(clause, cohort, moment, others)
        after = self._after.verdicts(clause, cohort, moment, others)
        return any(
            right.key in keys and (old is None or old != new)
            for right, old, new in zip(clause.rights, before, after, strict=True)
        )

    def added(self, old: Cohort | None, new: Cohort) -> Iterator[tuple[Breach, float]]:
        before, after = self._before, self._after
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
        broken = self._after.broken(cohort, moment)
        if not self._replaced:
            return broken
        allowed_now = (old for old, new in self._replaced.items() if new not in broken)
        return broken.difference(allowed_now, self._new_forms)

    def _breach(self, clause: Clause, old: Cohort | None, new: Cohort, moment: float) -> Breach:
        breach = self._after.breach(clause, new, moment)
        if breach.source_ids or old is None:
            return breach
        return breach._replace(source_ids=self._before.sources(clause, old, moment))


def _collect(
    breaches: Breaches, transitions: Iterable[Transition], relevant: frozenset[int], check: _Check
) -> None:
    check_once = cache(lambda old, new: list(check(old, new)))
    for transition in transitions:
        if transition.after is None:
            continue
        for old, new, cohort_ids in _parts(transition, transition.after, relevant):
            for breach, moment in check_once(old, new):
                breachers = breaches.setdefault(breach, Breachers(moment))
                breachers.moment = min(moment, breachers.moment)
                breachers.transitions.append(_narrowed(transition, cohort_ids))


def _parts(
    transition: Transition, after: Cohort, relevant: frozenset[int]
) -> Iterator[tuple[Cohort | None, Cohort, list[int]]]:
    """The cohorts before and after, with only the relevant products.

    A batch of cohorts that the change treats alike may differ in what a rule is about. It is then
    split, and each part has the ids of its cohorts.
    """
    if not transition.whole_cohorts:
        yield transition.before and transition.before.only(relevant), after.only(relevant), []
        return
    ids_by_products = defaultdict(list)
    cohort_ids = (transition.cohort_id or 0, *transition.alike)
    for cohort_id, cohort in zip(cohort_ids, transition.whole_cohorts, strict=True):
        ids_by_products[cohort.products & relevant].append(cohort_id)
    for products, ids in ids_by_products.items():
        cohort = Cohort(after.group_id, products)
        yield cohort, cohort, ids


def _narrowed(transition: Transition, cohort_ids: list[int]) -> Transition:
    """Selects only those cohorts of the transition. Its number of users is then too high."""
    if not cohort_ids:
        return transition
    return transition._replace(cohort_id=cohort_ids[0], alike=tuple(cohort_ids[1:]))


def _with_users(breaches: Breaches, draft: Draft) -> Breaches:
    """Leaves out the breaches of removed users alone, who hold nothing."""
    return {
        breach: breachers
        for breach, breachers in breaches.items()
        if has_users(breachers.transitions, draft)
    }
