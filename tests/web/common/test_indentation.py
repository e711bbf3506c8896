"""Stripping the templates' indentation changes nothing that a page shows."""

import pytest
from jinja2 import Environment

from webapp.web.common.indentation import StripIndentation


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<p>\n    one\n    two\n</p>", "<p>\none\ntwo\n</p>"),
        ("{% if true %}one{% endif %}\n    two", "one two"),
        ("<pre>\n  one\n</pre>", "<pre>\n  one\n</pre>"),
        ("<textarea>\n  one</textarea>", "<textarea>\n  one</textarea>"),
    ],
)
def test_indentation_is_stripped_but_word_spacing_and_preformatted_text_are_kept(source, expected):
    environment = Environment(extensions=[StripIndentation], trim_blocks=True, lstrip_blocks=True)
    assert environment.from_string(source).render() == expected
