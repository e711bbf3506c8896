"""The rights in a rule: read and written as for `grantbook who`, and stored by id."""

import re
from collections.abc import Iterable
from typing import Any

from webapp.catalog.caching import cached
from webapp.catalog.directory import Directory
from webapp.catalog.entities import StoredRight
from webapp.catalog.kinds.base import StoredItem, read_each
from webapp.catalog.registry import catalog_of
from webapp.decisions.rights import Right, blank_product_values
from webapp.text.messages import Joined, gettext, quoted
from webapp.text.reading import Invalid, read_line, read_list

MAX_RIGHTS = 50
_MAX_LENGTH = 700
# A shell needs quotes around an item such as "30 days", so people copy them along.
_QUOTED = re.compile(r"""(["'])(.+)\1""")


def read_rights(raw: Any, directory: Directory) -> tuple[StoredRight, ...]:
    """A list of rights, each once. Raises Invalid with every error."""
    entries = read_list(raw)
    if len(entries) > MAX_RIGHTS:
        raise Invalid(gettext("Name at most {limit} rights.", limit=MAX_RIGHTS))
    return tuple(dict.fromkeys(read_each(entries, lambda entry: read_right(entry, directory))))


def read_right(raw: Any, directory: Directory) -> StoredRight:
    """Reads `KEY` or `KEY ITEM`. Raises Invalid."""
    if isinstance(raw, dict | list):
        raise Invalid(gettext("Write a right as one text, such as “negative_limit 100”."))
    key, item = _split(read_line(raw, _MAX_LENGTH), directory)
    if in_quotes := _QUOTED.fullmatch(item):
        item = in_quotes[2]
    return stored_right(key, item, directory)


def stored_right(key: str, item: str, directory: Directory) -> StoredRight:
    """Raises Invalid."""
    right = Right.read(directory, key, item)
    setting, nothing = right.setting, right.setting.kind.empty_value
    if not item:
        return StoredRight(setting.key)
    if not setting.kind.grants(nothing) and right.test(nothing):
        raise Invalid(
            gettext(
                "{right} is no right, since it needs no product. Name a higher step or amount.",
                right=quoted(f"{key} {item}"),
            )
        )
    stored = setting.kind.stored_item(item, blank_product_values(directory, setting))
    return StoredRight(setting.key, *stored)


def _split(text: str, directory: Directory) -> tuple[str, str]:
    """The key and the item. The key of a custom setting may hold spaces itself."""
    names = catalog_of(directory).by_name
    for end in (len(text), *(space.start() for space in reversed([*re.finditer(" ", text)]))):
        if text[:end] in names:
            return text[:end], text[end:].strip()
    key, _, item = text.partition(" ")
    return key, item.strip()


def spell_right(right: StoredRight, directory: Directory) -> str:
    """The right as a file has it."""
    return f"{catalog_of(directory).names[right.key]} {spell_item(right, directory)}".rstrip()


def spell_item(right: StoredRight, directory: Directory) -> str:
    row = ".".join(directory.entities[entity_id].key for entity_id in right.entity_ids)
    return ":".join(filter(None, (row, right.value)))


@cached
def right_of(directory: Directory, right: StoredRight) -> Right | None:
    """None if something that it names is gone, or its spelling would now mean something else."""
    exists = right.key in catalog_of(directory).settings
    if not exists or any(entity_id not in directory.entities for entity_id in right.entity_ids):
        return None
    key, item = catalog_of(directory).names[right.key], spell_item(right, directory)
    try:
        if stored_right(key, item, directory).entity_ids != right.entity_ids:
            return None
        return Right.read(directory, key, item)
    except Invalid:
        return None


def describe_right(right: StoredRight, directory: Directory, *, with_item: bool = True) -> str:
    """Such as "Passwords: Login (Change)"."""
    readable = right_of(directory, right)
    if readable is None:
        return gettext("a right that no longer exists")
    setting = readable.setting
    if not with_item or not (right.entity_ids or right.value):
        return setting.label
    item = StoredItem(right.entity_ids, right.value)
    value = setting.kind.describe_item(item, blank_product_values(directory, setting))
    return gettext("{setting}: {value}", setting=setting.label, value=value)


def describe_rights(rights: Iterable[StoredRight], directory: Directory) -> str:
    return Joined((describe_right(right, directory) for right in rights), "; ")
