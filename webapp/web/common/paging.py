"""One page of a longer result."""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import sqlalchemy as sa
from flask import request

from webapp.models import db
from webapp.web.common.rendering import number_in

T = TypeVar("T")
PAGE_SIZE = 40
# Counting stops this far past the current page, so that its cost does not grow with the network.
COUNT_AHEAD = 1000


class Page(NamedTuple, Generic[T]):
    rows: Sequence[T]
    number: int
    total: int
    is_exact: bool = True

    @property
    def has_next(self) -> bool:
        return self.total > self.number * PAGE_SIZE

    def with_rows(self, rows: Sequence[Any]) -> "Page[Any]":
        return Page(rows, self.number, self.total, self.is_exact)


def page_of(rows: Sequence[T]) -> Page[T]:
    number = min(_asked(), _last(len(rows)))
    return Page(rows[(number - 1) * PAGE_SIZE : number * PAGE_SIZE], number, len(rows))


def page_of_query(query: Any, id_column: Any) -> Page[Any]:
    """The query must be ordered. Ids are found first, so that only one page's rows are built."""
    number = _asked()
    skipped = (number - 1) * PAGE_SIZE
    only_ids = query.with_only_columns(id_column, maintain_column_froms=False)
    ids = db.session.scalars(only_ids.offset(skipped).limit(COUNT_AHEAD + 1)).all()
    if not ids and skipped:
        number, skipped = 1, 0
        ids = db.session.scalars(only_ids.limit(COUNT_AHEAD + 1)).all()
    is_exact = len(ids) <= COUNT_AHEAD and skipped + len(ids) != rows_needed()
    return Page(ids[:PAGE_SIZE], number, skipped + min(len(ids), COUNT_AHEAD), is_exact)


def page_of_rows(model: Any, *conditions: sa.ColumnElement[bool]) -> Page[Any]:
    """Rows of a table, the newest first."""
    newest = sa.select(model).order_by(model.id.desc())
    found = page_of_query(newest.where(*conditions), model.id)
    return found.with_rows(db.session.scalars(newest.where(model.id.in_(found.rows))).all())


def rows_needed() -> int:
    """Up to this page and those counted ahead, in steps so that neighbouring pages agree."""
    return (_asked() * PAGE_SIZE // COUNT_AHEAD + 1) * COUNT_AHEAD + 1


def _asked() -> int:
    return min(number_in(request.args.get("page")) or 1, 10**9)


def _last(total: int) -> int:
    return max(1, -(-total // PAGE_SIZE))
