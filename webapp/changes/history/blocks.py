"""Summaries of the user log in blocks of entries, by which a search skips most of them.

A summary only rules blocks out, and a block without one is always read. So summaries are made
later, by `run-due` or by a search, and cost a change nothing. An entry's own user name is left
out, which keeps them small: such entries are found through the index of users' words.

With its summary, a block gets its rows in `log_words.py`, which say where in it each word stands.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.exc import OperationalError

from webapp.changes.history import log_words
from webapp.changes.history.recording import USER_LOG
from webapp.changes.history.scanning import newest_id
from webapp.changes.history.titles import TitleCode
from webapp.models import ChangeRow, EntryRow, LogBlockRow, NetworkRow, db, is_in, write_transaction
from webapp.models.bulk import delete_where, insert_rows
from webapp.network.bitsets import bits_of
from webapp.text.names import search_form

# Stored summaries depend on it: a migration must delete them if it changes. A multiple of 8.
BLOCK_SIZE = 2000
_BLOCKS_AT_A_TIME = 25
_DIGITS = re.compile("[0-9]+")
_OF_CHANGES = ("id", "at", "title_code", "folded_comment", "actor_id", "approver_id")
_REVISION = sa.select(NetworkRow.revision)


class Blocks:
    """The blocks of the history, as one transaction sees them. Sets of entries are bitsets."""

    def __init__(self) -> None:
        self._count = newest_id(EntryRow) // BLOCK_SIZE + 1
        self._unsummarised = [*_missing(self._count - 1), self._count - 1]

    def where(self, *conditions: sa.ColumnElement[bool]) -> int:
        """The entries of the blocks whose summary meets the conditions, or that have none."""
        if not conditions:
            return (1 << self._count * BLOCK_SIZE) - 1
        # As one text, since a row for each block would cost more than finding them.
        listed = sa.func.aggregate_strings(sa.cast(LogBlockRow.id, sa.Text), " ")
        matching = db.session.scalar(sa.select(listed).where(*conditions)) or ""
        blocks = [*map(int, matching.split()), *self._unsummarised]
        return self._joined(dict.fromkeys(blocks, (1 << BLOCK_SIZE) - 1))

    def with_word(self, word: str) -> int:
        """At least the entries that have it in their text, their own name aside, or comment."""
        positions = log_words.entries_with(word)
        if positions is None:
            return self.where(has_text(word))
        return self._joined(positions | dict.fromkeys(self._unsummarised, (1 << BLOCK_SIZE) - 1))

    def _joined(self, positions: Mapping[int, int]) -> int:
        packed, size = bytearray(self._count * BLOCK_SIZE // 8), BLOCK_SIZE // 8
        for block, bits in positions.items():
            packed[block * size : (block + 1) * size] = bits.to_bytes(size, "little")
        return int.from_bytes(packed, "little")

    @cached_property
    def former_usernames(self) -> list[tuple[int, str]]:
        """The id and the name, in search form, of each user who was renamed or deleted."""
        stored = sa.select(LogBlockRow.former_usernames).where(
            LogBlockRow.former_usernames.is_not(None)
        )
        lists = [*db.session.scalars(stored), *map(_former_usernames, self._unsummarised)]
        return [(user_id, name) for pairs in lists for user_id, name in pairs or ()]


class _Summary(NamedTuple):
    row: dict[str, Any]
    word_rows: list[dict[str, Any]]


def has_text(text: str) -> sa.ColumnElement[bool]:
    return sa.and_(*(LogBlockRow.words.contains(word, autoescape=True) for word in text.split()))


def names_any(user_ids: Iterable[int]) -> sa.ColumnElement[bool]:
    """Whether one of the users is an author, an approver or a broker in the block."""
    return sa.or_(sa.false(), *(LogBlockRow.user_ids.contains(f" {each} ") for each in user_ids))


def summarise_full_blocks() -> None:
    """Waits for no lock, and leaves the rest for the next time if a change gets in between."""
    missing = _missing(newest_id(EntryRow) // BLOCK_SIZE)
    with suppress(OperationalError):
        for start in range(0, len(missing), _BLOCKS_AT_A_TIME):
            revision = db.session.scalar(_REVISION)
            made = [_summary(block) for block in missing[start : start + _BLOCKS_AT_A_TIME]]
            with write_transaction(wait=False):
                # That change may have been a purge, whose erased names must not come back.
                if db.session.scalar(_REVISION.with_for_update(nowait=True)) == revision:
                    stored = set(db.session.scalars(sa.select(LogBlockRow.id)))
                    new = [summary for summary in made if summary.row["id"] not in stored]
                    insert_rows(LogBlockRow, (summary.row for summary in new))
                    log_words.store([row for summary in new for row in summary.word_rows])


def forget_summaries(change_ids: sa.Select[int]) -> None:
    """Call this when the entries or the comments of these changes are rewritten."""
    query = sa.select(EntryRow.id // BLOCK_SIZE).where(EntryRow.change_id.in_(change_ids))
    blocks = db.session.scalars(query.distinct()).all()
    delete_where(LogBlockRow, is_in(LogBlockRow.id, blocks))
    log_words.forget(blocks)


def _missing(full_blocks: int) -> list[int]:
    """The full blocks that have no summary. Mostly a count shows that there are none."""
    if db.session.scalar(sa.select(sa.func.count(LogBlockRow.id))) == full_blocks:
        return []
    return sorted(set(range(full_blocks)).difference(db.session.scalars(sa.select(LogBlockRow.id))))


def _in_block(block: int) -> sa.ColumnElement[bool]:
    first = block * BLOCK_SIZE
    return EntryRow.id.between(first, first + BLOCK_SIZE - 1) & (EntryRow.log == USER_LOG)


def _summary(block: int) -> _Summary:
    def spaced(text: Any) -> Any:
        return sa.literal(" ") + text + " "

    without_name = sa.func.replace(
        spaced(EntryRow.folded_text), spaced(EntryRow.folded_subject), " "
    )
    brokers = (sa.cast(image["brokers"], sa.Text) for image in (EntryRow.before, EntryRow.after))
    content = sa.select(EntryRow.id, EntryRow.change_id, without_name.label("text"), *brokers)
    entries = content.where(_in_block(block)).subquery()
    entry_id, *alike = entries.c
    positions = sa.func.aggregate_strings(sa.cast(entry_id % BLOCK_SIZE, sa.Text), " ")
    by_change: dict[int, int] = defaultdict(int)
    by_word: dict[str, int] = defaultdict(int)
    user_ids = set()
    query = sa.select(positions, *alike).group_by(*alike)
    for listed, change_id, text, *broker_lists in db.session.execute(query):
        bits = bits_of([int(position) for position in listed.split()])
        by_change[change_id] |= bits
        for word in text.split():
            by_word[word] |= bits
        user_ids.update(_DIGITS.findall(" ".join(filter(None, broker_lists))))
    changes = db.session.execute(
        sa.select(*ChangeRow.__table__.c[_OF_CHANGES]).where(is_in(ChangeRow.id, by_change))
    ).all()
    for change in changes:
        for word in change.folded_comment.split():
            by_word[word] |= by_change[change.id]
        user_ids.update(str(each) for each in (change.actor_id, change.approver_id) if each)
    row = {
        "id": block,
        "earliest": min((change.at for change in changes), default=None),
        "latest": max((change.at for change in changes), default=None),
        "has_bulk_action": TitleCode.BULK_ACTION.stored in {each.title_code for each in changes},
        "former_usernames": _former_usernames(block) or None,
        "user_ids": f" {' '.join(sorted(user_ids))} ",
        "words": " ".join(sorted(by_word)),
    }
    return _Summary(row, list(log_words.rows_of(block, by_word)))


def _former_usernames(block: int) -> list[tuple[int, str]]:
    name = EntryRow.before["username"].as_string()
    query = sa.select(EntryRow.subject_id, name).where(_in_block(block), name.is_not(None))
    return [(user_id, search_form(former)) for user_id, former in db.session.execute(query)]
