"""The page that shows what a change would do, before it is made."""

from flask import Response, request

from webapp.changes.plan import Plan
from webapp.web.rendering import page

MOST_STEPS = 30
MOST_EFFECTS = 60
_OWN_FIELDS = ("csrf_token", "agreed", "comment", "show")


def review_page(plan: Plan, verb: str, back: str | None, *, has_moved: bool = False) -> Response:
    """Without `back`, going back redraws the form with all that was typed."""
    effects = plan.impact.effects
    return page(
        "shared/review.html",
        409 if has_moved else 200,
        plan=plan,
        verb=verb,
        back=back,
        has_moved=has_moved,
        steps=list(plan.steps(MOST_STEPS)),
        more_steps=plan.steps_beyond(MOST_STEPS),
        losses=[effect for effect in effects if not effect.is_gain],
        gains=[effect for effect in effects if effect.is_gain],
        most=MOST_EFFECTS,
        carried=[(k, v) for k, v in request.form.items(multi=True) if k not in _OWN_FIELDS],
    )
