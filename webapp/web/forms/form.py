"""The one form class: it keeps input, places errors, and notices concurrent edits."""

import hashlib
import json
import secrets
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from flask import request
from wtforms.form import BaseForm

from webapp.changes.problems import Problem
from webapp.ledger.transaction import Denied
from webapp.text.messages import gettext, sentences
from webapp.web.forms.fields import Field

# No field has an empty name.
_REVISION_KEY = ""
_MAX_REVISION = 2**62
_MAX_SNAPSHOT_LENGTH = 100_000


class Error(NamedTuple):
    anchor: str
    text: str


class _Snapshot(NamedTuple):
    """An entity's revision and a digest of each stored value, by field name."""

    revision: int
    digests: Mapping[str, Any]

    def to_json(self) -> str:
        return json.dumps({_REVISION_KEY: self.revision, **self.digests}, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "_Snapshot | None":
        if len(text) >= _MAX_SNAPSHOT_LENGTH:
            return None
        try:
            digests = json.loads(text)
        except (ValueError, RecursionError):
            return None
        revision = digests.pop(_REVISION_KEY, None) if isinstance(digests, dict) else None
        if isinstance(revision, int) and 0 <= revision < _MAX_REVISION:
            return cls(int(revision), digests)
        return None


class Form(BaseForm):
    """A form over stored values.

    The page carries a digest of each value that it started from. On saving, that tells apart
    the fields that this person edited from those that somebody else has changed meanwhile.
    """

    def __init__(
        self, fields: Mapping[str, Any], stored: Mapping[str, Any] | None = None, revision: int = 0
    ) -> None:
        super().__init__(list(fields.items()))
        self.stored = {name: (stored or {}).get(name, "") for name in fields}
        self.is_posted = request.method == "POST"
        self.process(request.form if self.is_posted else None, data=self.stored)
        self.problems: list[str] = []
        self.conflicts: list[str] = []
        self.refusal_status = 422
        # The inputs whose names differ from what a problem calls their field.
        self.names_by_problem_field: dict[str, str] = {}
        # Fields whose condition does not hold. They keep their input in hidden inputs.
        self.concealed: set[str] = set()
        self.was_concealed = set(request.form.getlist("concealed"))
        digests = {name: _digest(value) for name, value in self.stored.items()}
        self._current = _Snapshot(revision, digests)
        posted = _Snapshot.from_json(request.form.get("started", "")) if revision else None
        self._started = posted or self._current

    @property
    def fields(self) -> list[Field]:
        return [field for field in self if isinstance(field, Field)]

    @property
    def started(self) -> str:
        return self._started.to_json()

    @property
    def started_revision(self) -> int:
        return self._started.revision

    @property
    def status(self) -> int:
        if self.conflicts:
            return 409
        return self.refusal_status if self.summary else 200

    @property
    def summary(self) -> list[Error]:
        """Every error: first those of fields, which link to their rows, and then the others."""
        field_errors = [
            Error(field.name, gettext("{field}: {error}", field=str(field.label.text), error=error))
            for field in self.fields
            for error in field.errors
        ]
        return field_errors + [Error("", problem) for problem in self.problems]

    def is_ready(self) -> bool:
        """Whether it was sent to be saved, is valid, and overwrites nobody's edit."""
        if not self.is_posted or "redraw" in request.form:
            return False
        is_valid = self.validate()
        self._find_conflicts()
        return is_valid and not self.conflicts

    def reject(self, name: str, message: str) -> None:
        self[name].errors = [*self[name].errors, message]

    def deny(self, denied: Denied, *, beside: bool = True) -> None:
        """Shows a denial beside the field that it names, or else in the summary."""
        if beside and denied.field in self and denied.field not in self.concealed:
            self.reject(denied.field, str(denied))
        else:
            self.problems.append(str(denied))

    def place(self, problems: Iterable[Problem], subject_id: int | None) -> None:
        """Puts each problem beside its field, if it is about this form's subject."""
        for problem in problems:
            name = self.names_by_problem_field.get(problem.field)
            name = name or problem.field.removeprefix("settings.")
            if name in self and subject_id in (None, problem.subject_id):
                self.reject(name, problem.message)
            else:
                self.problems.append(str(problem))

    def _find_conflicts(self) -> None:
        """Notes each field that someone else has saved since this page was opened."""
        for field in self.fields:
            current = self._current.digests[field.name]
            started = self._started.digests.get(field.name, current)
            if started != current:
                is_edited = _digest(field.data) != started
                change = gettext(
                    "{field} is now: {value}.",
                    field=str(field.label.text),
                    value=field.describe(field.object_data),
                )
                if is_edited:
                    outcome = gettext("Your value is kept below.")
                else:
                    outcome = gettext("That is shown below.")
                    field.reset()
                self.conflicts.append(sentences(change, outcome))
        if self.conflicts:
            self._started = self._current


class IdempotentForm(Form):
    """A form with an idempotency key, by which a double click or a retry is recognised."""

    def __init__(self, fields: Mapping[str, Any], stored: Mapping[str, Any] | None = None) -> None:
        fresh = {"key": secrets.token_urlsafe(16)}
        super().__init__({**fields, "key": Field(gettext("Key"))}, {**(stored or {}), **fresh})
        self.concealed.add("key")

    def deny(self, denied: Denied, *, beside: bool = True) -> None:
        if denied.reason != "key_reused":
            super().deny(denied, beside=beside)
            return
        self["key"].raw_data = [self.stored["key"]]
        self.problems.append(
            gettext(
                "This form was already used with other details. Send it again to do this as well."
            )
        )


def _digest(value: Any) -> str:
    text = json.dumps(None if value == "" else value, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:8]
