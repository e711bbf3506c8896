"""Reading the newest matches of many large changes at once, such as a series of imports."""

from bisect import bisect_left
from collections.abc import Sequence

import sqlalchemy as sa

from webapp.changes.history.change_bounds import first_entry_ids
from webapp.changes.history.scanning import Part, Scan
from webapp.models import EntryRow, db, is_in
from webapp.models.database import select_numbers

# For each match that is wanted, so many entries of a range, or single candidates, are tried.
_TRIED_IN_RANGE, _TRIED_CANDIDATES = 20, 2


class Lookahead:
    """What is known of the changes that a page has yet to reach. It only saves queries."""

    def __init__(self, condition: sa.ColumnElement[bool], scan: Scan, wanted: int) -> None:
        self._condition, self._scan, self._wanted = condition, scan, wanted
        self._first_ids: dict[int, int] = {}
        # By the id that follows a change's entries: the change, and its newest matches.
        self.large_changes: dict[int, tuple[int, list[int]]] = {}

    def first_id(self, change_id: int, ahead: int = 0) -> int:
        """Where a change begins. If that takes a query, `ahead` earlier changes are read too."""
        if change_id not in self._first_ids:
            change_ids = range(max(1, change_id - ahead), change_id + 1)
            self._first_ids |= first_entry_ids(change_ids)
            self._read(change_ids[:-1])
        return self._first_ids[change_id]

    def _read(self, change_ids: Sequence[int]) -> None:
        parts: dict[int, Part] = {}
        for change_id in change_ids:
            ids = range(self._first_ids[change_id], self._first_ids[change_id + 1])
            part = self._scan.newest_part(ids, _TRIED_CANDIDATES * self._wanted)
            if len(part) >= self._wanted:
                parts[change_id] = part
        stops = [part.stop for part in parts.values() if isinstance(part, range)]
        singles = [each for part in parts.values() if isinstance(part, list) for each in part]
        matches = sorted({*self._matches_before(stops), *self._matches_among(singles)})
        for change_id, part in parts.items():
            own = matches[bisect_left(matches, part[0]) : bisect_left(matches, part[-1] + 1)]
            if len(own) >= self._wanted:
                end = self._first_ids[change_id + 1]
                self.large_changes[end] = change_id, own[::-1][: self._wanted]

    def _matches_among(self, ids: list[int]) -> Sequence[int]:
        if not ids:
            return []
        query = sa.select(EntryRow.id).where(self._condition, is_in(EntryRow.id, ids))
        return db.session.scalars(query).all()

    def _matches_before(self, stops: list[int]) -> list[int]:
        """The newest matches before each of the ids."""
        if not stops:
            return []
        listed = select_numbers(stops).subquery()
        [stop] = listed.c
        is_tried = EntryRow.id.between(stop - _TRIED_IN_RANGE * self._wanted, stop - 1)
        matches = sa.select(EntryRow.id).where(self._condition, is_tried).correlate(listed)
        newest = matches.order_by(EntryRow.id.desc()).limit(self._wanted).subquery()
        # As one text for each, since SQLite has no lateral joins.
        text = sa.select(sa.func.aggregate_strings(sa.cast(newest.c.id, sa.Text), " "))
        texts = db.session.scalars(sa.select(text.scalar_subquery()).select_from(listed))
        return list(map(int, " ".join(filter(None, texts)).split()))
