"""The guard's rule that nobody changes users or groups beyond their reach."""

from collections.abc import Iterator
from itertools import chain

from webapp.access.actor import MANAGE, Actor
from webapp.catalog.caching import cached
from webapp.catalog.entities import ADMINISTRATOR, Product
from webapp.changes.planning.plan import Plan
from webapp.network.cohorts import held_outside

_NEEDS_CONFIGURATION = "That needs “User configuration: Manage”."


def products_held_beyond_reach(actor: Actor) -> set[int]:
    """By a group, a set or a user. Empty groups count, and so do assignments yet to start."""
    return _assigned_to_groups_beyond_reach(actor) | held_outside(actor.reach.group_ids)


@cached
def _assigned_to_groups_beyond_reach(actor: Actor) -> set[int]:
    beyond = (group for group in actor.network.groups if not actor.reach.includes_group(group))
    return {product_id for group in beyond for product_id in group.products}


def shared_product_refusals(plan: Plan) -> Iterator[str]:
    """Any edit counts: a value that has no effect today has one when another product goes."""
    actor = plan.actor
    if actor.configures_users:
        return
    asked = {edit.subject.id for edit in plan.draft.asked}
    edited = [
        product
        for product, _ in plan.edits
        if isinstance(product, Product)
        and product.type != ADMINISTRATOR
        # One that the actor may not edit at all is refused for that reason.
        and (product.id not in asked or actor.may_product(MANAGE, product))
    ]
    shared = products_held_beyond_reach(actor) if edited else set()
    for product in (each for each in edited if each.id in shared):
        name = product.name if actor.sees(product) else "a product"
        yield (
            f"This would change {name}, which is also held beyond your reach. A change outside "
            "your accessible groups needs “User configuration: Manage”."
        )


def side_effect_refusals(plan: Plan, judge: Actor) -> Iterator[str]:
    """For what follows from a change. Users who are named or moved in bulk are checked already."""
    if judge.configures_users:
        return
    named = {edit.subject.id for edit in plan.draft.asked_of_users}
    if any(
        before and before.id not in named and not judge.reach.includes(before)
        for before, _ in plan.user_edits
    ):
        yield f"This would end the brokering of members beyond your reach. {_NEEDS_CONFIGURATION}"
    if not plan.edits:
        return
    asked = {edit.subject.id for edit in plan.draft.asked}
    # One timed product can hide what an edit does to another until it ends, so these all count.
    timed = plan.timed if plan.relevance.keys else {}
    for cohort in {each.before for each in (*plan.impact.affected, *chain(*timed.values()))}:
        if cohort is None or judge.reach.includes_group(judge.network.group(cohort.group_id)):
            continue
        # Administrators' rights over lists follow those lists, unless their products are edited.
        held = {cohort.group_id, *plan.before.assigned(cohort)}
        if plan.before.group(cohort.group_id).type != ADMINISTRATOR or held & asked:
            yield (
                "This would change the rights of users outside your accessible groups. "
                f"{_NEEDS_CONFIGURATION}"
            )
