"""Whether a change must wait for approval, judged by what it does and not by its route."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from enum import StrEnum
from functools import cache, partial
from typing import NamedTuple

from webapp.catalog.entities import (
    ADMINISTRATOR,
    PRODUCT_TYPES_OF,
    Cohort,
    Entity,
    Group,
    NetworkRule,
    Product,
    is_marked,
)
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.planning.transitions import Transition, has_users
from webapp.decisions.differences import shifts_anywhere
from webapp.resolver import Network


class Cause(StrEnum):
    """The values are stored with proposals."""

    EDITS = "edits"
    DELETES = "deletes"
    UNMARKS = "unmarks"
    # It adds to a product that a marked administrator group holds.
    STRENGTHENS = "strengthens"
    GRANTS = "grants"
    CHANGES_RULE = "changes_rule"


class ApprovalReason(NamedTuple):
    cause: Cause
    # The marked product or group, or the rule.
    entity_id: int
    name: str
    # Whoever gains it, if that is one existing user.
    user_id: int | None = None


def approval_reasons(draft: Draft, transitions: Iterable[Transition]) -> list[ApprovalReason]:
    """Empty if the change need not wait. `transitions` are those that the change may affect."""
    reasons = [reason for edit in draft.edits() for reason in _edit_reasons(edit, draft)]
    marked = marked_ids(draft)
    if not marked:
        return reasons
    gained_by = cache(partial(newly_held, draft, marked))
    gainers = defaultdict(list)
    for transition in transitions:
        for entity_id in gained_by(transition.before, transition.after):
            gainers[entity_id].append(transition)
    reasons += [
        ApprovalReason(
            Cause.GRANTS,
            entity_id,
            draft.network.entities[entity_id].name,
            _only_user_id(gainers[entity_id]),
        )
        for entity_id in sorted(gainers)
        if has_users(gainers[entity_id], draft)
    ]
    return list(dict.fromkeys(reasons))


def _only_user_id(transitions: list[Transition]) -> int | None:
    match transitions:
        case [Transition(user_ids=(user_id,), before=Cohort())]:
            return user_id
    return None


def marked_ids(draft: Draft) -> frozenset[int]:
    """What is marked before or after the change. An undo can bring a marked product back."""
    edited = (entity for entity in draft.entities.values() if entity and is_marked(entity))
    return draft.base.marked_ids.union(entity.id for entity in edited)


def newly_held(draft: Draft, marked: Set[int], old: Cohort | None, new: Cohort | None) -> set[int]:
    """The marked products and groups that users would hold at some time when they now do not."""
    if new is None:
        return set()
    before, after = draft.base, draft.network
    gained = {new.group_id} - ({old.group_id} if old else set())
    if not marked.isdisjoint(after.assigned(new)):
        for moment in moments_of(draft, old, new):
            gained |= _held(after, new, moment) - (_held(before, old, moment) if old else set())
    return {entity_id for entity_id in gained if entity_id in marked}


def moments_of(draft: Draft, old: Cohort | None, new: Cohort) -> set[float]:
    """Now, and the coming starts and ends that the users have before or after the change."""
    now = draft.base.moment
    periods = draft.network.periods(new) | (draft.base.periods(old) if old else set())
    bounds = (moment for period in periods for moment in (period.starts, period.ends))
    return {now, *(moment for moment in bounds if moment and moment > now)}


def _held(network: Network, cohort: Cohort, moment: float) -> set[int]:
    """A member group ignores the broker products of its set."""
    types = PRODUCT_TYPES_OF[network.group(cohort.group_id).type]
    running = network.running_products(cohort, moment)
    return {product_id for product_id in running if network.product(product_id).type in types}


def _edit_reasons(edit: Edit[Entity], draft: Draft) -> Iterator[ApprovalReason]:
    before, after = edit
    if not draft.base.marked_ids:
        return
    if isinstance(edit.subject, NetworkRule):
        yield ApprovalReason(Cause.CHANGES_RULE, edit.subject.id, edit.subject.name)
    elif before and is_marked(before):
        if after is None:
            yield ApprovalReason(Cause.DELETES, before.id, before.name)
        elif not is_marked(after):
            yield ApprovalReason(Cause.UNMARKS, before.id, before.name)
        elif not _only_loses_marked_products(before, after, draft.base):
            yield ApprovalReason(Cause.EDITS, before.id, before.name)
    elif isinstance(before, Product) and isinstance(after, Product):
        yield from _strengthened_groups(before, after, draft)


def _only_loses_marked_products(before: Entity, after: Entity, network: Network) -> bool:
    if not (isinstance(before, Group) and isinstance(after, Group)):
        return False
    taken = (before.products - after.products) & network.marked_ids
    return after == before.with_assignments(before.assigned.without(taken))


def _strengthened_groups(before: Product, after: Product, draft: Draft) -> Iterator[ApprovalReason]:
    """An administrator group's products are part of what its mark protects."""
    if before.type != ADMINISTRATOR:
        return
    groups = [
        group for group in draft.base.groups if group.needs_approval and before.id in group.products
    ]
    if not groups:
        return
    shifts = shifts_anywhere(
        draft.base.resolve_product(before), draft.network.resolve_product(after)
    )
    if any(shift.gains for shift, _, _ in shifts):
        for group in groups:
            yield ApprovalReason(Cause.STRENGTHENS, group.id, group.name)
