"""The one form class: it keeps input, places errors, and notices a rival's save."""

import hashlib
import json
import secrets
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from flask import request
from wtforms.form import BaseForm

from webapp.changes.problems import Problem
from webapp.ledger.transaction import Denied
from webapp.web.forms.fields import Field


class Error(NamedTuple):
    anchor: str
    text: str


class Form(BaseForm):
    """The page carries a digest of each value that it started from. On saving, that tells apart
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
        # Fields whose condition does not hold. They keep their input in hidden inputs.
        self.concealed: set[str] = set()
        self.was_concealed = set(request.form.getlist("concealed"))
        self._now = {"": revision} | {name: _digest(value) for name, value in self.stored.items()}
        self._started = (_parsed(request.form.get("started")) if revision else None) or self._now

    @property
    def fields(self) -> list[Field]:
        return [field for field in self if isinstance(field, Field)]

    @property
    def started(self) -> str:
        return json.dumps(self._started, separators=(",", ":"))

    @property
    def started_revision(self) -> int:
        return int(self._started.get("", 0))

    @property
    def status(self) -> int:
        return 409 if self.conflicts else self.refusal_status if self.summary else 200

    @property
    def summary(self) -> list[Error]:
        beside = [
            Error(f.name, f"{f.label.text}: {error}") for f in self.fields for error in f.errors
        ]
        return beside + [Error("", problem) for problem in self.problems]

    def is_ready(self) -> bool:
        """Whether it was sent to be saved, is valid, and overwrites nobody."""
        if not self.is_posted or "redraw" in request.form:
            return False
        is_valid = self.validate()
        self._reconcile()
        return is_valid and not self.conflicts

    def reject(self, name: str, message: str) -> None:
        self[name].errors = [*self[name].errors, message]

    def deny(self, denied: Denied, *, beside: bool = True) -> None:
        if beside and denied.field in self and denied.field not in self.concealed:
            self.reject(denied.field, str(denied))
        else:
            self.problems.append(str(denied))

    def place(self, problems: Iterable[Problem], subject_id: int | None) -> None:
        """Puts each problem beside its field, if it is about this form's subject."""
        for problem in problems:
            name = problem.field.removeprefix("settings.")
            if name in self and subject_id in (None, problem.subject_id):
                self.reject(name, problem.message)
            else:
                self.problems.append(str(problem))

    def _reconcile(self) -> None:
        for field in self.fields:
            started = self._started.get(field.name, self._now[field.name])
            if started != self._now[field.name]:
                is_edited = _digest(field.data) != started
                outcome = "Your value is kept below." if is_edited else "That is shown below."
                self.conflicts.append(
                    f"{field.label.text} is now: {field.words(field.object_data)}. {outcome}"
                )
                if not is_edited:
                    field.reset()
        if self.conflicts:
            self._started = self._now


class KeyedForm(Form):
    """It carries a key, by which a double click or a retry is recognised."""

    def __init__(self, fields: Mapping[str, Any], stored: Mapping[str, Any] | None = None) -> None:
        fresh = {"key": secrets.token_urlsafe(16)}
        super().__init__({**fields, "key": Field("Key")}, {**(stored or {}), **fresh})
        self.concealed.add("key")

    def deny(self, denied: Denied, *, beside: bool = True) -> None:
        if denied.reason != "key_reused":
            super().deny(denied, beside=beside)
            return
        self["key"].raw_data = [self.stored["key"]]
        self.problems.append(
            "This form was already used with other details. Send it again to do this as well."
        )


def _digest(value: Any) -> str:
    text = json.dumps(None if value == "" else value, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _parsed(text: str | None) -> dict[str, Any] | None:
    try:
        started = json.loads(text or "") if len(text or "") < 100_000 else None
    except (ValueError, RecursionError):
        return None
    if not isinstance(started, dict) or not isinstance(started.get(""), int):
        return None
    return started if 0 <= started[""] < 2**62 else None
