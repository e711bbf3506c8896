"""Changes to many users at once, and folding one product into another."""

from collections.abc import Callable
from dataclasses import replace

import sqlalchemy as sa

from webapp.catalog.text import counted
from webapp.catalog.things import (
    ADMINISTRATOR,
    BROKER,
    PRODUCT_TYPES_OF,
    Assignments,
    Cohort,
    Group,
    Period,
    Product,
)
from webapp.catalog.validation import tidied
from webapp.changes import operations
from webapp.changes.draft import Draft, Sweep
from webapp.changes.problems import Problem, Refused
from webapp.changes.repairs import fitted
from webapp.models import BrokeringRow, UserRow, among
from webapp.network.cohorts import holds_individually
from webapp.network.user_search import UserFilter
from webapp.network.users import GONE, any_user, count_users, users_where
from webapp.resolver import Network


def assign_all(
    draft: Draft,
    who: UserFilter,
    product: Product,
    starts: int | None = None,
    ends: int | None = None,
) -> None:
    entry = operations.timed(draft, draft.current(product), starts, ends)
    able = (
        g.id
        for g in draft.base.groups
        if g.type != ADMINISTRATOR and product.type in PRODUCT_TYPES_OF[g.type]
    )
    can_hold = among(UserRow.group_id, able)
    if unable := count_users(_matches(draft, who), ~can_hold):
        draft.side_effects.append(
            f"Left out: {counted(unable, 'user')} whose role cannot hold {product.name}."
        )
    _sweep(draft, _matches(draft, who) & can_hold, lambda assigned: assigned.adding(entry))


def unassign_all(draft: Draft, who: UserFilter, product: Product) -> None:
    holders = _matches(draft, who) & holds_individually(product.id)
    _sweep(draft, holders, lambda assigned: assigned.without({product.id}))


def make_permanent(draft: Draft, product: Product, group: Group | None, ending_by: int) -> None:
    """Takes the end off a group's assignment, or off the individual ones that end soon."""

    def lasting(assigned: Assignments) -> Assignments:
        entry = assigned.entries.get(product.id)
        return (
            assigned.adding(entry._replace(ends=None))
            if entry and entry.ends and draft.base.moment < entry.ends <= ending_by
            else assigned
        )

    if group:
        current = draft.current(group)
        draft.put(current.holding(lasting(current.assigned)))
    else:
        _sweep(draft, _matches(draft, UserFilter()) & holds_individually(product.id), lasting)


def move_all(draft: Draft, who: UserFilter, group: Group) -> None:
    network, target = draft.base, draft.current(group)
    matches = _matches(draft, who) & (UserRow.group_id != target.id)
    # Where brokerings may end, each user has consequences of their own.
    brokers = among(
        UserRow.group_id, (g.id for g in network.groups if g.type == BROKER != target.type)
    )
    leaving = sa.select(UserRow.id).where(matches, brokers).correlate(None)
    theirs = sa.select(BrokeringRow.member_id).where(BrokeringRow.broker_id.in_(leaving))
    named = sa.true() if target.type == ADMINISTRATOR else brokers | UserRow.id.in_(theirs)
    for user in list(users_where(matches, named)):
        operations.move_user(draft, user, target)
    draft.side_effects[:] = dict.fromkeys(draft.side_effects)
    draft.sweep = Sweep(
        matches, lambda cohort: fitted(cohort._replace(group_id=target.id), network)
    )


def inherited_for_good(group_id: int, network: Network) -> frozenset[int]:
    """What the group or its set gives at all times, and so is needless to assign individually."""
    levels = (assigned for via, assigned in network.levels(Cohort(group_id)) if via)
    return frozenset(
        each
        for assigned in levels
        for each in assigned.products - {p.product_id for p in assigned.periods}
    )


def drop_needless(draft: Draft, product: Product) -> None:
    network = draft.base
    holders = _matches(draft, UserFilter()) & holds_individually(product.id)
    draft.sweep = Sweep(
        holders,
        lambda c: c.holding(
            c.assigned.without(inherited_for_good(c.group_id, network) & {product.id})
        ),
    )


def fold(draft: Draft, seen: Product, into: Product, *, with_settings: bool) -> None:
    """Whoever held the first holds the second instead, and the first is deleted."""
    source, target, network = draft.current(seen), draft.current(into), draft.base
    if (
        source.id == target.id
        or source.type != target.type
        or source.account_id not in (None, target.account_id)
    ):
        raise Refused(
            [
                Problem(
                    "Choose another product of the same type, that gives the same account if "
                    "this one gives any.",
                    field="into",
                )
            ]
        )

    def swapped(assigned: Assignments) -> Assignments:
        if source.id not in assigned.products:
            return assigned
        held = [entry for each, entry in assigned.entries.items() if each in (source.id, target.id)]
        starts, ends = [entry.starts for entry in held], [entry.ends for entry in held]
        widest = Period(
            target.id,
            min(filter(None, starts)) if all(starts) else None,
            max(filter(None, ends)) if all(ends) else None,
        )
        return assigned.without({source.id}).adding(widest)

    if with_settings:
        sheets = [network.sheet(target), network.sheet(source)]
        joined = {key: each.kind.join(key, sheets) for key, each in sheets[0].form.settings.items()}
        draft.put(replace(target, settings=tidied(sheets[0].holding(joined))))
    for group in network.groups:
        if source.id in group.products:
            draft.put(group.holding(swapped(group.assigned)))
    if any_user(holds_individually(source.id)):
        _sweep(draft, holds_individually(source.id), swapped)
    draft.delete(source)


def _matches(draft: Draft, who: UserFilter) -> sa.ColumnElement[bool]:
    # A sweep runs once for each cohort, in a batch, where an IN with a list is not allowed.
    return sa.and_(who.condition(draft.actor), *(UserRow.status != each for each in GONE))


def _sweep(
    draft: Draft, where: sa.ColumnElement[bool], change: Callable[[Assignments], Assignments]
) -> None:
    draft.sweep = Sweep(where, lambda cohort: cohort.holding(change(cohort.assigned)))
