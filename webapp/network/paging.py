"""Reading one page of a long result from the database."""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import sqlalchemy as sa

from webapp.models import db

T = TypeVar("T")
PAGE_SIZE = 40
# Counting stops this far past the current page, so that its cost does not grow with the network.
COUNT_AHEAD = 1000


class Page(NamedTuple, Generic[T]):
    rows: Sequence[T]
    number: int
    total: int
    # False if counting stopped early, so that there are more than `total` rows.
    is_exact: bool = True

    @property
    def has_next(self) -> bool:
        return self.total > self.number * PAGE_SIZE

    def with_rows(self, rows: Sequence[Any]) -> "Page[Any]":
        return Page(rows, self.number, self.total, self.is_exact)


class CursorPage(NamedTuple, Generic[T]):
    rows: Sequence[T]
    # The `before_id` that reads the next page; None on the last page.
    next_before_id: int | None


def read_cursor_page(
    model: Any, condition: sa.ColumnElement[bool], before_id: int | None, limit: int
) -> CursorPage[Any]:
    """The newest rows with an id below `before_id`."""
    query = sa.select(model).where(condition).order_by(model.id.desc())
    if before_id is not None:
        query = query.where(model.id < before_id)
    rows = db.session.scalars(query.limit(limit + 1)).all()
    return CursorPage(rows[:limit], rows[limit - 1].id if len(rows) > limit else None)


def read_id_page(number: int, query: Any, id_column: Any) -> Page[Any]:
    """One page of an ordered query's ids, or the first page if `number` is past the end."""
    skipped = (number - 1) * PAGE_SIZE
    only_ids = query.with_only_columns(id_column, maintain_column_froms=False)
    ids = db.session.scalars(only_ids.offset(skipped).limit(COUNT_AHEAD + 1)).all()
    if not ids and skipped:
        skipped = 0
        ids = db.session.scalars(only_ids.limit(COUNT_AHEAD + 1)).all()
    return counted_page(number, ids, skipped, len(ids))


def counted_page(number: int, ids: Sequence[int], skipped: int, remaining: int) -> Page[int]:
    """The page that begins with these ids. `remaining` counts the rows from there on."""
    is_exact = remaining <= COUNT_AHEAD and skipped + remaining != row_limit(number)
    total = skipped + min(remaining, COUNT_AHEAD)
    return Page(ids[:PAGE_SIZE], skipped // PAGE_SIZE + 1, total, is_exact)


def read_page(number: int, model: Any, *conditions: sa.ColumnElement[bool]) -> Page[Any]:
    """One page of a table's rows, newest first. Only that page's rows are built."""
    newest_first = sa.select(model).order_by(model.id.desc())
    ids = read_id_page(number, newest_first.where(*conditions), model.id)
    return ids.with_rows(db.session.scalars(newest_first.where(model.id.in_(ids.rows))).all())


def row_limit(number: int) -> int:
    """How many rows a page needs, counting ahead. It grows in steps, so that near pages agree."""
    return (number * PAGE_SIZE // COUNT_AHEAD + 1) * COUNT_AHEAD + 1
