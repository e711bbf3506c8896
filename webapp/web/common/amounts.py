"""Keeps an amount on one line with its symbol, by markup, so that the text stays as it is."""

import re

from jinja2 import Environment, pass_environment
from markupsafe import Markup, escape

# A number and the word after it, unless that is too long to be a symbol and might not fit a line.
_AMOUNT = re.compile(
    r"(?<![^\s(])[+−-]?[0-9][0-9,.]{0,30} (?:<bdi>[^<]{1,12}</bdi>|[^\s<0-9][^\s<]{0,11}(?![^\s<]))"
)


@pass_environment
def unbroken_amounts(environment: Environment, text: object) -> Markup:
    html = escape(environment.call_filter("isolate_text", text))
    return Markup(_AMOUNT.sub(r'<span class="amount">\g<0></span>', str(html)))
