"""From a page to the write path, by way of a review where one is called for.

The review page posts the very same form again, with the fingerprint of the plan that it
showed. So no pending change is stored anywhere, and a plan that has moved is shown afresh.
"""

from collections.abc import Callable, Sequence
from typing import Any

from flask import Response, abort, flash, request

from webapp.changes.commands.base import Command
from webapp.changes.perform import ConfirmationRequired, perform, preview
from webapp.changes.planning.plan import Plan
from webapp.changes.problems import Conflict, Forbidden, Problem, Refused
from webapp.changes.wording.no_effect import idle_edits
from webapp.text.reading import Invalid, read_text
from webapp.web.common.access import actor, visit
from webapp.web.common.rendering import go, page
from webapp.web.forms.form import Form
from webapp.web.forms.review import ReviewedAction, ReviewExtras, review_page

MAX_COMMENT_LENGTH = 1000
_STATUS_OF: dict[type[Refused], int] = {Forbidden: 403, Conflict: 409}
# They travel in a cookie.
_MOST_NOTES = 3


def save(
    command: Command,
    done: str,
    to: str | Callable[[Plan], str],
    *,
    form: Form,
    subject_id: int | None = None,
    review: bool | Callable[[Plan], bool] = True,
    **options: Any,
) -> Response | None:
    """Saves what a form says. None means that it was refused, and the form now says why."""
    asks = review if callable(review) else _matters if review else lambda _: False
    try:
        return _submit(command, done, to, asks, None, None, options)
    except Refused as refused:
        form.place(refused.problems, subject_id)
        form.refusal_status = _STATUS_OF.get(type(refused), 422)
        return None


def act(
    command: Command,
    done: str,
    to: str | Callable[[Plan], str],
    *,
    back: str,
    action: str = "",
    is_destructive: bool = False,
    always_ask: bool = False,
    wording: Callable[[Sequence[Problem]], Sequence[object]] = list,
    **options: Any,
) -> Response:
    """Does what a button says. On GET it only shows what that would do."""
    action = action or options.pop("verb")
    extras = options.get("extras", ReviewExtras())
    try:
        asks = (lambda _: True) if always_ask or request.method != "POST" else _matters
        return _submit(
            command, done, to, asks, ReviewedAction(action, is_destructive), back, options
        )
    except Refused as refused:
        status = 403 if isinstance(refused, Forbidden) else 409 if request.method == "POST" else 200
        return page(
            f"{extras.folder}/refused.html",
            status,
            extras=extras.context,
            action=action,
            problems=list(dict.fromkeys(map(str, wording(refused.problems)))),
            back=back,
        )


def _matters(plan: Plan) -> bool:
    return plan.impact.touches_anyone or bool(plan.consequences or plan.later)


def _submit(
    command: Command,
    done: str,
    to: str | Callable[[Plan], str],
    asks: Callable[[Plan], bool],
    action: ReviewedAction | None,
    back: str | None,
    options: dict[str, Any],
) -> Response:
    carried = options.pop("carried", {})
    extras = options.pop("extras", ReviewExtras())
    agreed = None if "show" in request.form or extras.is_revised else request.form.get("agreed")
    if not agreed:
        # Reviewing a large change must not hold the lock that all writers wait for.
        plan = preview(actor(), command)
        if plan.errors:
            raise Refused(plan.errors)
        if asks(plan) or plan.blockers or "show" in request.form:
            return review_page(plan, action, back, carried, extras)
    try:
        plan = perform(
            actor(),
            command,
            comment=_comment(),
            agreed=lambda plan: plan.fingerprint == agreed if agreed else not asks(plan),
            keep_session=visit().session_id,
            **options,
        )
    except ConfirmationRequired as held:
        return review_page(held.plan, action, back, carried, extras, has_moved=bool(agreed))
    flash(done if plan.change_id else "Nothing had changed, so nothing was saved.", "success")
    if not agreed:
        # There was no review to say these.
        for line in [*plan.consequences, *idle_edits(plan)][:_MOST_NOTES]:
            flash(line[:300], "warning")
    return go(to if isinstance(to, str) else to(plan))


def _comment() -> str:
    try:
        return read_text(request.form.get("comment"), MAX_COMMENT_LENGTH)
    except Invalid as error:
        abort(400, f"The comment cannot be kept, so nothing was changed. {error}")
