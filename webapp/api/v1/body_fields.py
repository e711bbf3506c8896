"""A request's body, for the readers that files use, and errors that name their field."""

import json
from collections.abc import Mapping
from typing import Any

from webapp.catalog.registry import catalog_of
from webapp.changes.commands.base import Batch
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.files.network.document import Error, Text
from webapp.files.network.entries import Entry
from webapp.resolver import Network
from webapp.text.reading import Invalid, read_name

# The command for a body whose errors leave nothing to plan.
NOTHING = Batch(commands=())
# Where the body's name for a field is not the stored one.
_BODY_FIELDS = {"set_id": "group_set", "group_id": "group", "methods": "identification_methods"}


class Body:
    """Collects every error, instead of stopping at the first."""

    def __init__(
        self, section: str, key_field: str, key: str, fields: Mapping[str, Any], subject_id: int = 0
    ) -> None:
        """`subject_id` is that of what the body changes, or 0 if it creates something."""
        self._subject_id, self._errors = subject_id, list[Error]()
        self._key_error: Problem | None = None
        try:
            self.key = read_name(key)
        except Invalid as invalid:
            self.key, self._key_error = "", Problem(str(invalid), None, key_field, section)
        self._path = f"{section}.{self.key}"
        self.entry = Entry(self._path, self.key, 0, _as_node(fields), list(fields), self._errors)

    def has(self, field: str) -> bool:
        """True also for a null, which puts the field back to its default."""
        return field in self.entry.fields

    @property
    def problems(self) -> list[Problem]:
        """Each with its field, such as `email` or `settings.max_ads`, if it lies in one."""
        if self._key_error:
            return [self._key_error]
        return [
            Problem(error.message, None, error.path[len(self._path) + 1 :], error.path)
            for error in sorted(self._errors)
        ]

    def placed(self, refused: Refused, network: Network) -> list[Problem]:
        """The refusal's problems, with fields as the body names them."""
        body_errors = self.problems
        unread = {problem.field for problem in body_errors if problem.field}
        placed = []
        for problem in refused.problems:
            if not problem.subject_id or self._subject_id not in (0, problem.subject_id):
                placed.append(problem if problem in body_errors else problem._replace(field=""))
                continue
            field = _body_field(problem.field, network)
            # A value that could not be read is reported once, and not again as missing.
            if field not in unread or isinstance(refused, Forbidden):
                place = f"{self._path}.{field}" if field else self._path
                placed.append(problem._replace(field=field, place=place))
        return placed


def _body_field(stored: str, network: Network) -> str:
    prefix, _, key = stored.partition(".")
    if prefix == "settings" and key:
        return f"settings.{catalog_of(network).names.get(key, key)}"
    return _BODY_FIELDS.get(stored, stored)


def _as_node(value: Any) -> Any:
    """As a parsed file has it: every single value is text, which its field's reader interprets."""
    if isinstance(value, Mapping):
        return {_as_node(key): _as_node(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_as_node(part) for part in value]
    is_keyword = value is None or isinstance(value, bool)
    text = Text(json.dumps(value) if is_keyword else value)
    text.line, text.is_null = 0, value is None
    return text
