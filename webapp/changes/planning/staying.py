"""The users whom a change does not edit, in the classes that it tells apart."""

from collections.abc import Set
from dataclasses import replace
from functools import cache

from webapp.catalog.entities import Cohort, DirectoryGroup, Group
from webapp.changes.planning.draft import Draft, changes_group_set
from webapp.changes.planning.effects.relevance import Relevance
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.splitting import Distinctions
from webapp.network.bitsets import union


def distinctions_of_edits(
    draft: Draft, relevance: Relevance, stored: Assignees, *, is_moving: bool = False
) -> Distinctions:
    """What every question about the change must tell apart, whichever products it asks about."""
    base, population = draft.base, stored.population
    edited = [edit.before for edit in draft.edits() if edit.before]
    group_ids = base.expand(entity.id for entity in edited if isinstance(entity, Group))
    directory_ids = {entity.id for entity in edited if isinstance(entity, DirectoryGroup)}
    reassigns = is_moving or group_ids or directory_ids
    reassigned = relevance.edited_products if reassigns else frozenset[int]()
    cohorts = [population.of(directory_id) for directory_id in sorted(directory_ids)]
    cohorts += [
        population.of_any(base.directory_groups_giving([product_id]) - directory_ids)
        for product_id in (reassigned if base.directory_groups else ())
    ]

    @cache
    def moments_after(group_id: int) -> Set[int]:
        is_kept = group_id in group_ids and group_id in draft.network.entities
        is_sound = (
            is_kept and (draft.network.group(group_id).set_id or group_id) in draft.network.entities
        )
        periods = draft.network.periods(Cohort(group_id)) if is_sound else ()
        return {moment for period in periods for moment in period[1:] if moment}

    return Distinctions(
        products=relevance.edited_products & base.entities.keys(),
        edited=relevance.edited_products,
        reassigned=reassigned & base.entities.keys(),
        groups=None if any(map(changes_group_set, draft.edits())) else group_ids,
        cohorts=cohorts,
        is_over_time=True,
        other_moments=moments_after,
    )


def distinctions_of_effects(
    draft: Draft, relevance: Relevance, stored: Assignees, of_edits: Distinctions
) -> Distinctions:
    """What makes a difference to who gains and loses what, and to the guard."""
    reach = draft.actor.reach
    reached = [] if reach.is_everywhere else [stored.population.of_any(reach.group_ids)]
    # A list that has other members reads "now also".
    with_others = [union(map(stored.for_good, ids)) for ids in relevance.givers_of_others]
    return replace(
        of_edits,
        products=relevance.products,
        ranking=relevance.dominance,
        groups=None if relevance.depends_on_group else of_edits.groups,
        cohorts=[*of_edits.cohorts, *reached, *with_others],
    )
