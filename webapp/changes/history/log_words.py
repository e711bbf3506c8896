"""Which entries of each summarised block have a word, so that a search reads only those.

Two words that are each in most blocks, but seldom in one entry, then rule out nearly everything.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import sqlalchemy as sa

from webapp.models import LogWordEntriesRow, LogWordRow, db, is_in
from webapp.models.bulk import delete_where, insert_rows
from webapp.network.bitsets import lowest

# An index cannot hold text of any length. Longer words are filed together, and always count.
_LONGEST_WORD, _LONG_WORDS = 100, ""
# A text that is part of more words is looked for by block, which reads fewer rows.
_MOST_WORDS = 12


def rows_of(block: int, entries_by_word: Mapping[str, int]) -> Iterator[dict[str, Any]]:
    """Takes a bitset of positions in the block for each word."""
    filed: dict[str, int] = defaultdict(int)
    for word, bits in entries_by_word.items():
        filed[word if len(word) <= _LONGEST_WORD else _LONG_WORDS] |= bits
    for word, bits in filed.items():
        first = lowest(bits)
        yield {"word": word, "block": block, "first": first, "bits": f"{bits >> first:x}"}


def store(rows: Collection[dict[str, Any]]) -> None:
    words = {row["word"] for row in rows}
    known = db.session.scalars(sa.select(LogWordRow.word).where(is_in(LogWordRow.word, words)))
    insert_rows(LogWordRow, [{"word": word} for word in words.difference(known)])
    insert_rows(LogWordEntriesRow, rows)


def forget(blocks: Collection[int]) -> None:
    delete_where(LogWordEntriesRow, is_in(LogWordEntriesRow.block, blocks))
    delete_where(LogWordRow, ~sa.exists().where(LogWordEntriesRow.word == LogWordRow.word))


def entries_with(text: str) -> dict[int, int] | None:
    """By block, the positions of the entries in one of whose words the text may stand.

    None if it stands in too many words.
    """
    has_text = LogWordRow.word.contains(text, autoescape=True) | (LogWordRow.word == _LONG_WORDS)
    query = sa.select(LogWordRow.word).where(has_text).limit(_MOST_WORDS + 1)
    words = db.session.scalars(query).all()
    if len(words) > _MOST_WORDS:
        return None
    positions: dict[int, int] = defaultdict(int)
    if words:
        columns = LogWordEntriesRow.__table__.c
        rows = sa.select(*columns["block", "first", "bits"]).where(columns.word.in_(words))
        for block, first, bits in db.session.connection().execute(rows).all():
            positions[block] |= int(bits, 16) << first
    return positions
