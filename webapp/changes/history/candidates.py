"""Which older entries of the user log can match a search, as a bitset of their ids."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.word_search import ids_by_username_prefix
from webapp.changes.history import blocks
from webapp.changes.history.search import Term
from webapp.models import EntryRow, UserRow, db, is_in
from webapp.models.database import select_numbers
from webapp.network.bitsets import bits_of

# Counting a word's users stops here, and a word that is in so many entries is a common one.
_MANY = 20_000
# Looking up the entries of so many users is worth it even if another word is rarer.
_FEW_USERS = 1000


class _Places(NamedTuple):
    """Where one word may stand."""

    # The entries in which more than the subject's name can match.
    entries: int
    # How many users have or had the word in their name, and the conditions for their entries.
    users: int
    subject_conditions: list[sa.ColumnElement[bool]]

    def with_subjects(self) -> int:
        ids: list[int] = []
        for is_subject in self.subject_conditions if self.users else ():
            ids += db.session.scalars(sa.select(EntryRow.id).where(is_subject))
        return self.entries | bits_of(ids)


def candidates_for(
    terms: Sequence[Term],
    log: blocks.Blocks,
    block_conditions: Sequence[sa.ColumnElement[bool]],
    *,
    inside_names: bool,
) -> int:
    """The entries that every word leaves. A word that would cost more to look up is passed over."""
    allowed = log.where(*block_conditions)
    options = list(filter(None, (_places(term, log, inside_names) for term in terms)))
    options.sort(key=lambda each: (each.users >= _MANY, each.entries.bit_count() + each.users))
    for places in options:
        if places is options[0] or places.users <= _FEW_USERS:
            allowed &= places.with_subjects()
    return allowed


def _places(term: Term, log: blocks.Blocks, inside_names: bool) -> _Places | None:
    """None for a word so common that reading the log soon fills a page."""
    entries = log.with_word(term.word) | _whole_blocks(term, log)
    if inside_names:
        # This reads all users, so it is done only once.
        is_named = UserRow.search_username.contains(term.word, autoescape=True)
        ids = db.session.scalars(sa.select(UserRow.id).where(is_named).limit(_MANY)).all()
        present_ids, present = select_numbers(ids), len(ids)
    else:
        present_ids = ids_by_username_prefix(term.word)
        count = sa.select(sa.func.count()).select_from(present_ids.limit(_MANY).subquery())
        present = db.session.execute(count).scalar_one()
    if present == _MANY and (inside_names or entries.bit_count() >= _MANY):
        return None
    former_ids = [user_id for user_id, name in log.former_usernames if term.word in name]
    return _Places(
        entries,
        present + len(former_ids),
        [EntryRow.subject_id.in_(present_ids), is_in(EntryRow.subject_id, former_ids)],
    )


def _whole_blocks(term: Term, log: blocks.Blocks) -> int:
    """The blocks that have what the word stands for: a former name, an author or a broker."""
    former_author_ids = (former.subject_id for former in term.former_authors)
    user_ids = {*term.broker_ids, *term.author_ids, *former_author_ids}
    texts = [blocks.has_text(former.name) for former in term.former_entity_names]
    return log.where(sa.or_(*texts, blocks.names_any(user_ids))) if texts or user_ids else 0
