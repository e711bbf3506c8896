"""Form fields. Each reads its input with the same function that reads a file's."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import wtforms
from flask import request

from webapp.access.actor import Actor
from webapp.catalog.caching import cached
from webapp.catalog.directory import Directory
from webapp.catalog.entities import ADMINISTRATOR, Entity, Group
from webapp.text.names import sort_key
from webapp.text.reading import Invalid, matches, read_line
from webapp.web.common.rendering import typed

MOST_CHOICES = 150


class Field(wtforms.Field):
    """A field that was not posted keeps its stored value."""

    control = "line"
    # Whether editing it redraws the form.
    live = False

    def __init__(
        self,
        label: str,
        description: str = "",
        read: Callable[[Any], Any] = read_line,
        *,
        required: bool = False,
        control: str = "",
        live: bool = False,
        attributes: Mapping[str, str] | None = None,
        **bound: Any,
    ) -> None:
        super().__init__(label, description=description, **bound)
        self.read, self.required, self.live = read, required, live
        self.control = control or self.control
        self.attributes = attributes or {}

    def process_formdata(self, valuelist: list[Any]) -> None:
        if valuelist:
            self.data = self.read(valuelist[0]) if valuelist[0].strip() else ""

    def pre_validate(self, form: Any) -> None:
        if self.required and not self.data and not self.errors:
            raise wtforms.ValidationError("It is required.")

    @property
    def text(self) -> str:
        """What was typed, even if it could not be read."""
        return str(self.raw_data[0] if self.raw_data else "" if self.data is None else self.data)

    def words(self, value: Any) -> str:
        return str(value or "empty")

    def reset(self) -> None:
        self.data, self.raw_data = self.object_data, None


class PasswordField(Field):
    control = "password"

    def process_formdata(self, valuelist: list[Any]) -> None:
        self.data = valuelist[0] if valuelist else ""


class SwitchField(Field):
    control = "switch"

    def process_formdata(self, valuelist: list[Any]) -> None:
        self.data = bool(valuelist)

    def words(self, value: Any) -> str:
        return "on" if value else "off"


class Option(NamedTuple):
    value: str
    label: str
    heading: str = ""
    enabled: bool = True


class Chooser:
    """One choice among options. A long list is searched rather than sent whole."""

    def __init__(
        self,
        name: str,
        options: Sequence[Option],
        value: str,
        blank: str | None,
        most: int = MOST_CHOICES,
    ) -> None:
        self.name, self.value, self.blank = name, value, blank
        self.is_long = len(options) > most
        self.query = typed(request.values.get(f"find_{name}", ""))
        found = (
            [o for o in options if matches(self.query, o.label, o.heading)]
            if self.query
            else options
        )
        self.left_out = max(0, len(found) - most)
        shown = list(found[:most])
        is_shown = not value or any(option.value == value for option in shown)
        chosen = [] if is_shown else [option for option in options if option.value == value]
        self.headings: dict[str, list[Option]] = {}
        for option in chosen + shown:
            self.headings.setdefault(option.heading, []).append(option)


class ChoiceField(Field):
    control = "choice"

    def __init__(
        self,
        label: str,
        description: str,
        options: Sequence[Option],
        *,
        blank: str | None = None,
        **other: Any,
    ) -> None:
        super().__init__(label, description, self._read, **other)
        self.options, self.blank = options, blank

    def _read(self, value: str) -> str:
        if not any(option.value == value for option in self.options):
            raise Invalid("Choose one of the options. What you chose may have been deleted.")
        return value

    @property
    def chooser(self) -> Chooser:
        return Chooser(self.name, self.options, self.text, self.blank)

    def words(self, value: Any) -> str:
        return next((option.label for option in self.options if option.value == value), "none")


def entity_options(entities: Iterable[Entity]) -> list[Option]:
    return [Option(str(entity.id), entity.name, enabled=entity.enabled) for entity in entities]


def heading_of_group(group: Group, directory: Directory) -> tuple[int, str]:
    """Groups stand under their set; then come those with none, and then administrators."""
    if group.is_set or group.set_id:
        return 0, directory.entities[group.set_id or group.id].name
    return (2, "Administrator groups") if group.type == ADMINISTRATOR else (1, "In no group set")


def under_their_sets(groups: Iterable[Group], directory: Directory) -> list[Group]:
    def place(group: Group) -> tuple[int, str, bool]:
        rank, heading = heading_of_group(group, directory)
        return rank, sort_key(heading), not group.is_set

    return sorted(groups, key=place)


def group_options(groups: Iterable[Group], directory: Directory) -> list[Option]:
    return [
        Option(
            str(g.id),
            f"{g.name} (group set)" if g.is_set else g.name,
            heading_of_group(g, directory)[1],
        )
        for g in under_their_sets(groups, directory)
    ]


@cached
def known_group_options(who: Actor) -> list[Option]:
    return group_options(filter(who.sees, who.network.groups), who.network)


def name_fields(noun: str) -> dict[str, Any]:
    return {
        "name": Field("Name", f"What people see. No other {noun} can have it.", required=True),
        "key": Field(
            "Internal name",
            "What files and other applications call it.",
            required=True,
            attributes={
                "data-suggest-from": "name",
                "spellcheck": "false",
                "autocapitalize": "none",
            },
        ),
    }
