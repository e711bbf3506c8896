"""AuthZEN's subjects, actions, resources and contexts, mapped onto questions and answered."""

from typing import Any

from webapp.access.actor import Actor
from webapp.api.request import Failure, Number
from webapp.decisions.decide import Target, decide
from webapp.decisions.denials import Denial
from webapp.decisions.fast_lookup import Subject
from webapp.decisions.questions import Question, right_asked
from webapp.resolver import NO_CONTEXT, ActiveProduct, Context, Network
from webapp.text.messages import gettext, without_suggestions
from webapp.text.reading import Invalid
from webapp.users.records import User, user_by_name

SUBJECT_TYPES = ("user", "identity")
GRANTED = {"decision": True}
_UNKNOWN_SUBJECT = Denial("unknown_subject", gettext("There is no such user."))
_UNKNOWN_SUBJECT_TYPE = Denial("unknown_subject", gettext("A subject's type is user or identity."))
_MAX_NUMBER_LENGTH = 40
_NO_PROPERTIES: dict[str, Any] = {}


class NeedsDatabase(Exception):
    """The request needs more than the one user who was loaded with its token."""


def part(request: dict[str, Any], name: str, *required: str) -> dict[str, Any]:
    """The object under `name`, which must have a string in each of the `required` fields."""
    member = request.get(name)
    if type(member) is not dict:
        raise Failure(400, gettext("“{name}” is missing, or is not an object.", name=name))
    for field in required:
        if type(member.get(field)) is not str:
            path = f"{name}.{field}"
            raise Failure(400, gettext("“{name}” is missing, or is not a string.", name=path))
    return member


def optional_part(request: dict[str, Any], name: str) -> dict[str, Any]:
    return _NO_PROPERTIES if request.get(name) is None else part(request, name)


def question_in(request: dict[str, Any]) -> tuple[Question, str | None]:
    """The question, and the name of the user whom the right is over, if there is one."""
    action = part(request, "action", "name")
    resource = part(request, "resource", "type", "id")
    if "properties" not in action and "properties" not in resource:
        return Question(resource["type"], action["name"], resource["id"]), None
    amount = optional_part(action, "properties").get("amount")
    properties = optional_part(resource, "properties")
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
        self.network = network
        self.asker = asker
        self.has_database = has_database
        self._subjects = known
        self._users: dict[str, User | None] = {}
        self._last_subject_part: Any = None
        self._last_context_part: Any = None
        self._last_loaded: tuple[Subject, ActiveProduct] | Denial | None = None

    def decide(self, request: dict[str, Any]) -> dict[str, Any]:
        question, target_name = question_in(request)
        loaded = self._subject_of(request)
        if isinstance(loaded, Denial):
            return denied(loaded)
        subject, active = loaded
        denial = self.denial_for(question, subject, active, target_name)
        return denied(denial) if denial else GRANTED

    def denial_for(
        self, question: Question, subject: Subject, active: ActiveProduct, target_name: str | None
    ) -> Denial | None:
        right = right_asked(question, self.network)
        if isinstance(right, Denial):
            return self._for_asker(right)
        target = None
        if right.setting.over_user:
            # AuthZEN always checks reach, so a question that names no user is denied.
            target = Target(question.action, target_name, self.user, self._is_visible)
        return decide(right, subject, active, self.network, target)

    def context(self, request: dict[str, Any]) -> Context | Denial:
        sent = optional_part(request, "context")
        if not sent:
            return NO_CONTEXT
        try:
            return self.network.context(_text(sent.get("channel")), _text(sent.get("method")))
        except Invalid as error:
            return self._for_asker(Denial("unknown_channel", str(error)))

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

    def _for_asker(self, denial: Denial) -> Denial:
        """Drops a restricted asker's suggestions, which could name what they may not know of."""
        if self.asker and not self.asker.is_network_admin:
            return Denial(denial.reason, without_suggestions(denial.message))
        return denial

    def _is_visible(self, user: User) -> bool:
        asker = self.asker
        return asker is None or asker.id == user.id or asker.reach.includes(user)

    def _subject_of(self, request: dict[str, Any]) -> tuple[Subject, ActiveProduct] | Denial:
        # The items of a batch mostly share the very same default subject and context objects.
        subject_part = request.get("subject")
        context_part = request.get("context")
        if (
            self._last_loaded is None
            or self._last_subject_part is not subject_part
            or self._last_context_part is not context_part
        ):
            self._last_loaded = self._load(
                part(request, "subject", "type", "id"), self.context(request)
            )
            self._last_subject_part = subject_part
            self._last_context_part = context_part
        return self._last_loaded

    def _load(
        self, subject_part: dict[str, Any], context: Context | Denial
    ) -> tuple[Subject, ActiveProduct] | Denial:
        # The properties are ignored, but must be well formed.
        optional_part(subject_part, "properties")
        if subject_part["type"] not in SUBJECT_TYPES:
            return _UNKNOWN_SUBJECT_TYPE
        username = subject_part["id"]
        if username not in self._subjects:
            self._subjects[username] = self._read_subject(username)
        subject = self._subjects[username]
        if subject is None:
            return _UNKNOWN_SUBJECT
        if isinstance(context, Denial):
            return context
        return subject, self.network.active(subject.cohort, context)

    def _read_subject(self, username: str) -> Subject | None:
        user = self.user(username)
        if user is None or not self.may_ask_about(user):
            return None
        return Subject(user.id, user.status, user.cohort)


def _text(value: Any) -> str | None:
    if value is None or type(value) is str:
        return value
    if isinstance(value, Number) and len(value) < _MAX_NUMBER_LENGTH:
        return value.rstrip("0").rstrip(".") if "." in value else str(value)
    # No name or amount is "?", so any other JSON value leads to a denial.
    return str(value) if isinstance(value, int) else "?"
