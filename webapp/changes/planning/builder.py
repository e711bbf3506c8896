"""Builds a plan: runs the command on a draft, repairs the draft, and validates it."""

import math
from collections.abc import Sequence

from webapp.access.actor import Actor
from webapp.changes.commands.base import Command
from webapp.changes.logins.own_address import defer_own_address
from webapp.changes.planning.batching import transitions_of
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.effects.impact import Impact
from webapp.changes.planning.effects.relevance import relevance_of
from webapp.changes.planning.placement import place_members
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.repairs import repair_entities, repair_users
from webapp.changes.planning.transitions import Transition
from webapp.changes.planning.validation.entities import entity_problems
from webapp.changes.planning.validation.undo import undo_problems
from webapp.changes.planning.validation.users import user_problems
from webapp.changes.problems import Problem
from webapp.garbage import collecting_garbage_rarely


@collecting_garbage_rarely()
def build_plan(
    actor: Actor,
    command: Command,
    last_id: int,
    input_problems: Sequence[Problem] = (),
    author: Actor | None = None,
) -> Plan:
    """Works out what the command would do. It writes nothing, and does not ask the guard."""
    draft = Draft(actor, last_id, author)
    draft.problems += input_problems
    command.edit(draft)
    place_members(draft)
    draft.asked = draft.edits()
    draft.asked_of_users = draft.user_edits()
    if not command.is_address_confirmed:
        defer_own_address(draft)
    repair_entities(draft)
    repair_users(draft)

    relevance = relevance_of(draft)
    transitions = transitions_of(draft, relevance)
    errors = [*draft.problems, *entity_problems(draft), *user_problems(draft, transitions)]
    if draft.is_undo and not errors:
        errors += undo_problems(draft, transitions)

    edits = draft.edits()
    shown_before = draft.base.hiding(actor.hidden_groups)
    shown_after = draft.network.hiding(actor.hidden_groups)
    impact = Impact(
        before=shown_before.at(-math.inf) if draft.is_settling else shown_before,
        after=shown_after,
        edits=edits,
        # A network with errors cannot be resolved, so such a plan has no impact.
        transitions=[] if errors else _transitions_with_impact(draft, transitions),
        keys=relevance.keys,
        may_count=actor.may_count_users_of,
        hidden_groups=actor.hidden_groups,
    )
    return Plan(
        actor=actor,
        command=command,
        draft=draft,
        before=draft.base,
        after=draft.network,
        shown_before=shown_before,
        shown_after=shown_after,
        edits=edits,
        user_edits=draft.user_edits(),
        relevance=relevance,
        transitions=transitions,
        errors=errors,
        impact=impact,
    )


def _transitions_with_impact(draft: Draft, transitions: list[Transition]) -> list[Transition]:
    """Leaves out those known to be of removed users, who are allowed nothing in any group."""
    move = draft.bulk_move
    if move and move.users.removed_users == "only":
        return [transition for transition in transitions if not transition.is_in_bulk_move]
    if move and move.whole_group_id:
        return [
            transition
            for transition in transitions
            if not (transition.before and transition.before.group_id == move.whole_group_id)
            or not transition.is_staying
        ]
    return transitions
