"""Every sentence that a person reads is one whole message, which gettext's tools can extract."""

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir

from tests.support.world import ROOT
from tests.text.marking import python_errors
from tests.text.template_marking import jinja_errors

KEYWORDS = DEFAULT_KEYWORDS | {"gettext_noop": None, "ngettext_noop": (1, 2)}


def test_the_source_has_no_unmarked_or_glued_text():
    paths = sorted((ROOT / "webapp").rglob("*.py"))
    assert len(paths) > 100
    assert [error for path in paths for error in python_errors(path)] == []


def test_the_templates_have_no_unmarked_or_glued_text():
    paths = sorted((ROOT / "templates").rglob("*.html"))
    assert len(paths) > 50
    assert [error for path in paths for error in jinja_errors(path)] == []


@pytest.mark.parametrize(
    ("name", "source", "error"),
    [
        ("a.py", 'x = f"{name} is saved."', "not marked"),
        ("a.py", 'x = gettext("Delete") + name', "glued"),
        ("a.py", 'x = gettext("{name} is saved.")', "not passed"),
        ("a.py", 'x = gettext(f"{name} is saved.")', "literal"),
        ("a.html", "<p>Nothing here</p>", "not marked"),
        ("a.html", '<a aria-label="Delete {{ name }}"></a>', "not marked"),
        ("a.html", '{{ _("Delete") ~ name }}', "glued"),
    ],
)
def test_unmarked_and_glued_text_is_found(tmp_path, name, source, error):
    path = tmp_path / name
    path.write_text(source, encoding="utf-8")
    [found] = python_errors(path) if path.suffix == ".py" else jinja_errors(path)
    assert error in found


@pytest.mark.parametrize(
    ("folder", "pattern", "method", "message"),
    [
        ("webapp/notifications", "**.py", "python", "{user} is now your broker."),
        ("templates/auth", "**.html", "jinja2.ext:babel_extract", "Log in"),
    ],
)
def test_babel_extracts_the_messages(folder, pattern, method, message):
    found = extract_from_dir(ROOT / folder, [(pattern, method)], keywords=KEYWORDS)
    assert message in [text for _, _, text, _, _ in found]
