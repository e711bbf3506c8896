"""Judges a plan against its actor. It looks at results, so every route meets the same guard."""

import math
from collections.abc import Iterator
from itertools import chain

from webapp.catalog.settings import SETTINGS
from webapp.catalog.text import listed
from webapp.catalog.things import ADMINISTRATOR, BROKER, MEMBER, Cohort, Group, Product
from webapp.changes import permits
from webapp.changes.differences import title_of
from webapp.changes.plan import Plan
from webapp.changes.powers import baseline, powers_lacking
from webapp.changes.problems import Problem
from webapp.network.actor import Actor
from webapp.network.users import User
from webapp.resolver import ActiveProduct, Network


def objections(plan: Plan) -> list[Problem]:
    """Why this actor may not make this change. A network administrator holds everything."""
    actor = plan.actor
    if actor.is_network_admin:
        return []
    start = baseline(plan.draft)
    judge = Actor(start, actor.user, actor.via)
    found = list(permits.refusals(plan.draft, judge))
    if not found and not plan.faults:
        messages = [*_beyond_reach(plan, judge), *_grants(plan, judge), *_takeovers(plan, judge)]
        found = list(map(Problem, messages))
    return list(dict.fromkeys(found))


def stronger_login(actor: Actor, user: User) -> str:
    """Why the actor may not change how this user logs in; empty if they may."""
    network = actor.network
    if actor.is_network_admin or user.id == actor.id:
        return ""
    if network.group(user.group_id).builtin:
        return f"Only a network administrator may do this to {user.username}, who is one."
    held = network.resolve(actor.cohort)
    # A login that is taken over today still works when a timed product starts.
    theirs = network.at(math.inf, network.moment).resolve(user.cohort)
    powers = sorted(set(powers_lacking(held, None, theirs)))
    return (
        f"{user.username} holds powers that you lack: {listed(powers, 4, '; ')}." if powers else ""
    )


def adds_powers(actor: Actor, group: Group, old: Cohort | None) -> bool:
    """Whether joining a group, from that cohort or as a new user, gives what the actor lacks."""
    network = actor.network
    if actor.is_network_admin or group.type == MEMBER:
        return False
    held, was = network.active(actor.cohort), old and network.active(old)
    return group.builtin or any(powers_lacking(held, was, network.active(Cohort(group.id))))


def _beyond_reach(plan: Plan, judge: Actor) -> Iterator[str]:
    """For what follows from a change. Users who are named or swept have been checked already."""
    if judge.configures_users:
        return
    named = {edit.subject.id for edit in plan.draft.asked_of_users}
    if any(
        before and before.id not in named and not judge.reach.includes(before)
        for before, _ in plan.user_edits
    ):
        yield (
            "This would end the brokering of members beyond your reach. That needs "
            "“User configuration: Manage”."
        )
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
                "This would change the rights of users outside your accessible groups. That needs "
                "“User configuration: Manage”."
            )


def _grants(plan: Plan, judge: Actor) -> Iterator[str]:
    start, after = judge.network, plan.after
    held = start.resolve(judge.cohort)
    lacking = {
        power for old, new in _holders(plan, start) for power in powers_lacking(held, old, new)
    }
    if lacking:
        yield f"You cannot grant powers that you lack: {listed(sorted(lacking), 6, '; ')}."
    admins = start.network_admins.id
    for each in plan.transitions:
        if each.after and each.after.group_id == admins and each.before != each.after:
            yield "Only a network administrator can make someone a network administrator."
    for before, product in plan.draft.asked:
        if isinstance(product, Product):
            yield from _initial_credit(
                before if isinstance(before, Product) else None, product, judge, after
            )


def _holders(plan: Plan, start: Network) -> Iterator[tuple[ActiveProduct | None, ActiveProduct]]:
    """Everyone who could gain a power: users, and products and groups that have none yet."""
    after = plan.after
    pairs = {(t.before, t.after) for t in plan.transitions if plan.impact.may_matter(t)}
    if plan.edits:
        groups = (g for g in after.groups if g.type in (ADMINISTRATOR, BROKER) and not g.builtin)
        pairs |= {(Cohort(group.id), Cohort(group.id)) for group in groups}
    for old, new in pairs:
        if new and (old != new or not after.group(new.group_id).builtin):
            yield start.resolve(old) if old else None, after.resolve(new)
            if after.periods(new) or (old and start.periods(old)):
                # With every timed assignment counting, and with none.
                for window in ((math.inf, -math.inf), (-math.inf, math.inf)):
                    was = start.at(*window).resolve(old) if old else None
                    yield was, after.at(*window).resolve(new)
    for edit in plan.edits:
        if isinstance(edit.after, Product):
            yield start.alone(start.product(edit.after.id)), after.alone(edit.after)
    # Changing when a product counts grants it for the time gained.
    for period in plan.changed_periods:
        if isinstance(product := after.things.get(period.product_id), Product):
            yield None, after.alone(product)


def _initial_credit(
    old: Product | None, new: Product, judge: Actor, after: Network
) -> Iterator[str]:
    keys = ("initial_credit", "initial_credit_transfer_type")
    was, now = ([side.settings.get(key) if side else None for key in keys] for side in (old, new))
    amount, transfer_type = now
    if was == now or not transfer_type or amount in (None, "0"):
        return
    if transfer_type not in judge.rights.value("system_to_user_payments"):
        label = SETTINGS["system_to_user_payments"].label
        yield (
            f"Setting the initial credit of {title_of(new)} needs “{label}” for "
            f"{after.things[transfer_type].name}."
        )


def _takeovers(plan: Plan, judge: Actor) -> Iterator[str]:
    for before, after in plan.draft.asked_of_users:
        if before is None:
            continue
        is_admin = judge.network.group(before.group_id).type == ADMINISTRATOR
        # Demoting or blocking a stronger administrator would be the first step of a takeover.
        fields = ["login", "email", "username"] + (["cohort", "status"] if is_admin else [])
        if after is None or any(getattr(before, name) != getattr(after, name) for name in fields):
            if reason := stronger_login(judge, before):
                yield reason
    for move in plan.moves:
        if move.before and judge.network.group(move.before.group_id).type == ADMINISTRATOR:
            if reason := stronger_login(
                judge, User(0, "A matching administrator", "", move.before)
            ):
                yield reason
