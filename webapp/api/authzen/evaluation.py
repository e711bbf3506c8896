"""AuthZEN's subjects, actions, resources and contexts, mapped onto questions and answered."""

from typing import Any

from webapp.access.actor import Actor
from webapp.api.request import Failure, Number, fit_for
from webapp.decisions.fast_lookup import Subject
from webapp.decisions.questions import Question, answer, reach_denial, right_asked
from webapp.decisions.rights import Denial
from webapp.resolver import NO_CONTEXT, ActiveProduct, Context, Network
from webapp.text.reading import Invalid
from webapp.users.records import User, user_by_name

SUBJECT_TYPES = ("user", "identity")
GRANTED = {"decision": True}
_UNKNOWN_SUBJECT = Denial("unknown_subject", "There is no such user.")
_NO_PROPERTIES: dict[str, Any] = {}


class NeedsDatabase(Exception):
    """The request needs more than the one user who was loaded with its token."""


def part(request: dict[str, Any], name: str, *required: str) -> dict[str, Any]:
    found = request.get(name)
    if type(found) is not dict:
        raise Failure(400, f"“{name}” is missing, or is not an object.")
    for field in required:
        if type(found.get(field)) is not str:
            raise Failure(400, f"“{name}.{field}” is missing, or is not a string.")
    return found


def optional_part(request: dict[str, Any], name: str) -> dict[str, Any]:
    return _NO_PROPERTIES if request.get(name) is None else part(request, name)


def question_in(request: dict[str, Any]) -> tuple[Question, str | None]:
    """With the name of the user whom the right is over, if there is one."""
    action, resource = part(request, "action", "name"), part(request, "resource", "type", "id")
    if "properties" not in action and "properties" not in resource:
        return Question(resource["type"], action["name"], resource["id"]), None
    amount, properties = (
        optional_part(action, "properties").get("amount"),
        optional_part(resource, "properties"),
    )
    question = Question(
        resource["type"],
        action["name"],
        resource["id"],
        _text(amount),
        _text(properties.get("account")),
    )
    return question, _text(properties.get("user"))


def denied(denial: Denial) -> dict[str, Any]:
    return {"decision": False, "context": {"reason": denial.reason, "reasons": [denial.message]}}


class Decider:
    """Answers within one request, loading each user once. `asker` is None for a decision token."""

    def __init__(
        self,
        network: Network,
        known: dict[str, Subject | None],
        asker: Actor | None = None,
        *,
        has_database: bool = False,
    ) -> None:
        self.network, self.asker, self.has_database = network, asker, has_database
        self._subjects = known
        self._users: dict[str, User | None] = {}
        self._last: tuple[Any, Any, tuple[Subject, ActiveProduct] | Denial] | None = None

    def decide(self, request: dict[str, Any]) -> dict[str, Any]:
        question, other = question_in(request)
        standing = self._standing(request)
        if isinstance(standing, Denial):
            return denied(standing)
        denial = self.judge(question, standing[0], standing[1], other)
        return denied(denial) if denial else GRANTED

    def judge(
        self, question: Question, subject: Subject, active: ActiveProduct, other: str | None
    ) -> Denial | None:
        right = right_asked(question, self.network)
        if isinstance(right, Denial):
            return Denial(right.reason, fit_for(self.asker, right.message)) if self.asker else right
        denial = answer(right, subject, active, self.network)
        if denial is None and right.setting.over_user:
            target = None if other is None else self.user(other)
            if self.asker and target and not _knows(self.asker, target):
                # To this caller a stranger is nobody, unless the right is over anyone at all.
                if reach_denial(right.setting, question.action, subject, active, None, False):
                    target = None
            return reach_denial(
                right.setting, question.action, subject, active, target, other is not None
            )
        return denial

    def context(self, request: dict[str, Any]) -> Context | Denial:
        sent = optional_part(request, "context")
        if not sent:
            return NO_CONTEXT
        try:
            return self.network.context(_text(sent.get("channel")), _text(sent.get("method")))
        except Invalid as error:
            return Denial("unknown_channel", str(error))

    def user(self, name: str) -> User | None:
        if not self.has_database:
            raise NeedsDatabase
        if name not in self._users:
            self._users[name] = user_by_name(name)
        return self._users[name]

    def may_ask_about(self, user: User) -> bool:
        asker = self.asker
        return (
            asker is None
            or asker.id == user.id
            or (asker.has("user_view_permissions") and asker.reach.includes(user))
        )

    def _standing(self, request: dict[str, Any]) -> tuple[Subject, ActiveProduct] | Denial:
        # The items of a batch mostly share the very same default subject and context.
        sent, context = request.get("subject"), request.get("context")
        if self._last is None or self._last[0] is not sent or self._last[1] is not context:
            self._last = (
                sent,
                context,
                self._load(part(request, "subject", "type", "id"), self.context(request)),
            )
        return self._last[2]

    def _load(
        self, sent: dict[str, Any], context: Context | Denial
    ) -> tuple[Subject, ActiveProduct] | Denial:
        optional_part(sent, "properties")
        if sent["type"] not in SUBJECT_TYPES:
            return Denial("unknown_subject", "A subject's type is user or identity.")
        if sent["id"] not in self._subjects:
            user = self.user(sent["id"])
            is_known = user is not None and self.may_ask_about(user)
            self._subjects[sent["id"]] = (
                Subject(user.id, user.status, user.cohort) if user and is_known else None
            )
        subject = self._subjects[sent["id"]]
        if subject is None or isinstance(context, Denial):
            return context if subject and isinstance(context, Denial) else _UNKNOWN_SUBJECT
        return subject, self.network.active(subject.cohort, context)


def _knows(asker: Actor, user: User) -> bool:
    return asker.id == user.id or asker.reach.includes(user)


def _text(value: Any) -> str | None:
    if value is None or type(value) is str:
        return value
    if isinstance(value, Number) and len(value) < 40:
        return value.rstrip("0").rstrip(".") if "." in value else str(value)
    # Anything else is then found to be no name and no amount.
    return str(value) if isinstance(value, int) else "?"
