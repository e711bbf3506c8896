"""`_`, `ngettext` and `pgettext` for templates, where a parameter may be markup such as a link."""

from collections.abc import Callable

from markupsafe import Markup, escape

from webapp.text import messages
from webapp.text.messages import Message, Parameter, format_parameter
from webapp.text.translation import translated
from webapp.web.common.isolation import isolates_as_html


def _allowing_markup(make_message: Callable[..., Message]) -> Callable[..., str]:
    def message_or_markup(*texts: Parameter, **parameters: Parameter) -> str:
        message: Message = translated(make_message(*texts, **parameters))
        for value in parameters.values():
            if isinstance(value, Markup):
                return as_markup(message)
        return message

    return message_or_markup


def as_markup(message: Message) -> Markup:
    """Escapes the text and every parameter that is not markup already."""
    message = translated(message)
    parameters = {
        name: isolates_as_html(format_parameter(value))
        for name, value in message.parameters.items()
    }
    # All parts are escaped by now, and `Markup.format` is several times slower.
    return Markup(str(escape(message.template.text_for(message.parameters))).format_map(parameters))


FUNCTIONS = {
    "_": _allowing_markup(messages.gettext),
    "ngettext": _allowing_markup(messages.ngettext),
    "pgettext": _allowing_markup(messages.pgettext),
}
