"""The page that shows what a change would do, before it is made."""

from collections.abc import Collection, Mapping
from itertools import count, islice
from typing import NamedTuple

import sqlalchemy as sa
from flask import Response, request

from webapp.catalog.entities import Period
from webapp.changes.consequences.disposals import blocking_balances
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import users_in
from webapp.changes.wording.no_effect import idle_edits
from webapp.changes.wording.plan_json import shown_steps
from webapp.models import UserRow, db
from webapp.network.calendar import format_period
from webapp.web.common.rendering import number_in, page

MOST_STEPS = 30
MOST_EFFECTS = 60
NAMES_AT_A_TIME = 100
# Counted from the last of the present effects.
_FIRST_LATER_EFFECT = 3
_OWN_FIELDS = ("csrf_token", "agreed", "comment", "show")


class AffectedUsersPage(NamedTuple):
    """The names of those whom one effect hits.

    Effect 0 is all effects together. The one after the last is the users changed in bulk, and
    the one after that those whose balances block the change. The later effects follow.
    """

    effect: int
    names: list[str]
    next_start: int | None
    is_partly_hidden: bool


class ReviewedAction(NamedTuple):
    label: str
    is_destructive: bool


class ReviewExtras(NamedTuple):
    """Lets a page put controls of its own on the review and on the refusal."""

    # The folder of the templates review.html and refused.html.
    folder: str = "forms"
    # Given to those templates as `extras`.
    context: object = None
    # The names of the controls, which the review then does not carry as hidden fields.
    fields: Collection[str] = ()
    # The controls were changed, so the plan is shown again instead of being applied.
    is_revised: bool = False


def review_page(
    plan: Plan,
    action: ReviewedAction | None,
    back: str | None,
    carried: Mapping[str, str],
    extras: ReviewExtras,
    *,
    has_moved: bool = False,
) -> Response:
    """Without `back`, going back redraws the form with all that was typed."""
    numbered = list(enumerate(plan.impact.effects, 1))
    not_carried = {*_OWN_FIELDS, *carried, *extras.fields}
    return page(
        f"{extras.folder}/review.html",
        409 if has_moved else 200,
        plan=plan,
        extras=extras.context,
        action=action,
        back=back,
        has_moved=has_moved,
        steps=shown_steps(plan, MOST_STEPS),
        more_steps=plan.steps_beyond(MOST_STEPS),
        losses=[(number, effect) for number, effect in numbered if not effect.is_gain],
        gains=[(number, effect) for number, effect in numbered if effect.is_gain],
        later=_later_sections(plan),
        idle=idle_edits(plan),
        roll=_roll(plan) if "show" in request.form else None,
        most=MOST_EFFECTS,
        carried=[(k, v) for k, v in request.form.items(multi=True) if k not in not_carried]
        + list(carried.items()),
    )


def _later_sections(plan: Plan) -> list[tuple[str, list[tuple[int | None, str]]]]:
    """By moment, its lines. Effects have the number of their "Who?", and consequences None."""
    numbers = count(len(plan.impact.effects) + _FIRST_LATER_EFFECT)
    sections = []
    for (moment, then), (_, lines) in zip(plan.later, plan.later_lines, strict=True):
        numbered = [
            (next(numbers) if index < len(then.effects) else None, line)
            for index, line in enumerate(lines)
        ]
        sections.append((format_period(Period(0, moment)), numbered))
    return sections


def _roll(plan: Plan) -> AffectedUsersPage:
    effect, _, start = request.form["show"].partition(":")
    number, skipped, effects = number_in(effect) or 0, number_in(start) or 0, plan.impact.effects
    later = [effect for _, then in plan.later for effect in then.effects]
    later_index = number - len(effects) - _FIRST_LATER_EFFECT
    if number == len(effects) + 2:
        return _roll_of_balances(plan, number, skipped)
    if later_index >= 0:
        who = later[later_index].transitions if later_index < len(later) else []
    elif number > len(effects):
        who = plan.moves
    elif number:
        who = effects[number - 1].transitions
    else:
        who = list({id(each): each for effect in effects for each in effect.transitions}.values())
        who += plan.timeline.affected_only_later
    stored = sa.select(UserRow.username).where(
        users_in(who, plan.draft), plan.actor.reach.condition()
    )
    query = stored.order_by(UserRow.sort_key).offset(skipped).limit(NAMES_AT_A_TIME + 1)
    names = list(db.session.scalars(query))
    has_more = len(names) > NAMES_AT_A_TIME
    if not has_more:
        new_ids = (
            each for transition in who if transition.before is None for each in transition.user_ids
        )
        names += [
            plan.draft.users[each].subject.username
            for each in islice(new_ids, 10 * NAMES_AT_A_TIME)
        ]
    is_partial = not has_more and skipped + len(names) < sum(transition.users for transition in who)
    return AffectedUsersPage(
        number,
        names[:NAMES_AT_A_TIME] if has_more else names,
        skipped + NAMES_AT_A_TIME if has_more else None,
        is_partial,
    )


def _roll_of_balances(plan: Plan, number: int, skipped: int) -> AffectedUsersPage:
    found = blocking_balances(plan.outcome.unsettled, plan.draft, NAMES_AT_A_TIME + 1, skipped)
    names = [str(each) for each in found]
    next_start = skipped + NAMES_AT_A_TIME if names[NAMES_AT_A_TIME:] else None
    return AffectedUsersPage(number, names[:NAMES_AT_A_TIME], next_start, not names)
