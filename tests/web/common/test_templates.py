"""Templates stay readable, and leave questions of permission to the views."""

from pathlib import Path

import pytest
from jinja2 import Environment, nodes

from webapp.access.actor import Actor

TEMPLATE_FOLDER = Path(__file__).parents[3] / "templates"
MAX_LINE_LENGTH = 120

ACTOR_SOURCES = {"actor", "acting_user", "current_user"}
ACTOR_QUESTIONS = {name for name in dir(Actor) if name.startswith(("has", "may_", "reach"))}


@pytest.fixture(scope="module")
def sources():
    paths = sorted(TEMPLATE_FOLDER.rglob("*.html"))
    assert paths
    return {str(path.relative_to(TEMPLATE_FOLDER)): path.read_text("utf-8") for path in paths}


def permission_logic_in(source):
    """The names by which a template gets the actor or asks a question about permissions."""
    tree = Environment().parse(source)
    names = [name.name for name in tree.find_all(nodes.Name) if name.name in ACTOR_SOURCES]
    for attribute in tree.find_all(nodes.Getattr):
        if isinstance(attribute.node, nodes.Name) and attribute.node.name == "g":
            names.append(f"g.{attribute.attr}")
    for call in tree.find_all(nodes.Call):
        if isinstance(call.node, nodes.Getattr) and call.node.attr in ACTOR_QUESTIONS:
            names.append(call.node.attr)
        elif isinstance(call.node, nodes.Name) and call.node.name.startswith("may_"):
            names.append(call.node.name)
    # `may_open` asks a route's own rule whether a link to it is worth showing.
    return [name for name in names if name != "may_open"]


def test_no_line_is_too_long(sources):
    too_long = [
        f"{name}:{number}"
        for name, source in sources.items()
        for number, line in enumerate(source.splitlines(), 1)
        if len(line) > MAX_LINE_LENGTH
    ]
    assert too_long == []


def test_no_template_holds_permission_logic(sources):
    logic = {name: permission_logic_in(source) for name, source in sources.items()}
    assert {name: names for name, names in logic.items() if names} == {}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("{{ actor().role }}", ["actor"]),
        ("{{ g.visit.role }}", ["g.visit"]),
        ("{% if admin.has('groups') %}{% endif %}", ["has"]),
        ("{% if may_delete(product) %}{% endif %}", ["may_delete"]),
        ("{% if may_open('groups.new') and row.may_delete %}{% endif %}", []),
    ],
)
def test_a_question_counts_as_permission_logic_and_an_answer_does_not(source, expected):
    assert permission_logic_in(source) == expected
