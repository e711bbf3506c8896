"""Searching users by the beginnings of the words in their user name, name and e-mail address."""

import re
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.models import UserRow, UserWordRow, db
from webapp.text.names import search_form, unaccented
from webapp.users.records import User

_FIELD_BITS = {"username": 1, "name": 2, "email": 4}
# A word that follows an `@` also has its field's bit this much higher.
_DOMAIN_SHIFT = 3
_MAX_WORDS = 6
_MAX_WORD_LENGTH = 100
_PARTS = re.compile(r"[^\W\d_]+|\d+")
_AFTER_PUNCTUATION = re.compile(r"^\W+(\w+)")
# What surrounds a name or an address that is pasted from a list or an e-mail.
_OPENING_PUNCTUATION = ',;"“”„«»<(['
_CLOSING_PUNCTUATION = ',;"“”«»>)]'


def word_rows(user: User) -> Iterator[dict[str, Any]]:
    """A user's index rows: each whole word, its runs of letters or digits, and any domain."""
    bits_by_word: dict[str, int] = {}

    def add(word: str, bits: int) -> None:
        key = word.replace("'", "")[:_MAX_WORD_LENGTH]
        bits_by_word[key] = bits_by_word.get(key, 0) | bits

    for field, bit in _FIELD_BITS.items():
        for word in unaccented(getattr(user, field)).split():
            local, _, domain = word.partition("@")
            for part in (word, *_PARTS.findall(local)[1:], *_AFTER_PUNCTUATION.findall(local)):
                add(part, bit)
            add(domain, bit | bit << _DOMAIN_SHIFT)
    return (
        {"word": word, "user_id": user.id, "fields": bits}
        for word, bits in bits_by_word.items()
        if word
    )


def _query_words(text: str) -> list[str]:
    typed = [word[:_MAX_WORD_LENGTH] for word in search_form(text).split()]
    trimmed = [word.rstrip(_CLOSING_PUNCTUATION) for word in typed]
    words = [word for word in trimmed if word.lstrip(_OPENING_PUNCTUATION)]
    # Punctuation alone is searched for as typed, since no words at all would match everyone.
    return (words or typed)[:_MAX_WORDS]


class WordSearch:
    def __init__(self, text: str, actor: Actor) -> None:
        self.words = _query_words(text)
        fields = (
            key
            for key in ("name", "email")
            if actor.has_field_permission(
                "user_keywords", actor.network.find("profile_fields", key)
            )
        )
        self._bits = _FIELD_BITS["username"] + sum(_FIELD_BITS[key] for key in fields)

    def conditions(self) -> list[sa.ColumnElement[bool]]:
        return [
            UserRow.id.in_(sa.select(UserWordRow.user_id).where(self._begins(word)))
            for word in self.words
        ]

    def user_has(self, word: str) -> sa.ColumnElement[bool]:
        word_table = sa.orm.aliased(UserWordRow)
        return sa.exists().where(word_table.user_id == UserRow.id, self._begins(word, word_table))

    def first_matches(self, condition: sa.ColumnElement[bool], most: int) -> list[int]:
        """The ids of up to `most` matches, read from the index entries of the rarest word."""
        words = self.words
        if len(words) > 1:
            words = sorted(words, key=lambda word: self._frequency(word, 5 * most))
        rarest, *others = words
        # A scalar subquery, because a planner may turn EXISTS into a join that reads all users.
        fits = sa.select(UserRow.id).where(
            UserRow.id == UserWordRow.user_id, condition, *map(self.user_has, others)
        )
        query = sa.select(UserWordRow.user_id).where(
            self._begins(rarest), fits.scalar_subquery().is_not(None)
        )
        # One user can have several words that begin alike, so rows are read until enough differ.
        ordered = query.order_by(UserWordRow.word, UserWordRow.user_id).limit(10 * most)
        user_ids: dict[int, None] = {}
        with db.session.execute(ordered.execution_options(yield_per=most)) as rows:
            for batch in rows.scalars().partitions():
                user_ids |= dict.fromkeys(batch)
                if len(user_ids) >= most:
                    break
        return list(user_ids)[:most]

    def _frequency(self, word: str, most: int) -> int:
        user_ids = sa.select(UserWordRow.user_id).where(self._begins(word)).limit(most).subquery()
        return db.session.execute(sa.select(sa.func.count()).select_from(user_ids)).scalar_one()

    def _begins(self, word: str, table: Any = UserWordRow) -> sa.ColumnElement[bool]:
        as_typed = self._has_prefix(word, table)
        bare = word.lstrip(_OPENING_PUNCTUATION)
        # A stored word may itself begin with punctuation, so both forms are tried.
        return as_typed | self._has_prefix(bare, table) if bare and bare != word else as_typed

    def _has_prefix(self, word: str, table: Any) -> sa.ColumnElement[bool]:
        bits = self._bits << _DOMAIN_SHIFT if word.startswith("@") else self._bits
        word = word.removeprefix("@")
        return sa.and_(
            table.word >= word,
            table.word < word + "\U0010ffff",
            table.fields.op("&")(bits) != 0,
        )
