"""The packages that answer questions never write to the database."""

import ast
from pathlib import Path

import pytest

import webapp

WRITING_MODULES = {"bulk"}
WRITING_FUNCTIONS = {"writing", "rehearsing", "transacting", "lock_named"}
# SQLAlchemy's statements, and the session's methods.
WRITING_CALLS = {
    *(f"sa.{name}" for name in ("insert", "update", "delete")),
    *(f"db.session.{name}" for name in ("add", "add_all", "delete", "merge", "flush", "commit")),
}


def writes_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            paths = [getattr(node, "module", None) or "", *(alias.name for alias in node.names)]
            names = {name for path in paths for name in path.split(".")}
            yield from names & (WRITING_MODULES | WRITING_FUNCTIONS)
        elif isinstance(node, ast.Attribute):
            if node.attr in WRITING_FUNCTIONS or ast.unparse(node) in WRITING_CALLS:
                yield ast.unparse(node)


@pytest.mark.parametrize("package", ["network", "access", "decisions"])
def test_a_reading_package_uses_no_writing_helper(package):
    paths = list((Path(webapp.__file__).parent / package).rglob("*.py"))
    assert paths
    writes = [(path.name, name) for path in paths for name in writes_in(path.read_text("utf-8"))]
    assert writes == []


@pytest.mark.parametrize(
    "source",
    [
        "from webapp.models import db, writing",
        "from webapp.models.bulk import insert_rows",
        "from webapp.models import bulk",
        "db.session.execute(sa.delete(UserRow))",
        "db.session.add(row)",
    ],
)
def test_each_way_of_writing_is_detected(source):
    assert list(writes_in(source))
