"""A user's profile, as values of the items in the `profile_fields` list."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from webapp.catalog.caching import cached
from webapp.catalog.directory import Directory
from webapp.catalog.entities import Item
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_line, read_name
from webapp.users.records import User

# Built-in fields that are attributes of the user. Other fields are kept in `User.profile`.
ATTRIBUTES = ("username", "name", "email")
MAX_VALUE_LENGTH = 1000


@cached
def text_fields(directory: Directory) -> list[Item]:
    """The fields that hold text: user name, name and e-mail first. Pictures are kept elsewhere."""
    fields = [item for item in directory.items("profile_fields") if item.key != "image"]
    positions = {key: position for position, key in enumerate(ATTRIBUTES)}
    return sorted(fields, key=lambda field: positions.get(field.key, len(ATTRIBUTES)))


@cached
def further_fields(directory: Directory) -> list[Item]:
    """The text fields whose values are kept in `User.profile`."""
    return [field for field in text_fields(directory) if field.key not in ATTRIBUTES]


def profile_values(user: User, directory: Directory) -> dict[int, str]:
    return {
        field.id: getattr(user, field.key)
        if field.key in ATTRIBUTES
        else user.profile.get(str(field.id), "")
        for field in text_fields(directory)
    }


def with_profile(user: User, values: Mapping[int, str], directory: Directory) -> User:
    attributes: dict[str, Any] = {}
    profile = dict(user.profile)
    for field_id, value in values.items():
        field = directory.entities.get(field_id)
        if field and field.key in ATTRIBUTES:
            attributes[field.key] = value
        else:
            profile[str(field_id)] = value
    filled_in = {key: value for key, value in profile.items() if value}
    user = replace(user, **attributes, profile=filled_in)
    return replace(user, name=user.name or user.username)


def read_email(raw: Any) -> str:
    email = read_line(raw, 254)
    if email and not re.fullmatch(r"[^@\s<>,;]+@[^@\s<>,;]+", email):
        raise Invalid(
            gettext("{text} is not an e-mail address, such as ana@example.org.", text=quoted(email))
        )
    return email


def read_value(key: str, raw: Any) -> str:
    """The value of the profile field with this internal name."""
    if key == "username":
        return read_name(raw)
    if key == "email":
        return read_email(raw)
    return read_line(raw) if key == "name" else read_line(raw, MAX_VALUE_LENGTH)
