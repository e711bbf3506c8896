"""Edits that have no effect for some users, such as where another product already grants more."""

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from webapp.catalog.entities import ADMINISTRATOR, Group, Product
from webapp.catalog.registry import catalog_of
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import Transition
from webapp.garbage import collecting_garbage_rarely
from webapp.resolver import ActiveProduct


class NoEffectReason(Enum):
    # For an edited setting.
    GRANTED_BY_OTHERS = auto()
    GRANTED_BY_DROPPED_PRODUCT = auto()
    LIMITED_BY_OTHER_SETTING = auto()
    # For an assignment.
    ASSIGNED_ADDS_NOTHING = auto()
    UNASSIGNED_STILL_HELD = auto()
    UNASSIGNED_ADDED_NOTHING = auto()


class EditWithoutEffect(NamedTuple):
    reason: NoEffectReason
    # The product or administrator group that is edited, assigned or unassigned.
    entity_id: int
    key: str = ""
    # The products that grant as much. None stands for all those that the actor may not see.
    granting_ids: tuple[int | None, ...] = ()


@collecting_garbage_rarely()
def edits_without_effect(plan: Plan) -> dict[EditWithoutEffect, list[Transition]]:
    """Each such edit, with the users for whom it changes nothing, now or later."""
    impacts = [plan.impact, *(later.impact for later in plan.later)]
    affected = {id(transition) for impact in impacts for transition in impact.affected}
    # Only a few of the later moments are shown.
    affected.update(map(id, plan.timeline.affected_only_later))
    changed_keys = {
        (id(transition), effect.key)
        for impact in impacts
        for effect in impact.effects
        for transition in effect.transitions
    }
    edited_keys = _edited_keys(plan)
    transitions_by_edit = defaultdict(list)
    for transition in filter(plan.impact.may_matter, plan.impact.transitions):
        if transition.before is None or transition.after is None:
            continue
        if id(transition) not in affected:
            for edit in _assignments_without_effect(plan, transition):
                transitions_by_edit[edit].append(transition)
        source_ids = {transition.after.group_id, *plan.after.assigned(transition.after)}
        unchanged = [
            (entity_id, key)
            for entity_id in source_ids & edited_keys.keys()
            for key in edited_keys[entity_id]
            if (id(transition), key) not in changed_keys
        ]
        if not unchanged:
            continue
        active = plan.impact.rights_after(transition.after)
        dropped_keys = _keys_of_dropped_products(plan, transition)
        in_force = {assigned.source.id for assigned in active.assigned_products}
        for entity_id, key in unchanged:
            if key in active.settings and entity_id in in_force:
                edit = _setting_without_effect(
                    plan, transition, active, entity_id, key, key in dropped_keys
                )
                transitions_by_edit[edit].append(transition)
    return transitions_by_edit


def _edited_keys(plan: Plan) -> dict[int, set[str]]:
    """The edited settings of each product or group. Specific groups count as their scope."""
    settings = catalog_of(plan.after).settings
    edited = {}
    for old, new in plan.draft.asked:
        if isinstance(old, Product | Group) and isinstance(new, Product | Group):
            edited[new.id] = {
                key.removesuffix("_specific")
                for key in old.settings.keys() | new.settings.keys()
                if key in settings and old.settings.get(key) != new.settings.get(key)
            }
    return edited


def _keys_of_dropped_products(plan: Plan, transition: Transition) -> set[str]:
    """The settings of the products that these users lose, as when two products are merged."""
    assert transition.before and transition.after
    if transition.is_staying and not plan.edits_groups:
        return set()
    old, new = plan.before.assigned(transition.before), plan.after.assigned(transition.after)
    dropped = map(plan.before.product, old.keys() - new.keys())
    return {key for product in dropped for key in plan.before.product_values(product).effective}


def _setting_without_effect(
    plan: Plan,
    transition: Transition,
    active: ActiveProduct,
    entity_id: int,
    key: str,
    was_in_dropped_product: bool,
) -> EditWithoutEffect:
    setting = active.settings[key]
    account_id = getattr(plan.after.entities[entity_id], "account_id", None)
    contributions = active.contributions(setting, account_id if setting.per_account else None)
    if transition.any_class and active.role != ADMINISTRATOR:
        shared = transition.any_class.products | plan.relevance.edited_products
        contributions = {
            assigned: contribution
            for assigned, contribution in contributions.items()
            if assigned.source.id in shared or assigned.source.id not in plan.before.entities
        }
    all_contributions = list(contributions.values())
    granting_ids = dict.fromkeys(
        assigned.source.id if plan.actor.may_see(assigned.source) else None
        for assigned, contribution in contributions.items()
        if assigned.source.id != entity_id and setting.kind.decides(contribution, all_contributions)
    )
    if granting_ids:
        reason = NoEffectReason.GRANTED_BY_OTHERS
    elif was_in_dropped_product:
        reason = NoEffectReason.GRANTED_BY_DROPPED_PRODUCT
    else:
        reason = NoEffectReason.LIMITED_BY_OTHER_SETTING
    return EditWithoutEffect(reason, entity_id, key, tuple(granting_ids))


def _assignments_without_effect(plan: Plan, transition: Transition) -> Iterator[EditWithoutEffect]:
    assert transition.before and transition.after
    if transition.before.group_id != transition.after.group_id:
        return
    if transition.is_staying and not plan.edits_groups:
        return
    old, new = plan.before.assigned(transition.before), plan.after.assigned(transition.after)
    for product_id in old.keys() | new.keys():
        added_routes = len(new.get(product_id, ())) - len(old.get(product_id, ()))
        if added_routes > 0:
            yield EditWithoutEffect(NoEffectReason.ASSIGNED_ADDS_NOTHING, product_id)
        elif added_routes < 0 and product_id in new:
            yield EditWithoutEffect(NoEffectReason.UNASSIGNED_STILL_HELD, product_id)
        elif added_routes < 0:
            yield EditWithoutEffect(NoEffectReason.UNASSIGNED_ADDED_NOTHING, product_id)
