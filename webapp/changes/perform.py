"""The one write path: plan, guard, apply."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.changes.approval.proposing import propose
from webapp.changes.commands.base import Command
from webapp.changes.guard.checks import money_refusals, plan_refusals
from webapp.changes.locks import (
    NetworkState,
    lock_out_changes,
    lock_out_changes_now,
    lock_out_payments,
    network_state,
)
from webapp.changes.planning.builder import build_plan
from webapp.changes.planning.plan import Plan
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.changes.store_users import store_two_step_enrolment
from webapp.changes.writing import Writing
from webapp.garbage import collecting_garbage_rarely
from webapp.models import db, write_transaction
from webapp.network.snapshot import current_network
from webapp.text.message_codes import to_json
from webapp.text.messages import gettext

# How often a large change is planned outside the lock while other changes overtake it.
_EARLY_TRIES = 2


class Steps(NamedTuple):
    """What differs between making a change and approving one."""

    # Plans and guards for the actor as they are now. It only reads, and may run several times.
    plan: Callable[[Actor, NetworkState], Plan]
    # Runs last in the transaction, with both locks.
    complete: Callable[[Plan, NetworkState], None]
    comment: str
    keep_session: int | None = None
    # Runs under the lock if the planning did not. It raises if the plan has lost its grounds.
    recheck: Callable[[], object] | None = None


class ConfirmationRequired(Exception):
    """The plan, made under the lock, is not one that the actor has agreed to."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def preview(
    actor: Actor,
    command: Command,
    input_problems: Sequence[Problem] = (),
    *,
    author: Actor | None = None,
) -> Plan:
    """Plans and guards, takes no lock and writes nothing. Raises Forbidden.

    `input_problems` were found while building the command, and count among the plan's errors.
    `author` is given for someone else's proposal.
    """
    state = network_state()
    return _guarded_plan(_as_now(actor, state), command, state, input_problems, author)


def plan_without_guard(actor: Actor, command: Command) -> Plan:
    """For explaining what stops a command. The plan may hold what the actor may not see."""
    return build_plan(actor, command, network_state().last_id)


def perform(
    actor: Actor,
    command: Command,
    *,
    comment: str = "",
    agreed: Callable[[Plan], bool] | None = None,
    keep_session: int | None = None,
) -> Plan:
    """Applies the change whole, or raises Refused or ConfirmationRequired and changes nothing.

    A change that needs approval is stored instead, and the plan then has a `proposal_id`.
    """

    def accepted(current: Actor, state: NetworkState) -> Plan:
        return _accepted_plan(current, command, state, agreed)

    def complete(plan: Plan, state: NetworkState) -> None:
        if plan.must_wait:
            plan.proposal_id = propose(plan, comment, state.last_id)
        elif plan.draft.two_step_enrolment:
            store_two_step_enrolment(plan.draft.two_step_enrolment)

    return carry_out(actor, Steps(accepted, complete, comment, keep_session), command.is_large)


@collecting_garbage_rarely()
def carry_out(actor: Actor, steps: Steps, is_large: bool) -> Plan:
    """Plans and writes in one transaction, or ahead of it if the change is large."""
    for _ in range(_EARLY_TRIES if is_large else 0):
        if plan := _carry_out_with_short_lock(actor, steps):
            return plan
    with locked_network(actor) as (current, state):
        plan = steps.plan(current, state)
        if _is_to_be_written(plan):
            apply_plan(plan, state, steps.comment, steps.keep_session)
        steps.complete(plan, state)
    return plan


def _carry_out_with_short_lock(actor: Actor, steps: Steps) -> Plan | None:
    """Does all that it can before it stops payments. None if another write spoiled the plan."""
    db.session.rollback()
    state = network_state()
    plan = steps.plan(_as_now(actor, state), state)
    writing = Writing(plan, state) if _is_to_be_written(plan) else None
    with write_transaction(locks_later=True):
        if writing:
            writing.stage()
        if lock_out_changes_now() != state:
            db.session.rollback()
            return None
        if steps.recheck:
            steps.recheck()
        if writing:
            writing.begin(steps.comment)
            writing.check_references()
        lock_out_payments()
        if not _has_same_outcome(plan):
            db.session.rollback()
            return None
        if writing:
            writing.finish(steps.keep_session)
        steps.complete(plan, state)
    return plan


def _is_to_be_written(plan: Plan) -> bool:
    return not plan.is_empty and (plan.approval is not None or not plan.must_wait)


def _accepted_plan(
    actor: Actor, command: Command, state: NetworkState, agreed: Callable[[Plan], bool] | None
) -> Plan:
    plan = _guarded_plan(actor, command, state)
    if plan.blockers:
        raise Refused(plan.blockers)
    if agreed and not agreed(plan):
        raise ConfirmationRequired(plan)
    return plan


def _has_same_outcome(plan: Plan) -> bool:
    """Payments and holdings change without a new revision, so what follows is worked out again."""
    earlier = list(map(to_json, plan.outcome.words))
    del plan.outcome
    is_same = list(map(to_json, plan.outcome.words)) == earlier and not plan.outcome.blockers
    return is_same and not money_refusals(plan)


def perform_unguarded(actor: Actor, command: Command, state: NetworkState) -> Plan:
    """For a change to the actor's own login, which a link or an identity provider authorises.

    Call this within `locked_network`. Raises Refused.
    """
    plan = build_plan(actor, command, state.last_id)
    if plan.blockers:
        raise Refused(plan.blockers)
    if not plan.is_empty:
        apply_plan(plan, state, "")
    return plan


@contextmanager
def locked_network(actor: Actor) -> Iterator[tuple[Actor, NetworkState]]:
    """A transaction in which no other change runs. It gives the actor as they are now."""
    with write_transaction():
        state = lock_out_changes()
        lock_out_payments()
        yield _as_now(actor, state), state


@collecting_garbage_rarely()
def apply_plan(
    plan: Plan, state: NetworkState, comment: str, keep_session: int | None = None
) -> None:
    """Call this within `locked_network`, with a plan that was made and guarded for that state."""
    writing = Writing(plan, state)
    writing.begin(comment)
    writing.finish(keep_session)


def _as_now(actor: Actor, state: NetworkState) -> Actor:
    # The actor's own rights may have gone while they waited for the lock.
    current = actor.reloaded(current_network(state.stamp))
    if current is None:
        raise Forbidden([Problem(gettext("You are no longer an active user."))])
    return current


def _guarded_plan(
    actor: Actor,
    command: Command,
    state: NetworkState,
    input_problems: Sequence[Problem] = (),
    author: Actor | None = None,
) -> Plan:
    plan = build_plan(actor, command, state.last_id, input_problems, author)
    if problems := plan_refusals(plan):
        raise Forbidden(problems)
    return plan
