"""What a history entry did to its subject, and the sentence that says so."""

from enum import Enum

from webapp.catalog.entities import GROUP_SET, GROUPS, PRODUCTS
from webapp.catalog.lists.types import LISTS
from webapp.text.message_codes import gettext_noop
from webapp.text.messages import Message
from webapp.users.records import USERS


class Action(Enum):
    CREATED = "created"
    CHANGED = "changed"
    DELETED = "deleted"

    @classmethod
    def between(cls, before: object, after: object) -> "Action":
        """Takes an entry's images, which are None where the subject did not exist."""
        if before is None:
            return cls.CREATED
        return cls.DELETED if after is None else cls.CHANGED


_SENTENCES = {
    (USERS, Action.CREATED): gettext_noop("{author} created the user {name}"),
    (USERS, Action.CHANGED): gettext_noop("{author} changed the user {name}"),
    (USERS, Action.DELETED): gettext_noop("{author} deleted the user {name}"),
    (PRODUCTS, Action.CREATED): gettext_noop("{author} created the product {name}"),
    (PRODUCTS, Action.CHANGED): gettext_noop("{author} changed the product {name}"),
    (PRODUCTS, Action.DELETED): gettext_noop("{author} deleted the product {name}"),
    (GROUPS, Action.CREATED): gettext_noop("{author} created the group {name}"),
    (GROUPS, Action.CHANGED): gettext_noop("{author} changed the group {name}"),
    (GROUPS, Action.DELETED): gettext_noop("{author} deleted the group {name}"),
    (GROUP_SET, Action.CREATED): gettext_noop("{author} created the group set {name}"),
    (GROUP_SET, Action.CHANGED): gettext_noop("{author} changed the group set {name}"),
    (GROUP_SET, Action.DELETED): gettext_noop("{author} deleted the group set {name}"),
}
_ITEM_SENTENCES = {
    Action.CREATED: gettext_noop("{author} created the {kind} {name}"),
    Action.CHANGED: gettext_noop("{author} changed the {kind} {name}"),
    Action.DELETED: gettext_noop("{author} deleted the {kind} {name}"),
}


def describe_action(action: Action, kind: str, author: str, name: str) -> Message:
    """`kind` is the subject's collection, or GROUP_SET."""
    parameters = {"author": author, "name": name}
    if template := _SENTENCES.get((kind, action)):
        return Message(template, parameters)
    noun = LISTS[kind].noun if kind in LISTS else kind.removesuffix("s")
    return Message(_ITEM_SENTENCES[action], {"kind": noun, **parameters})
