"""Where the entries of a change begin and end. Changes are serial, so they are consecutive."""

import json
from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from webapp.models import EntryRow, db
from webapp.models.database import is_sqlite


def ids_of_change(change_id: int) -> range:
    first_ids = first_entry_ids([change_id, change_id + 1])
    return range(first_ids[change_id], first_ids[change_id + 1])


def first_entry_ids(change_ids: Sequence[int]) -> dict[int, int]:
    """For each change, the id below which all entries are of earlier changes, and no others are."""
    if is_sqlite():
        rows = db.session.execute(_FROM_INDEX, {"change_ids": json.dumps(list(change_ids))})
    else:
        rows = db.session.execute(_BY_BINARY_SEARCH, {"change_ids": list(change_ids)})
    return {change_id: last_earlier + 1 for change_id, last_earlier in rows}


def _from_index() -> sa.Select[int, int]:
    """SQLite's index of changes keeps each one's entries in the order of their ids."""
    change_id = sa.func.json_each(sa.bindparam("change_ids")).table_valued("value").c.value
    earlier = sa.select(EntryRow.id).where(EntryRow.change_id < change_id)
    last = earlier.order_by(EntryRow.change_id.desc(), EntryRow.id.desc()).limit(1)
    return sa.select(change_id, sa.func.coalesce(last.scalar_subquery(), 0))


def _by_binary_search() -> sa.Select[int, int]:
    """PostgreSQL would read all of a change's entries for their `max`."""
    change_ids = sa.bindparam("change_ids", type_=postgresql.ARRAY(sa.BigInteger))
    newest = sa.select(sa.func.coalesce(sa.func.max(EntryRow.id), 0)).scalar_subquery()
    wanted = sa.select(sa.func.unnest(change_ids).label("id")).subquery()
    # The index mostly gives a change's first entry first, which leaves nothing to search for.
    own = sa.select(EntryRow.id).where(EntryRow.change_id >= wanted.c.id).correlate(wanted)
    guess = own.order_by(EntryRow.change_id).limit(1).scalar_subquery()
    before = sa.select(EntryRow.change_id).where(EntryRow.id < guess).correlate(wanted)
    is_first = before.order_by(EntryRow.id.desc()).limit(1).scalar_subquery() < wanted.c.id
    search = sa.select(
        wanted.c.id.label("change_id"),
        sa.case((is_first, guess - 1), else_=0).label("low"),
        sa.case((is_first, 0), else_=newest).label("step"),
    ).cte("search", recursive=True)
    change_id, low, step = search.c
    there = sa.select(EntryRow.change_id).where(EntryRow.id >= low + step).order_by(EntryRow.id)
    is_earlier = there.limit(1).correlate(search).scalar_subquery() < change_id
    halved = sa.select(
        change_id,
        sa.case((is_earlier, low + step), else_=low),
        sa.case((step > 1, (step + 1) // 2), else_=0),
    )
    steps = search.union_all(halved.where(step > 0))
    return sa.select(steps.c.change_id, steps.c.low).where(steps.c.step == 0)


_FROM_INDEX, _BY_BINARY_SEARCH = _from_index(), _by_binary_search()
