"""Who may use a route. A route that declares no rule is closed to everyone."""

from collections.abc import Callable
from typing import NamedTuple

from flask import Flask, Response, abort, current_app, flash, g, request, url_for
from flask_login import LoginManager, UserMixin, current_user

from webapp.access.actor import Actor
from webapp.access.labels import permission_label
from webapp.catalog.entities import ADMINISTRATOR, BROKER
from webapp.logins import sessions
from webapp.routes import BY_TOKEN
from webapp.routes import PUBLIC as PUBLIC
from webapp.routes import Rule as Rule
from webapp.routes import allow as allow
from webapp.text.messages import Joined, gettext, sentences
from webapp.users.records import User
from webapp.web.auth.first_steps import first_step_due
from webapp.web.common.rendering import redirect_to
from webapp.web.common.security import return_path

_LOG_IN = gettext("You need to be logged in for this.")
_ASK_FOR_PRODUCT = gettext("An administrator can give you a product that has it.")

# Open even to someone who must first accept an agreement or secure their login.
LOGGED_IN_BEFORE_FIRST_STEPS = Rule(_LOG_IN, lambda _: True)
LOGGED_IN = Rule(_LOG_IN, lambda _: True)
ADMINISTRATORS = Rule(
    gettext("You need to be an administrator for this."), lambda actor: actor.role == ADMINISTRATOR
)
MANAGERS = Rule(
    gettext("You need to be a broker or an administrator for this."),
    lambda actor: actor.role in (ADMINISTRATOR, BROKER),
)


def permission_rule(test: Callable[[Actor], bool], *labels: str) -> Rule:
    """A rule whose refusal names the permissions, of which any one would do."""
    alternatives = labels[-1]
    if len(labels) > 1:
        others = Joined(labels[:-1], ", ")
        alternatives = gettext("{names} or {last}", names=others, last=labels[-1])
    refusal = gettext("You need {permissions} for this.", permissions=alternatives)
    return Rule(sentences(refusal, _ASK_FOR_PRODUCT), test, labels)


def has_permission(key: str, step: str | None = None) -> Rule:
    return permission_rule(lambda actor: actor.has(key, step), permission_label(key, step))


def any_of(*rules: Rule) -> Rule:
    def passes_any(actor: Actor) -> bool:
        return any(rule.test(actor) for rule in rules)

    if not all(rule.permissions for rule in rules):
        return Rule(sentences(*dict.fromkeys(rule.refusal for rule in rules)), passes_any)
    labels = dict.fromkeys(label for rule in rules for label in rule.permissions)
    return permission_rule(passes_any, *labels)


def require(rule: Rule) -> None:
    if not rule.test(actor()):
        abort(403, rule.refusal)


def may_open(endpoint: str) -> bool:
    """Whether the route's rule lets the actor in. Templates ask before they offer a link."""
    rule: Rule = current_app.view_functions[endpoint].rule  # type: ignore[union-attr]
    return rule.test(actor())


class SessionUser(UserMixin):  # type: ignore[misc]
    """Flask-Login's user. Its id, which the cookie keeps, is the session's token."""

    def __init__(self, token: str, visit: sessions.Visit) -> None:
        self.token = token
        self.visit = visit

    def get_id(self) -> str:
        return self.token


def current_visit() -> sessions.Visit:
    resumed: sessions.Visit = g.visit
    return resumed


def actor() -> Actor:
    return current_visit().actor


def acting_user() -> User:
    user = actor().user
    assert user
    return user


class Viewer(NamedTuple):
    """What the navigation and the headings show of the logged-in user."""

    username: str
    name: str
    is_broker: bool


def viewer() -> Viewer:
    user = acting_user()
    return Viewer(user.username, user.name, actor().role == BROKER)


def redirect_to_login(message: str = "", *, cause: str | None = None) -> Response:
    if message:
        flash(message, "warning")
    next_path = return_path()
    is_worth_returning_to = next_path and next_path.partition("?")[0] not in (
        url_for("home.index"),
        url_for("auth.login"),
    )
    return redirect_to(
        url_for("auth.login", next=next_path if is_worth_returning_to else None, cause=cause)
    )


def init_app(app: Flask) -> None:
    manager = LoginManager(app, add_context_processor=False)
    manager.session_protection = None
    manager.user_loader(_load_session_user)
    app.before_request(_enforce_rule)
    app.after_request(_note_activity)
    app.jinja_env.globals.update(may_open=may_open, viewer=viewer)


def _load_session_user(token: str) -> SessionUser | None:
    resumed = sessions.resume(token)
    return SessionUser(token, resumed) if resumed else None


def _enforce_rule() -> Response | None:
    if request.endpoint in (None, "static"):
        return None
    rule = getattr(current_app.view_functions[request.endpoint], "rule", None)
    if rule is None:
        abort(403, gettext("This route declares nobody who may use it."))
    if rule is PUBLIC or rule is BY_TOKEN:
        return None
    if not current_user.is_authenticated:
        was_working = request.method != "GET" or "HX-Request" in request.headers
        return redirect_to_login(
            gettext("Your session has ended. Log in to go on.") if was_working else ""
        )
    g.visit = current_user.visit
    if rule is not LOGGED_IN_BEFORE_FIRST_STEPS and (step := first_step_due(actor())):
        return redirect_to(url_for(step, next=return_path()))
    require(rule)
    return None


def _note_activity(response: Response) -> Response:
    if "visit" in g and current_visit().is_touch_due and response.status_code < 500:
        sessions.touch(current_visit().session_id)
    return response
