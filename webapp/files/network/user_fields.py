"""Readers of a user's fields, shared by the network file and the API."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from webapp.catalog.entities import GROUPS
from webapp.catalog.kinds.base import read_each
from webapp.changes.history.purging import PURGED_PREFIX
from webapp.files.network.entries import Entry
from webapp.resolver import Network
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_list
from webapp.users.profile import ATTRIBUTES, read_value, text_fields


def read_group_id(entry: Entry, network: Network) -> int:
    """0 if it is missing or unknown, which the entry then reports."""
    if entry.raw("group") is None:
        entry.fail("group", gettext("Every user needs a group."))
    return entry.read("group", lambda raw: network.lookup(GROUPS, raw).id, 0)


def read_profile(entry: Entry, kept: Mapping[str, str], network: Network) -> dict[str, str]:
    """The entry's values over those that are kept, by field id. A blank clears a value."""
    values = dict(kept)
    if entry.raw("profile") is not None:
        fields = {field.key: field for field in text_fields(network) if field.key not in ATTRIBUTES}
        part = entry.part("profile", fields)
        for key in part.fields:
            values[str(fields[key].id)] = part.read(key, partial(read_value, key), "")
    return {field_id: text for field_id, text in values.items() if text}


def read_private_fields(entry: Entry, stored: frozenset[int], network: Network) -> frozenset[int]:
    """The ids of the fields that the entry lists. A deleted field stays private, like its value."""

    def read_field(raw: Any) -> int:
        field = network.item(network.lookup("profile_fields", raw).id)
        if field.builtin:
            raise Invalid(
                gettext(
                    "{field} is built in, and cannot be kept private.", field=quoted(field.name)
                )
            )
        return field.id

    listed: list[int] = entry.read(
        "private_fields", lambda raw: list(read_each(read_list(raw), read_field)), []
    )
    deleted = (field_id for field_id in stored if field_id not in network.entities)
    return frozenset([*listed, *deleted])


def values_of_deleted_fields(profile: Mapping[str, str], network: Network) -> dict[str, str]:
    """These are in no file or reply, and are kept in case the deletion is undone."""
    return {key: text for key, text in profile.items() if int(key) not in network.entities}


def is_purged_alias(username: str) -> bool:
    """Nothing is kept of a purged user but an alias, so any other name has nothing to store."""
    return username.startswith(PURGED_PREFIX)
