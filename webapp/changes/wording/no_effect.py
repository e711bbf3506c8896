"""Edits that have no effect for some users, because another product already grants more."""

from collections import defaultdict
from collections.abc import Iterator

from webapp.catalog.entities import Entity, Item
from webapp.catalog.registry import catalog_of
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import Transition
from webapp.resolver import ActiveProduct
from webapp.text.messages import listed


def idle_edits(plan: Plan) -> list[str]:
    impact, found = plan.impact, defaultdict(list)
    edited = _edited_settings(plan)
    effects = [*impact.effects, *(effect for _, then in plan.later for effect in then.effects)]
    felt = {(id(each), effect.key) for effect in effects for each in effect.transitions}
    affected = {id(each) for each in impact.affected} | {
        id(each) for _, then in plan.later for each in then.affected
    }
    for transition in filter(impact.may_matter, impact.transitions):
        if transition.before is None or transition.after is None:
            continue
        if id(transition) not in affected:
            for words in _idle_assignments(plan, transition):
                found[words].append(transition)
        held = {transition.after.group_id, *plan.after.assigned(transition.after)} & edited.keys()
        unfelt = [
            (each, key)
            for each in held
            for key in edited[each]
            if (id(transition), key) not in felt
        ]
        if unfelt:
            rights = impact.rights_after(transition.after)
            dropped = _dropped_settings(plan, transition)
            for owner_id, key in unfelt:
                owner = plan.after.entities[owner_id]
                if outdone := _outdone(rights, owner, key, plan, key in dropped):
                    found[outdone].append(transition)
    return sorted(
        f"{what} has no effect for {impact.whom(who)}: {why}." for (what, why), who in found.items()
    )


def _dropped_settings(plan: Plan, transition: Transition) -> set[str]:
    """Those of the products that these users hold no longer, as after a fold."""
    assert transition.before and transition.after
    if transition.is_staying and not plan.reassigns:
        return set()
    old, new = plan.before.assigned(transition.before), plan.after.assigned(transition.after)
    dropped = map(plan.before.product, old.keys() - new.keys())
    return {key for each in dropped for key in plan.before.product_values(each).effective}


def _edited_settings(plan: Plan) -> dict[int, set[str]]:
    """By product or group. A list of specific groups counts as its scope."""
    edited, settings = {}, catalog_of(plan.after).settings
    for old, new in plan.draft.asked:
        if old and new and not isinstance(old, Item) and not isinstance(new, Item):
            keys = {
                k
                for k in old.settings.keys() | new.settings.keys()
                if old.settings.get(k) != new.settings.get(k)
            }
            edited[new.id] = {key.removesuffix("_specific") for key in keys if key in settings}
    return edited


def _outdone(
    rights: ActiveProduct, owner: Entity, key: str, plan: Plan, has_dropped: bool
) -> tuple[str, str] | None:
    if key not in rights.settings or not any(
        each.source.id == owner.id for each in rights.assigned_products
    ):
        return None
    setting = rights.settings[key]
    contributions = rights.contributions(
        setting, getattr(owner, "account_id", None) if setting.per_account else None
    )
    rivals = list(contributions.values())
    others = [
        h.source
        for h, contribution in contributions.items()
        if h.source.id != owner.id and setting.kind.decides(contribution, rivals)
    ]
    names = dict.fromkeys(
        each.name if plan.actor.sees(each) else "another product" for each in others
    )
    if names:
        why = (
            f"{listed(names, 3)} already {'grant' if len(names) > 1 else 'grants'} as much or more"
        )
    elif has_dropped:
        why = "they had as much from a product that goes"
    else:
        why = "it is cut down by another setting, or nothing that it depends on is granted"
    return f"“{setting.label}” in {owner.name}", why


def _idle_assignments(plan: Plan, transition: Transition) -> Iterator[tuple[str, str]]:
    assert transition.before and transition.after
    if transition.before.group_id != transition.after.group_id or (
        transition.is_staying and not plan.reassigns
    ):
        return
    old, new = plan.before.assigned(transition.before), plan.after.assigned(transition.after)
    for product_id in old.keys() | new.keys():
        routes = len(new.get(product_id, ())) - len(old.get(product_id, ()))
        product = plan.after.entities.get(product_id) or plan.before.entities[product_id]
        if routes > 0:
            yield f"Assigning {product.name}", "it adds nothing to what they have"
        elif routes < 0:
            yield (
                f"Unassigning {product.name}",
                "they hold it by another route"
                if product_id in new
                else "it added nothing to their other products",
            )
