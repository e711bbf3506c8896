"""Showing a plan in the terminal, asking, and applying exactly what was shown."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import click

from webapp.access.actor import Actor
from webapp.catalog.entities import Period
from webapp.changes.commands.base import Command
from webapp.changes.perform import ConfirmationRequired, perform, preview
from webapp.changes.planning.plan import Plan
from webapp.changes.problems import Problem, Refused
from webapp.changes.wording.no_effect import idle_edits
from webapp.cli.common import fail
from webapp.models import db
from webapp.network.calendar import format_period
from webapp.text.messages import ngettext
from webapp.text.reading import counted

MOST_STEPS = 60
MOST_EFFECTS = 40

Wording = Callable[[Sequence[Problem]], Sequence[object]]


def plan_lines(plan: Plan) -> Iterator[str]:
    if plan.draft.preface:
        yield from [*plan.draft.preface, ""]
    if plan.is_empty:
        yield "Nothing would change."
        return
    for step in plan.steps(MOST_STEPS):
        yield str(step)
        if step.verb == "Change":
            yield from (f"    {difference}" for difference in step.differences)
    if unshown := plan.steps_beyond(MOST_STEPS):
        yield f"… and {counted(unshown, 'more edit')}"
    for heading, is_gain in (("Lost", False), ("Gained", True)):
        effects = [each for each in plan.impact.effects if each.is_gain == is_gain]
        yield from _section(heading, [plan.impact.sentence(each) for each in effects])
    for moment, lines in plan.later_lines:
        yield from _section(format_period(Period(0, moment)).replace("from", "From", 1), lines)
    yield from _section("Without effect", idle_edits(plan))
    yield from _section("What follows from it", plan.consequences)
    yield ""
    yield f"The active product changes for {counted(plan.users_affected, 'user')}."
    if later := plan.users_affected_only_later:
        yield ngettext(
            "For {count} of them it changes only later.",
            "For {count} of them it changes only later.",
            later,
        )
    if followers := plan.impact.followers:
        yield f"That includes {counted(followers, 'administrator')} with rights over whole lists."


def _section(heading: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f"\n{heading}:"
        yield from (f"  {line}" for line in lines[:MOST_EFFECTS])
    if len(lines) > MOST_EFFECTS:
        yield f"  … and {len(lines) - MOST_EFFECTS:,} more"


def show(plan: Plan, wording: Wording = list) -> None:
    """Prints the plan. Exits with the reasons if it is blocked."""
    if not plan.errors:
        click.echo("\n".join(plan_lines(plan)))
    if plan.blockers:
        fail([*wording(plan.blockers), "Nothing was changed."])


def review_and_apply(
    command: Command, *, yes: bool, wording: Wording = list, **history: Any
) -> None:
    actor = Actor.system()
    try:
        if yes:
            applied = perform(actor, command, agreed=lambda plan: _shown(plan, wording), **history)
        else:
            applied = _ask_and_apply(actor, command, wording, history)
    except Refused as refused:
        fail([*wording(refused.problems), "Nothing was changed."])
    if applied.change_id:
        click.echo(f"Applied as change {applied.change_id}.")


def _shown(plan: Plan, wording: Wording) -> bool:
    show(plan, wording)
    return True


def _ask_and_apply(
    actor: Actor, command: Command, wording: Wording, history: dict[str, Any]
) -> Plan:
    plan = preview(actor, command)
    while True:
        show(plan, wording)
        if plan.is_empty:
            return plan
        agreed = plan.fingerprint
        db.session.rollback()
        try:
            click.confirm("Apply these changes?", abort=True, err=True)
        except click.Abort:
            fail(["\nNothing was changed. Pass --yes to apply without being asked."])
        try:
            return perform(actor, command, agreed=lambda new: new.fingerprint == agreed, **history)  # noqa: B023
        except ConfirmationRequired as held:
            click.echo("\nThe network has changed meanwhile. This is the plan now:\n")
            plan = held.plan
