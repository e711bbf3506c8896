"""Splits the users whom a draft may affect into its transitions."""

from collections import Counter, defaultdict

from webapp.catalog.entities import ADMINISTRATOR, Cohort, DirectoryGroup, Group, Product
from webapp.changes.planning.draft import Draft, changes_group_set
from webapp.changes.planning.effects.relevance import Relevance
from webapp.changes.planning.moving import Moving, goes_by_class
from webapp.changes.planning.staying import distinctions_of_edits, distinctions_of_effects
from webapp.changes.planning.transitions import Transition
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.splitting import Distinctions, classes_of
from webapp.models import UserRow, is_in
from webapp.network.bitsets import positions_in
from webapp.network.cohorts import cohorts_by_id, signature_of, users_by_cohort_id
from webapp.network.population import Headcount, Population
from webapp.network.population_cache import current_population
from webapp.users.records import User


def transitions_of(draft: Draft, relevance: Relevance) -> list[Transition]:
    """Splits the users whom the draft may affect into batches, each user into exactly one."""
    deleted_ids = {entity_id for entity_id, entity in draft.entities.items() if entity is None}
    transitions = _named_transitions(draft) + _bulk_transitions(draft, deleted_ids)
    if draft.edits():
        transitions += _remaining_transitions(draft, transitions, relevance, deleted_ids)
    return transitions


def with_everyone_else(draft: Draft, transitions: list[Transition]) -> list[Transition]:
    """The draft's transitions, and one for each cohort that they leave out."""
    if draft.edits():
        return transitions
    return transitions + _remaining_transitions(draft, transitions, Relevance(), set())


def _named_transitions(draft: Draft) -> list[Transition]:
    batches = defaultdict(list)
    for edit in draft.users.values():
        batch = _cohort_and_status(edit.before), _cohort_and_status(edit.after)
        batches[batch].append(edit.subject.id)
    return [
        Transition(old_cohort, new_cohort, len(ids), tuple(ids), (old_status, new_status))
        for ((old_cohort, old_status), (new_cohort, new_status)), ids in batches.items()
    ]


def _bulk_transitions(draft: Draft, deleted_ids: set[int]) -> list[Transition]:
    if not draft.bulk_move:
        return []
    conditions = (draft.bulk_condition, ~is_in(UserRow.id, draft.users))
    counts, edit = users_by_cohort_id(*conditions), draft.bulk_move.edit
    if goes_by_class(draft, edit, len(counts)):
        population = current_population()
        positions = population.positions_by_id
        headcount = population.headcount_of({positions[key]: counts[key] for key in counts})
        return _moved_classes(Moving(draft, headcount, edit, deleted_ids))
    transitions = []
    for cohort_id, cohort in cohorts_by_id(counts).items():
        after = draft.after_bulk_move(cohort).without(deleted_ids)
        transitions.append(
            Transition(cohort, after, counts[cohort_id], cohort_id=cohort_id, is_in_bulk_move=True)
        )
    return transitions


def _moved_classes(moving: Moving) -> list[Transition]:
    return [Transition.of_moved_class(moving, user_class) for user_class in moving.classes()]


def _remaining_transitions(
    draft: Draft, earlier: list[Transition], relevance: Relevance, deleted_ids: set[int]
) -> list[Transition]:
    """All users who are in none of the earlier transitions."""
    population = current_population()
    counted = _headcount_in(earlier, population)
    remaining = population.headcount().without(counted)
    # A deleted group keeps its users in place, which validation then refuses.
    unassigned = [key for key in deleted_ids if not isinstance(draft.base.entities.get(key), Group)]
    losing = population.of_any(unassigned) & remaining.everyone
    singled_out = (counted.everyone | losing) & remaining.everyone
    transitions = []
    one_by_one = singled_out
    if goes_by_class(draft, None, losing.bit_count()):
        transitions += _moved_classes(Moving(draft, remaining.among(losing), None, deleted_ids))
        one_by_one &= ~losing
    for position in positions_in(one_by_one):
        cohort, cohort_id = population.cohort(position), population.cohort_ids[position]
        users = remaining.users_at([position])
        transitions.append(
            Transition(cohort, cohort.without(deleted_ids), users, cohort_id=cohort_id)
        )
    stored = Assignees(remaining, draft.base)
    concerned = _concerned_cohorts(draft, stored)
    of_edits = distinctions_of_edits(draft, relevance, stored)
    wanted = distinctions_of_effects(draft, relevance, stored, of_edits)
    classes = classes_of(stored, concerned & ~singled_out, wanted)
    classes += classes_of(stored, ~concerned & ~singled_out, Distinctions())
    return transitions + [Transition.of_class(user_class) for user_class in classes]


def _headcount_in(transitions: list[Transition], population: Population) -> Headcount:
    """The stored users among them. A `Moving` is there with all its classes, or not at all."""
    counts: Counter[int] = Counter()
    for transition in transitions:
        if transition.before and not transition.moved:
            counts[population.positions[signature_of(transition.before)]] += transition.users
    headcount = population.headcount_of(counts)
    for moving in {transition.moved.moving for transition in transitions if transition.moved}:
        headcount = headcount.plus(moving.stored.headcount)
    return headcount


def _concerned_cohorts(draft: Draft, stored: Assignees) -> int:
    """At least those for which `Impact.may_matter`. The others need not be told apart."""
    edits = draft.edits()
    if any(map(changes_group_set, edits)):
        return stored.headcount.everyone
    concerned = stored.of_role(ADMINISTRATOR)
    for entity, _ in edits:
        if isinstance(entity, Product):
            concerned |= stored.at_any_time(entity.id)
        elif isinstance(entity, Group):
            concerned |= stored.population.of_any(draft.base.expand([entity.id]))
        elif isinstance(entity, DirectoryGroup):
            concerned |= stored.population.of(entity.id)
    return concerned


def _cohort_and_status(user: User | None) -> tuple[Cohort | None, str | None]:
    return (user.cohort, user.status) if user else (None, None)
