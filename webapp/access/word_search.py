"""Searching users by the beginnings of the words in their user name, name and e-mail address."""

import re
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.models import UserRow, UserWordRow, db
from webapp.text.names import search_form, unaccented
from webapp.users.records import User

_BITS = {"username": 1, "name": 2, "email": 4}
# A word that follows an `@` also has its field's bit this much higher.
_DOMAIN_SHIFT = 3
_MOST_WORDS = 6
_LONGEST = 100
_PARTS = re.compile(r"[^\W\d_]+|\d+")
_AFTER_PUNCTUATION = re.compile(r"^\W+(\w+)")


def word_rows(user: User) -> Iterator[dict[str, Any]]:
    """Each spaced word whole, its runs of letters or digits, and an address's domain."""
    found: dict[str, int] = {}

    def add(word: str, bits: int) -> None:
        key = word.replace("'", "")[:_LONGEST]
        found[key] = found.get(key, 0) | bits

    for field, bit in _BITS.items():
        for word in unaccented(getattr(user, field)).split():
            local, _, domain = word.partition("@")
            for each in (word, *_PARTS.findall(local)[1:], *_AFTER_PUNCTUATION.findall(local)):
                add(each, bit)
            add(domain, bit | bit << _DOMAIN_SHIFT)
    return (
        {"word": word, "user_id": user.id, "fields": bits} for word, bits in found.items() if word
    )


class WordSearch:
    def __init__(self, text: str, actor: Actor) -> None:
        self.words = [word[:_LONGEST] for word in search_form(text).split()[:_MOST_WORDS]]
        fields = (
            key
            for key in ("name", "email")
            if actor.may_field("user_keywords", actor.network.find("profile_fields", key))
        )
        self._bits = _BITS["username"] + sum(_BITS[key] for key in fields)

    def conditions(self) -> list[sa.ColumnElement[bool]]:
        return [
            UserRow.id.in_(sa.select(UserWordRow.user_id).where(self._begins(word)))
            for word in self.words
        ]

    def user_has(self, word: str) -> sa.ColumnElement[bool]:
        own = sa.orm.aliased(UserWordRow)
        return sa.exists().where(own.user_id == UserRow.id, self._begins(word, own))

    def first_matches(self, condition: sa.ColumnElement[bool], most: int) -> list[int]:
        """Walks the index along the rarest word, and stops when it has enough."""
        rarest, *others = (
            sorted(self.words, key=lambda word: self._frequency(word, 5 * most))
            if self.words[1:]
            else self.words
        )
        # A scalar subquery, because a planner may turn EXISTS into a join that reads all users.
        fits = sa.select(UserRow.id).where(
            UserRow.id == UserWordRow.user_id, condition, *map(self.user_has, others)
        )
        query = sa.select(UserWordRow.user_id).where(
            self._begins(rarest), fits.scalar_subquery().is_not(None)
        )
        # One user can have several words that begin alike, so rows are read until enough differ.
        ordered = query.order_by(UserWordRow.word, UserWordRow.user_id).limit(10 * most)
        found: dict[int, None] = {}
        with db.session.execute(ordered.execution_options(yield_per=most)) as rows:
            for batch in rows.scalars().partitions():
                found |= dict.fromkeys(batch)
                if len(found) >= most:
                    break
        return list(found)[:most]

    def _frequency(self, word: str, most: int) -> int:
        found = sa.select(UserWordRow.user_id).where(self._begins(word)).limit(most).subquery()
        return db.session.execute(sa.select(sa.func.count()).select_from(found)).scalar_one()

    def _begins(self, word: str, table: Any = UserWordRow) -> sa.ColumnElement[bool]:
        bits = self._bits << _DOMAIN_SHIFT if word.startswith("@") else self._bits
        word = word.removeprefix("@")
        return sa.and_(
            table.word >= word,
            table.word < word + "\U0010ffff",
            table.fields.op("&")(bits) != 0,
        )
