"""The checks that other tests rely on do fail when they should."""

import re

import pytest
from html5lib.html5parser import ParseError

from tests.support import markup
from tests.support.world import ROOT

BODY = '<h1>Title</h1><ul id="links"><li><a href="/">Home</a></li></ul><p>Text</p>'


def check(body, title="Page"):
    html = f"<!doctype html><html><head><title>{title}</title></head><body>{body}</body></html>"
    markup.check_page(html, markup.parse(html))


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("</a>", ""),
        ("</ul>", "</ul></div>"),
        ("Text", "<div>Text</div>"),
        ("Home", '<a href="/">Home</a>'),
        ('href="/"', 'href="/" href="/other"'),
    ],
)
def test_invalid_html_fails_even_after_a_similar_valid_page(good, bad):
    check(BODY)
    with pytest.raises(ParseError):
        check(BODY.replace(good, bad))


@pytest.mark.parametrize(
    ("body", "title", "reason"),
    [
        (BODY + '<p id="links"></p>', "Page", "Repeated ids"),
        (BODY + "<h1>Second</h1>", "Page", "one h1"),
        (BODY, "· Grantbook", "no title"),
    ],
)
def test_a_page_needs_unique_ids_one_heading_and_a_title(body, title, reason):
    with pytest.raises(AssertionError, match=reason):
        check(body, title)


def test_no_property_test_overrides_the_hypothesis_profile():
    fixing = [
        path.name
        for path in (ROOT / "tests").rglob("*.py")
        if re.search(r"\b(max_examples|phases|derandomize)=", path.read_text(encoding="utf-8"))
    ]
    assert fixing == ["examples.py"]
