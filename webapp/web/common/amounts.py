"""Keeps an amount on one line with its symbol, by markup, so that the text stays as it is."""

from collections.abc import Callable

from markupsafe import Markup, escape

from webapp.text.messages import FormattedAmount, Joined, Message, Parameter, format_parameter

# A longer amount might not fit one line of a phone, so it may wrap.
_MAX_UNBROKEN_LENGTH = 32


def contains_amount(value: object) -> bool:
    if isinstance(value, Message):
        return any(map(contains_amount, value.parameters.values()))
    if isinstance(value, Joined):
        return any(map(contains_amount, value.parts))
    return isinstance(value, FormattedAmount)


def mark_amounts(value: Parameter, to_html: Callable[[str], Markup]) -> Markup:
    """The value as HTML, with each amount in an element. `to_html` escapes the other parts."""
    if isinstance(value, Message):
        parts = {name: mark_amounts(part, to_html) for name, part in value.parameters.items()}
        return escape(value.template.text_for(value.parameters)).format(**parts)
    if isinstance(value, Joined):
        return escape(value.separator).join(mark_amounts(part, to_html) for part in value.parts)
    html = to_html(format_parameter(value))
    if isinstance(value, FormattedAmount) and len(value) <= _MAX_UNBROKEN_LENGTH:
        return Markup('<span class="amount">{}</span>').format(html)  # not a message
    return html
