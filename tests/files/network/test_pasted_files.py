"""Network files that were copied from a page, or written by another program."""

import pytest

FORMS = {
    "no-break spaces": "format:\xa01\nproducts:\n\xa0 p:\n    settings:\xa0{max_addresses: 150}",
    "Markdown fence": "```yaml\nformat: 1\nproducts: {p: {settings: {max_addresses: 150}}}\n```\n",
    "floats": '{"format": 1.0, "products": {"p": {"settings": {"max_addresses": 1.5e2}}}}',
}


@pytest.mark.parametrize("form", FORMS)
def test_pasted_text_gives_the_intended_network(empty, form):
    empty.run("apply", "-y", "-", input=FORMS[form])
    assert empty.exported()["products"] == {"p": {"settings": {"max_addresses": 150}}}


def test_text_keeps_its_no_break_spaces_and_exponents(empty):
    empty.apply({"products": {"1e3": {"name": "2e3"}}})
    empty.apply("products:\n  p:\n    description: |\n      Prix:\xa05\xa0€\n")
    assert empty.exported()["products"] == {
        "1e3": {"name": "2e3"},
        "p": {"description": "Prix:\xa05\xa0€"},
    }


def test_error_line_numbers_count_a_code_fence(empty):
    result = empty.run("apply", "-y", "-", input="```\nformat: 1\nusrs: {}\n```")
    assert result.stderr.startswith("standard input:3:")
