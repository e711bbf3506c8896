"""Paging cursors that are the id of the last row shown."""

from collections.abc import Sequence
from typing import Any

from webapp.api.request import Failure
from webapp.api.v1.schemas import Paging
from webapp.text.messages import gettext

# Longer numbers would overflow the database's integers.
_MAX_DIGITS = 18


def read_id_cursor(query: Paging) -> int | None:
    cursor = query.cursor
    if not cursor:
        return None
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) <= _MAX_DIGITS):
        raise Failure(400, gettext("That is not a cursor of this list."))
    return int(cursor)


def page_to_json(items: Sequence[Any], next_before_id: int | None) -> dict[str, Any]:
    next_cursor = None if next_before_id is None else str(next_before_id)
    return {"items": items, "next_cursor": next_cursor}
