"""A plan as JSON, for `grantbook plan --json` and the API's dry runs."""

from typing import Any

from webapp.catalog.registry import catalog_of
from webapp.changes.consequences.disposals import blocking_balances
from webapp.changes.history.reading import redacted
from webapp.changes.planning.plan import Plan, Step
from webapp.changes.wording.no_effect import idle_edits
from webapp.network.calendar import moment_from, moment_to_json
from webapp.users.records import User

MOST_STEPS = 1000
MOST_BALANCES = 10_000


def shown_steps(plan: Plan, most: int) -> list[Step]:
    """An undo restores profile values that the actor never typed, and may not see."""
    return [
        step._replace(differences=[redacted(each, plan.actor) for each in step.differences])
        if plan.draft.is_undo and isinstance(step.subject, User)
        else step
        for step in plan.steps(most)
    ]


def plan_as_json(plan: Plan) -> dict[str, Any]:
    impact = plan.impact
    names = {**catalog_of(plan.before).names, **catalog_of(plan.after).names}

    def effects(is_gain: bool) -> list[dict[str, Any]]:
        return [
            {
                "setting": names.get(each.key, each.key),
                "text": impact.sentence(each),
                "users": each.users,
            }
            for each in impact.effects
            if each.is_gain == is_gain
        ]

    steps = () if plan.errors else shown_steps(plan, MOST_STEPS)
    return {
        "users_affected": plan.users_affected,
        "users_affected_only_later": plan.users_affected_only_later,
        "blockers": [str(problem) for problem in plan.blockers],
        "blocking_balances": [
            {"user": name, "account_type": account.key, "balance": currency.spell(balance)}
            for name, account, currency, balance in blocking_balances(
                plan.outcome.unsettled, plan.draft, MOST_BALANCES
            )
        ],
        "edits": [{"text": str(s), "differences": list(map(str, s.differences))} for s in steps],
        "edits_not_listed": plan.steps_beyond(MOST_STEPS),
        "losses": effects(False),
        "gains": effects(True),
        "without_effect": idle_edits(plan),
        "later": [
            {
                "from": moment_to_json(moment_from(moment)),
                "users": then.users_affected,
                "effects": lines,
            }
            for (moment, then), (_, lines) in zip(plan.later, plan.later_lines, strict=True)
        ],
        "consequences": plan.consequences,
    }
