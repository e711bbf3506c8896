"""Reading a page of a long log in steps, newest first, until the page is full."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from webapp.models import db, is_in
from webapp.models.database import unindexed
from webapp.network.bitsets import highest_positions
from webapp.network.paging import COUNT_AHEAD, PAGE_SIZE, Page

# So many of the newest rows are always read. A log that has no more is not a long one.
RECENT_ROWS = 10_000
_IDS_PER_STEP = 2000
# Ids in rising order.
Part = range | list[int]


class Scan:
    """The ids to read in a log: all of them, or else the recent ones and older candidates.

    `find_candidates` gives a bitset of ids. It is called only once the recent rows are not enough.
    """

    def __init__(self, model: Any, find_candidates: Callable[[], int] | None = None) -> None:
        self.end = newest_id(model) + 1
        self.first_recent = self.end - RECENT_ROWS if find_candidates else 0
        self._find_candidates = find_candidates

    def newest_part(self, ids: range, most: int | None = None) -> Part:
        """The next step among these ids, empty if none is left. `most` limits single ids."""
        if not ids or ids.stop > self.first_recent:
            return range(max(ids.start, self.first_recent), ids.stop)
        bits = self._candidates & bits_of_range(ids)
        stop = bits.bit_length()
        span = range(max(ids.start, stop - RECENT_ROWS), stop)
        # Reading a range is faster than looking up most of its ids.
        if 2 * (bits >> span.start).bit_count() > len(span):
            return span
        return highest_positions(bits, most or _IDS_PER_STEP)

    @cached_property
    def _candidates(self) -> int:
        return self._find_candidates() if self._find_candidates else 0


def newest_id(model: Any) -> int:
    return db.session.scalar(sa.select(sa.func.max(model.id))) or 0


def is_long(model: Any) -> bool:
    return newest_id(model) > RECENT_ROWS


def bits_of_range(ids: range) -> int:
    return ((1 << len(ids)) - 1) << ids.start


def scan_page(
    number: int,
    model: Any,
    conditions: Sequence[sa.ColumnElement[bool]],
    scan: Scan,
    only: range | None = None,
) -> Page[Any]:
    """Like `read_page`, but it counts no further than the step that fills the page."""
    skipped = (number - 1) * PAGE_SIZE
    most = skipped + COUNT_AHEAD + 1
    newest_first = sa.select(model.id).where(unindexed(*conditions)).order_by(model.id.desc())
    unread = range(scan.end) if only is None else only
    ids: list[int] = []
    is_exact = True
    while part := scan.newest_part(unread):
        ids += db.session.scalars(newest_first.where(has_id_in(model, part)).limit(most - len(ids)))
        unread = range(unread.start, part[0])
        if len(ids) > skipped + PAGE_SIZE + 1:
            # Candidates are not looked for just to learn that there are none.
            is_last = not unread or (part[0] < scan.first_recent and not scan.newest_part(unread))
            is_exact = is_last and len(ids) < most
            break
    if len(ids) <= skipped:
        skipped = 0
    shown = sa.select(model).where(model.id.in_(ids[skipped : skipped + PAGE_SIZE]))
    rows = db.session.scalars(shown.order_by(model.id.desc())).all()
    return Page(rows, skipped // PAGE_SIZE + 1, len(ids) if is_exact else len(ids) - 1, is_exact)


def has_id_in(model: Any, part: Part) -> sa.ColumnElement[bool]:
    if isinstance(part, range):
        return sa.between(model.id, part[0], part[-1])
    return is_in(model.id, part)
