"""Finds text in the templates that people read, but that is not a whole, marked message."""

import re
from html.parser import HTMLParser

from jinja2 import Environment, nodes

from tests.text.marking import MARKERS, is_prose, template_errors

READ_ATTRIBUTES = {"alt", "aria-label", "placeholder", "title"}
# Names and code are the same in every language.
UNTRANSLATED_ELEMENTS = {"code", "kbd", "pre"}
UNTRANSLATED_WORDS = re.compile(r"Grantbook|&\w+;")
CLASS_BLOCK = re.compile(r"{% block width %}.*?{% endblock( width)? %}")


def jinja_errors(path):
    source, environment = path.read_text(encoding="utf-8"), Environment()
    source = CLASS_BLOCK.sub("", source)
    markup = _Markup()
    markup.feed(_without_jinja(source, environment))
    found = [*markup.errors, *_expression_errors(environment.parse(source))]
    return [f"{path}:{line}: {error}" for line, error in sorted(found)]


def _without_jinja(source, environment):
    """The template without its Jinja syntax, keeping the line numbers."""
    return "".join(
        text if kind == "data" else " " + "\n" * text.count("\n")
        for _, kind, text in environment.lex(source)
    )


class _Markup(HTMLParser):
    def __init__(self):
        super().__init__()
        self.errors, self.is_in_code = [], False

    def handle_starttag(self, tag, attributes):
        self.is_in_code |= tag in UNTRANSLATED_ELEMENTS
        for name, value in attributes:
            if name in READ_ATTRIBUTES:
                self._check(value or "")

    def handle_endtag(self, tag):
        self.is_in_code &= tag not in UNTRANSLATED_ELEMENTS

    def handle_data(self, data):
        is_attribute_macro = '="' in data
        if not self.is_in_code and not is_attribute_macro:
            self._check(data)

    def _check(self, text):
        if re.search("[A-Za-z]{2}", UNTRANSLATED_WORDS.sub("", text)):
            self.errors.append((self.getpos()[0], f"not marked: {' '.join(text.split())[:60]!r}"))


def _expression_errors(node):
    children = list(node.iter_child_nodes())
    if _is_message(node):
        literals, templates = MARKERS[node.node.name]
        if not all(isinstance(each, nodes.Const) for each in node.args[:literals]):
            yield node.lineno, f"{node.node.name} needs literal text"
            return
        texts = [each.value for each in node.args[literals - templates : literals]]
        for error in template_errors(node.node.name, texts, {each.key for each in node.kwargs}):
            yield node.lineno, error
        children = [*node.args[literals:], *node.kwargs]
    elif isinstance(node, nodes.Concat | nodes.Add) and any(map(_is_message, children)):
        yield node.lineno, "a message is glued to other text"
    elif isinstance(node, nodes.Filter) and node.name in ("capitalize", "title"):
        yield node.lineno, "a label made from a key"
    elif isinstance(node, nodes.Keyword) and node.key == "class":
        return
    elif isinstance(node, nodes.Const) and isinstance(node.value, str):
        if is_prose(node.value) and '="' not in node.value:
            yield node.lineno, f"not marked: {node.value[:60]!r}"
    for child in children:
        yield from _expression_errors(child)


def _is_message(node):
    return isinstance(node, nodes.Call) and getattr(node.node, "name", None) in MARKERS
