"""The page of a long result that the request asks for."""

import math
from collections.abc import Sequence
from typing import TypeVar

from flask import request

from webapp.network.paging import COUNT_AHEAD as COUNT_AHEAD
from webapp.network.paging import PAGE_SIZE as PAGE_SIZE
from webapp.network.paging import Page as Page
from webapp.web.common.rendering import parse_int

T = TypeVar("T")
_MAX_PAGE_NUMBER = 10**9


def page_number() -> int:
    return min(parse_int(request.args.get("page")) or 1, _MAX_PAGE_NUMBER)


def page_of(rows: Sequence[T]) -> Page[T]:
    """The requested page of rows that are in memory, or the last page if it is past the end."""
    last_page = max(1, math.ceil(len(rows) / PAGE_SIZE))
    number = min(page_number(), last_page)
    return Page(rows[(number - 1) * PAGE_SIZE : number * PAGE_SIZE], number, len(rows))
