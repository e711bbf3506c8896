"""Reading a log one change at a time, so that a change of many entries takes one line.

Changes are serial, so the entries of each are consecutive. Once enough of a large change is seen,
the rest of it is skipped unread.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.changes.history import scanning
from webapp.changes.history.lookahead import Lookahead
from webapp.changes.history.reading import Entry, entries_from
from webapp.models import EntryRow, db, is_in
from webapp.network.paging import COUNT_AHEAD, PAGE_SIZE

SHOWN_ENTRIES = 5
# A change's entries are counted at least this far. The matches of a search take longer to find.
_COUNTED, _COUNTED_IN_SEARCH = 100, SHOWN_ENTRIES


class LoggedChange(NamedTuple):
    """What a log has of one change: the entries within reach that pass the filters."""

    # The newest few. Perhaps only one if it is folded.
    entries: list[Entry]
    total: int
    # False if there are more than `total`.
    is_exact: bool
    # Whether its entries are read only once it is opened.
    is_folded: bool

    @property
    def is_summarised(self) -> bool:
        """An edit that happened to touch a few things reads better as those few entries."""
        return self.has_more or (self.total > 1 and bool(self.entries[0].title))

    @property
    def has_more(self) -> bool:
        return self.total > len(self.entries) or not self.is_exact


class ChangePage(NamedTuple):
    rows: list[LoggedChange]
    number: int
    total: int
    is_exact: bool
    has_next: bool


@dataclass
class _Found:
    change_id: int
    entry_ids: list[int] = field(default_factory=list)
    is_whole: bool = True


def read_change_page(
    number: int,
    condition: sa.ColumnElement[bool],
    scan: scanning.Scan,
    actor: Actor,
    *,
    is_search: bool,
) -> ChangePage:
    """One page of changes, newest first, or the first page if `number` is past the end."""
    counted = _COUNTED_IN_SEARCH if is_search else _COUNTED
    found: list[_Found] = []
    is_exact = True
    per_page = PAGE_SIZE // SHOWN_ENTRIES if is_search else PAGE_SIZE
    for _ in _collect(found, condition, scan, counted, per_page):
        if len(_pages(found, is_search)) > number:
            is_exact = False
            break
    pages = _pages(found, is_search)
    number = number if number <= len(pages) else 1
    rows = _load(pages[number - 1], counted, actor, is_search)
    return ChangePage(rows, number, len(found) - (not is_exact), is_exact, number < len(pages))


def _collect(
    found: list[_Found],
    condition: sa.ColumnElement[bool],
    scan: scanning.Scan,
    counted: int,
    large_per_page: int,
) -> Iterator[None]:
    """Adds to `found`, and yields before each further step, so that the caller can stop."""
    matches = sa.select(EntryRow.id, EntryRow.change_id).where(condition)
    lookahead = Lookahead(condition, scan, counted + 1)
    end, limit = scan.end, COUNT_AHEAD + 1
    while True:
        if end in lookahead.large_changes and limit == counted + 1:
            yield
            change_id, entry_ids = lookahead.large_changes[end]
            found.append(_Found(change_id, entry_ids))
            end = entry_ids[-1]
        elif part := scan.newest_part(range(end)):
            yield
            query = matches.where(scanning.has_id_in(EntryRow, part))
            rows = db.session.execute(query.order_by(EntryRow.id.desc()).limit(limit)).all()
            for entry_id, change_id in rows:
                if not found or found[-1].change_id != change_id:
                    found.append(_Found(change_id))
                found[-1].entry_ids.append(entry_id)
            end = part[0] if len(rows) < limit else rows[-1].id
            limit = min(2 * limit, COUNT_AHEAD + 1)
            if not rows:
                continue
        else:
            return
        if len(found[-1].entry_ids) > counted:
            # After two large changes in a row, more are likely to follow.
            is_series = len(found) > 1 and not found[-2].is_whole
            first_id = lookahead.first_id(found[-1].change_id, large_per_page if is_series else 0)
            found[-1].is_whole = end <= first_id
            end, limit = min(end, first_id), counted + 1


def _pages(found: Sequence[_Found], is_search: bool) -> list[list[_Found]]:
    """A search shows its changes opened, so fewer of them fill a page."""
    pages: list[list[_Found]] = [[]]
    lines = 0
    for change in found:
        if lines >= PAGE_SIZE:
            pages.append([])
            lines = 0
        pages[-1].append(change)
        lines += min(len(change.entry_ids), SHOWN_ENTRIES) if is_search else 1
    return pages


def _load(
    found: Sequence[_Found], counted: int, actor: Actor, is_search: bool
) -> list[LoggedChange]:
    folded = {
        change.change_id
        for change in found
        if not is_search and len(change.entry_ids) > SHOWN_ENTRIES
    }
    entries = _entries_by_change(
        (
            change.entry_ids[: 1 if change.change_id in folded else SHOWN_ENTRIES]
            for change in found
        ),
        actor,
    )
    # A change offers its undo if any of the newest few entries does.
    if in_doubt := {each for each in folded if not entries[each][0].is_undoable}:
        entries |= _entries_by_change(
            (change.entry_ids[:SHOWN_ENTRIES] for change in found if change.change_id in in_doubt),
            actor,
        )
    changes = []
    for change in found:
        total = len(change.entry_ids)
        if not change.is_whole:
            total = COUNT_AHEAD if total > COUNT_AHEAD else counted
        is_folded = change.change_id in folded
        changes.append(LoggedChange(entries[change.change_id], total, change.is_whole, is_folded))
    return changes


def _entries_by_change(ids: Iterable[list[int]], actor: Actor) -> dict[int, list[Entry]]:
    query = sa.select(EntryRow).where(is_in(EntryRow.id, chain.from_iterable(ids)))
    rows = db.session.scalars(query.order_by(EntryRow.id.desc())).all()
    entries: dict[int, list[Entry]] = {}
    for entry in entries_from(rows, actor):
        entries.setdefault(entry.change.id, []).append(entry)
    return entries
