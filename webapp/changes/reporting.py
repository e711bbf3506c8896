"""A plan as JSON, for `grantbook plan --json` and the API's dry runs."""

from typing import Any

from webapp.changes.plan import Plan

MOST_STEPS = 1000


def plan_as_json(plan: Plan) -> dict[str, Any]:
    impact = plan.impact

    def effects(is_gain: bool) -> list[dict[str, Any]]:
        return [
            {"setting": each.key, "text": impact.sentence(each), "users": each.users}
            for each in impact.effects
            if each.is_gain == is_gain
        ]

    steps = () if plan.faults else plan.steps(MOST_STEPS)
    return {
        "users_affected": impact.users_affected,
        "blockers": [str(problem) for problem in plan.blockers],
        "edits": [{"text": str(s), "differences": list(map(str, s.differences))} for s in steps],
        "edits_not_listed": plan.steps_beyond(MOST_STEPS),
        "losses": effects(False),
        "gains": effects(True),
        "consequences": list(plan.draft.side_effects),
    }
