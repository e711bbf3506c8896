"""Messages that are stored: as a code and parameters, so that their wording can change later.

class NoticeCode(MessageCode):
    BROKER_ASSIGNED = gettext_noop("{broker} is now your broker.")

stored = to_json(NoticeCode.BROKER_ASSIGNED(broker="bruno"))
message = from_json(stored, NoticeCode)
"""

from enum import Enum
from typing import Any

from webapp.text.messages import FormattedAmount, Joined, Message, Parameter, Template


class CodedMessage(Message):
    code: "MessageCode"


class MessageCode(Enum):
    """A member's name is stored, so never rename or remove one. Calling it words the message."""

    def __call__(self, /, **parameters: Parameter) -> CodedMessage:
        message = CodedMessage(self.value, parameters)
        message.code = self
        return message

    @property
    def stored(self) -> str:
        return self.name.lower()


def gettext_noop(text: str) -> Template:
    """Marks a text whose parameters come later."""
    return Template(text)


def ngettext_noop(singular: str, plural: str) -> Template:
    """The same with a plural, which the parameter `count` chooses."""
    return Template(singular, plural)


def to_json(value: Parameter) -> Any:
    """A message without a code, such as a label, is known by its template as it is to gettext."""
    if isinstance(value, FormattedAmount):
        return {"amount": value}
    if isinstance(value, Joined):
        return {"parts": [to_json(part) for part in value.parts], "separator": value.separator}
    if not isinstance(value, Message):
        return value
    stored: dict[str, Any]
    if isinstance(value, CodedMessage):
        stored = {"code": value.code.stored}
    else:
        stored = {name: text for name, text in value.template._asdict().items() if text}
    if value.parameters:
        stored["parameters"] = {name: to_json(each) for name, each in value.parameters.items()}
    return stored


def from_json(stored: Any, codes: type[MessageCode] | None = None) -> str:
    """Plain text, which is all that release 0.1.0 stored, comes back as it is."""
    if not isinstance(stored, dict):
        return str(stored)
    if "amount" in stored:
        return FormattedAmount(stored["amount"])
    if "parts" in stored:
        return Joined((from_json(part, codes) for part in stored["parts"]), stored["separator"])
    parameters = {
        name: each if isinstance(each, int) else from_json(each, codes)
        for name, each in stored.get("parameters", {}).items()
    }
    if codes and "code" in stored:
        return codes[stored["code"].upper()](**parameters)
    template = Template(stored["singular"], stored.get("plural", ""), stored.get("context", ""))
    return Message(template, parameters)
