"""Judges a plan against its actor. It looks at results, so every route meets the same guard."""

import math
from collections.abc import Iterator

from webapp.access.actor import Actor
from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER, Cohort, Group, Product
from webapp.changes.guard import money, permissions, reach
from webapp.changes.guard.powers import baseline, powers_lacking
from webapp.changes.planning.plan import Plan
from webapp.changes.problems import Problem
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import listed
from webapp.users.records import User

# The attributes of a user by which someone could log in as them, or have their password sent.
_LOGIN_FIELDS = ("login", "email", "username")
# Demoting or blocking a stronger administrator would be the first step of a takeover.
_ADMINISTRATOR_FIELDS = (*_LOGIN_FIELDS, "cohort", "status")


def objections(plan: Plan) -> list[Problem]:
    """Why this actor may not make this change. A network administrator holds everything."""
    actor = plan.actor
    if actor.is_network_admin:
        return []
    # Before the permits, whose refusals for a fold would list the groups that hold the product.
    if shared := list(reach.shared_product_refusals(plan)):
        return list(map(Problem, dict.fromkeys(shared)))
    start = baseline(plan.draft)
    judge = Actor(start, actor.user, actor.via)
    found = list(permissions.refusals(plan.draft, judge))
    if not found and not plan.errors:
        messages = [
            *reach.side_effect_refusals(plan, judge),
            *_grants(plan, judge),
            *_takeovers(plan, judge),
            *money.refusals(plan, judge),
        ]
        found = list(map(Problem, messages))
    return list(dict.fromkeys(found))


def login_change_refusal(actor: Actor, user: User) -> str:
    """Why the actor may not change how this user logs in; empty if they may."""
    network = actor.network
    if actor.is_network_admin or user.id == actor.id:
        return ""
    if network.group(user.group_id).builtin:
        return f"Only a network administrator may do this to {user.username}, who is one."
    held = network.resolve(actor.cohort)
    # A login that is taken over today still works when a timed product starts.
    theirs = network.hiding(actor.hidden_groups).at(math.inf, network.moment).resolve(user.cohort)
    powers = sorted(set(powers_lacking(held, None, theirs)))
    return (
        f"{user.username} holds powers that you lack: {listed(powers, 4, '; ')}." if powers else ""
    )


def field_refusal(actor: Actor, user: User, field: str) -> str:
    """Why changing this attribute of a user would take over a stronger account; empty if not."""
    return login_change_refusal(actor, user) if field in _guarded_fields(actor, user) else ""


def _guarded_fields(actor: Actor, user: User) -> tuple[str, ...]:
    is_administrator = actor.network.group(user.group_id).type == ADMINISTRATOR
    return _ADMINISTRATOR_FIELDS if is_administrator else _LOGIN_FIELDS


def adds_powers(actor: Actor, group: Group, old: Cohort | None) -> bool:
    """Whether joining a group, from that cohort or as a new user, gives what the actor lacks."""
    network = actor.network
    if actor.is_network_admin or group.type == MEMBER:
        return False
    held, was = network.active(actor.cohort), old and network.active(old)
    return group.builtin or any(powers_lacking(held, was, network.active(Cohort(group.id))))


def _grants(plan: Plan, judge: Actor) -> Iterator[str]:
    start = judge.network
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


def _holders(plan: Plan, start: Network) -> Iterator[tuple[ActiveProduct | None, ActiveProduct]]:
    """Everyone who could gain a power: users, and products and groups that have none yet."""
    after = plan.shown_after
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
            yield (
                start.resolve_product(start.product(edit.after.id)),
                after.resolve_product(edit.after),
            )
    # Changing when a product counts grants it for the time gained.
    for period in plan.changed_periods:
        if isinstance(product := after.entities.get(period.product_id), Product):
            yield None, after.resolve_product(product)


def _takeovers(plan: Plan, judge: Actor) -> Iterator[str]:
    for before, after in plan.draft.asked_of_users:
        if before is None:
            continue
        fields = _guarded_fields(judge, before)
        if after is None or any(getattr(before, name) != getattr(after, name) for name in fields):
            if reason := login_change_refusal(judge, before):
                yield reason
    for move in plan.moves:
        if move.before and judge.network.group(move.before.group_id).type == ADMINISTRATOR:
            if reason := login_change_refusal(
                judge, User(0, "A matching administrator", "", move.before)
            ):
                yield reason
