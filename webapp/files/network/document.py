"""YAML or JSON as a tree of text that remembers its lines.

No scalar is given a type here. So `no` and `007` keep their spelling, and no amount passes
through a float.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import yaml

from webapp.progress import tracked
from webapp.text.messages import gettext, quoted, sentences
from webapp.text.reading import Invalid

MAX_DEPTH = 20
MAX_VALUES_FROM_ALIASES = 1_000_000

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")  # not a message
_PLAIN_TAGS = {"!", "tag:yaml.org,2002:python/unicode"} | {
    f"tag:yaml.org,2002:{name}"
    for name in ("bool", "float", "int", "merge", "null", "str", "timestamp")
}
_KEY = re.compile(r"[ -]*[\w.@-]+:( |$)")
_SURROGATE_PAIR = re.compile(r"\\\\|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w")
_EXPONENT = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30})?[eE][+-]?[0-9]{1,2}")
_BEFORE_VALUE = re.compile(r'[ \xa0]*(?:(?:[\w.@-]+|"[^"]*"):(?:[ \xa0]+|$))?')


class Text(str):
    """A scalar as it was written, with its line number."""

    __slots__ = ("is_null", "line")
    line: int
    is_null: bool


class Error(NamedTuple):
    line: int
    path: str
    message: str

    def located(self, file_name: str) -> str:
        """The message with its place before it, as in "file:line: path: message"."""
        message = self.message
        if self.path:
            message = gettext("{path}: {message}", path=self.path, message=message)
        if not file_name:
            return message
        if not self.line:
            return gettext("{file}: {message}", file=file_name, message=message)
        return gettext(
            "{file}:{line}: {message}", file=file_name, line=str(self.line), message=message
        )


class Unreadable(Invalid):
    """An error after which the rest of the file cannot be read."""

    def __init__(self, line: int, message: str, path: str = "") -> None:
        super().__init__(message)
        self.error = Error(line, path, message)


class Document(NamedTuple):
    root: Any
    # Errors that leave the rest readable, such as a key that stands twice.
    errors: list[Error]


def is_null(node: Any) -> bool:
    return node is None or (isinstance(node, Text) and node.is_null)


def without_exponent(number: str) -> str:
    """`1.5e2` as `150`. Anything else, a huge exponent included, stays as it is."""
    return f"{Decimal(number):f}" if _EXPONENT.fullmatch(number) else number


def parse(text: str) -> Document:
    if "\xa0" in text:
        text = _with_plain_spaces(text)
    is_json = re.match(r'\s*\{\s*"', text) is not None
    if text.lstrip().startswith("{"):
        # JSON may be indented by tabs, and has surrogate pairs. YAML refuses both.
        text = _SURROGATE_PAIR.sub(_joined_pair, text).replace("\n\t", "\n ").strip("\t")
    try:
        events = tracked(yaml.parse(text, Loader=_Loader), gettext("Reading values"))
        return _Builder(events, text, is_json).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.YAMLError as error:
        control_character = re.search(
            "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text
        )
        line = text.count("\n", 0, control_character.start()) + 1 if control_character else 0
        raise Unreadable(
            line, gettext("There is a control character here.") if control_character else str(error)
        ) from None


def _with_plain_spaces(text: str) -> str:
    """Copying from a web page leaves no-break spaces in indentation and after keys."""
    lines = text.split("\n")
    starts = (_BEFORE_VALUE.match(line) for line in lines)
    prefixes_to_fix = {number: s[0] for number, s in enumerate(starts) if s and "\xa0" in s[0]}
    # No-break spaces inside a multi-line text are part of its value, and are kept.
    with suppress(yaml.YAMLError):
        for token in yaml.scan(text if prefixes_to_fix else "", Loader=_Loader):
            first, end = token.start_mark.line, token.end_mark
            if isinstance(token, yaml.ScalarToken) and first not in prefixes_to_fix:
                last = end.line if end.column else end.line - 1
                for number in range(first + 1, last + 1):
                    prefixes_to_fix.pop(number, None)
    for number, start in prefixes_to_fix.items():
        lines[number] = start.replace("\xa0", " ") + lines[number][len(start) :]
    return "\n".join(lines)


def _joined_pair(match: re.Match[str]) -> str:
    try:
        return match[0] if match[0] == "\\\\" else str(json.loads(f'"{match[0]}"'))
    except ValueError:
        return match[0]


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> Unreadable:
    line = error.problem_mark.line + 1 if error.problem_mark else 0
    # The parser describes the problem and its context in English only.
    problem = str(error.problem)
    if error.context and error.context_mark and error.context_mark.line + 1 != line:
        message = gettext(
            "This is not valid YAML or JSON: {problem} ({context} that starts on line {line}).",
            problem=problem,
            context=error.context,
            line=str(error.context_mark.line + 1),
        )
    else:
        message = gettext("This is not valid YAML or JSON: {problem}.", problem=problem)
    source = "".join(text.split("\n", line)[line - 1 : line])
    indentation = source[: len(source) - len(source.lstrip())]
    advice = gettext("Indent with spaces, not tabs.") if "\t" in indentation else ""
    return Unreadable(line, sentences(message, advice))


class _Builder:
    """Builds the tree from the parser's events, within the limits on depth and aliases."""

    def __init__(self, events: Iterator[Any], text: str, is_json: bool) -> None:
        self.events = events
        self.text = text
        self.is_json = is_json
        self.errors: list[Error] = []
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.values_from_aliases = 0

    def document(self) -> Document:
        roots: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                root = self.node(next(self.events), 0)
                if roots and not is_null(root):
                    raise Unreadable(
                        _line(event), gettext("A second document starts here; keep to one.")
                    )
                if not is_null(root):
                    roots.append(root)
        return Document(roots[0] if roots else None, self.errors)

    def node(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        if depth >= MAX_DEPTH and not isinstance(event, yaml.ScalarEvent):
            message = gettext(
                "This is nested deeper than the limit of {limit} levels.", limit=MAX_DEPTH
            )
            raise Unreadable(_line(event), message)
        if isinstance(event, yaml.ScalarEvent) and event.tag and event.tag not in _PLAIN_TAGS:
            message = gettext(
                "YAML takes {tag} for a tag. Put the text in quotation marks.",
                tag=quoted(event.tag),
            )
            raise Unreadable(_line(event), message)
        values_before = self.values
        self.values += 1
        node: Any
        if isinstance(event, yaml.ScalarEvent):
            if event.style in ("'", '"'):
                self.check_quotation(event)
            # In YAML, 1e3 may well be a name.
            is_number = self.is_json and not event.style
            node = Text(without_exponent(event.value) if is_number else event.value)
            node.line = _line(event)
            node.is_null = not event.style and event.value in _NULLS
        elif isinstance(event, yaml.SequenceStartEvent):
            node = [
                self.node(child, depth + 1) for child in self.events_until(yaml.SequenceEndEvent)
            ]
        else:
            node = self.mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - values_before
        return node

    def check_quotation(self, event: Any) -> None:
        """Refuses two stray quotation marks, which would turn the keys between them into text."""
        if event.end_mark.line == event.start_mark.line:
            return
        first, *others = self.lines[event.start_mark.line : event.end_mark.line + 1] or [""]
        if any(_indent(line) <= _indent(first) and _KEY.match(line) for line in others):
            raise Unreadable(
                _line(event),
                gettext(
                    "A quotation mark is not closed on this line, and so takes in the keys "
                    "below. Close it, or indent the lines that continue the text."
                ),
            )

    @cached_property
    def lines(self) -> list[str]:
        return self.text.splitlines()

    def events_until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def mapping(self, depth: int) -> dict[Text, Any]:
        pairs: dict[Text, Any] = {}
        merged: dict[Text, Any] = {}
        for event in self.events_until(yaml.MappingEndEvent):
            key, value = self.node(event, depth), self.node(next(self.events), depth)
            if not isinstance(key, Text):
                raise Unreadable(
                    _line(event), gettext("A key must be a name, not a list or a mapping.")
                )
            if key == "<<" and not getattr(event, "style", None):
                for other in value if isinstance(value, list) else [value]:
                    if not isinstance(other, dict):
                        raise Unreadable(key.line, gettext("Only mappings can be merged with <<."))
                    merged = other | merged
            elif key in pairs:
                self.errors.append(
                    Error(key.line, "", gettext("The key {key} stands twice.", key=quoted(key)))
                )
            else:
                pairs[key] = value
        return pairs | {key: value for key, value in merged.items() if key not in pairs}

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise Unreadable(
                _line(event),
                gettext("No complete anchor &{anchor} comes before this.", anchor=event.anchor),
            )
        node, size = self.anchors[event.anchor]
        self.values += size
        self.values_from_aliases += size
        if self.values_from_aliases > MAX_VALUES_FROM_ALIASES:
            message = gettext(
                "Aliases stand for more than the limit of {limit} values.",
                limit=MAX_VALUES_FROM_ALIASES,
            )
            raise Unreadable(_line(event), message)
        return node


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" -"))


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
