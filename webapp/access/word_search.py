"""Searching users by the beginnings of the words in their profile fields."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import sqlalchemy as sa

from webapp.access.field_search import FieldAccess, FieldOwners
from webapp.catalog.entities import Item
from webapp.models import ProfileWordRow, UserRow, UserWordRow, db
from webapp.models.database import looked_up, starts_with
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
            for part in (word, *_parts_of(local)):
                add(part, bit)
            add(domain, bit | bit << _DOMAIN_SHIFT)
    return (
        {"word": word, "user_id": user.id, "fields": bits}
        for word, bits in bits_by_word.items()
        if word
    )


def profile_word_rows(user: User) -> Iterator[dict[str, Any]]:
    """The index rows of a user's further fields: each whole word, and its letters or digits."""
    for key, value in user.profile.items():
        field_id = int(key)
        row = {
            "field_id": field_id,
            "is_private": field_id in user.private_fields,
            "user_id": user.id,
        }
        words = {
            part.replace("'", "")[:_MAX_WORD_LENGTH]
            for word in unaccented(value).split()
            for part in (word, *_parts_of(word))
        }
        yield from (row | {"word": word} for word in words if word)


def _parts_of(word: str) -> list[str]:
    return [*_PARTS.findall(word)[1:], *_AFTER_PUNCTUATION.findall(word)]


def _query_words(text: str) -> list[str]:
    typed = [word[:_MAX_WORD_LENGTH] for word in search_form(text).split()]
    trimmed = [word.rstrip(_CLOSING_PUNCTUATION) for word in typed]
    words = [word for word in trimmed if word.lstrip(_OPENING_PUNCTUATION)]
    # Punctuation alone is searched for as typed, since no words at all would match everyone.
    return (words or typed)[:_MAX_WORDS]


@dataclass(frozen=True)
class _Index(ABC):
    """The part of a word table that one search may read."""

    # Whose entries count; None for everyone's.
    owners: FieldOwners | None

    @property
    @abstractmethod
    def table(self) -> Any: ...

    def in_index_order(self) -> list[Any]:
        return [getattr(self.table, column.name) for column in self.table.__table__.primary_key]

    @abstractmethod
    def has_prefix(self, word: str, table: Any) -> sa.ColumnElement[bool]: ...

    def begins(self, word: str, table: Any) -> sa.ColumnElement[bool]:
        as_typed = self.has_prefix(word, table)
        bare = word.lstrip(_OPENING_PUNCTUATION)
        # A stored word may itself begin with punctuation, so both forms are tried.
        return as_typed | self.has_prefix(bare, table) if bare and bare != word else as_typed

    def is_owner(self) -> sa.ColumnElement[bool]:
        return self.owners.condition() if self.owners else sa.true()

    def entries(self, word: str) -> sa.Select[int]:
        """The user id of each entry that begins with the word, whoever its owner is."""
        return sa.select(self.table.user_id).where(self.begins(word, self.table)).correlate(None)

    def matches(self, word: str) -> sa.Select[int]:
        if self.owners is None:
            return self.entries(word)
        owners = sa.select(UserRow.id).where(UserRow.id.in_(self.entries(word)), self.is_owner())
        return owners.correlate(None)

    def user_has(self, word: str) -> sa.ColumnElement[bool]:
        table = sa.orm.aliased(self.table)
        own = sa.select(table.user_id).where(table.user_id == UserRow.id, self.begins(word, table))
        return looked_up(own.limit(1).correlate(UserRow)) & self.is_owner()


@dataclass(frozen=True)
class _NameIndex(_Index):
    """The user name, name and e-mail address."""

    bits: int

    @property
    def table(self) -> Any:
        return UserWordRow

    def has_prefix(self, word: str, table: Any) -> sa.ColumnElement[bool]:
        bits = self.bits << _DOMAIN_SHIFT if word.startswith("@") else self.bits
        is_in_field = table.fields.op("&")(bits) != 0
        return sa.and_(starts_with(table.word, word.removeprefix("@")), is_in_field)


@dataclass(frozen=True)
class _ProfileIndex(_Index):
    """The further profile fields."""

    field_ids: tuple[int, ...]
    includes_private: bool

    @property
    def table(self) -> Any:
        return ProfileWordRow

    def has_prefix(self, word: str, table: Any) -> sa.ColumnElement[bool]:
        # Both values are named, so that the index can still be read by word.
        privacy = [False, True] if self.includes_private else [False]
        return sa.and_(
            table.field_id.in_(self.field_ids),
            table.is_private.in_(privacy),
            starts_with(table.word, word),
        )


def ids_by_username_prefix(word: str) -> sa.Select[int]:
    """The users whose user name has a word, or a part of one, that begins with this."""
    return _NameIndex(None, _FIELD_BITS["username"]).entries(word[:_MAX_WORD_LENGTH])


def ids_by_username_words(words: Iterable[str]) -> sa.Select[int]:
    """The users whose user name has one of these words."""
    return sa.select(UserWordRow.user_id).where(
        UserWordRow.word.in_([word[:_MAX_WORD_LENGTH] for word in words]),
        UserWordRow.fields.op("&")(_FIELD_BITS["username"]) != 0,
    )


def _indexes(fields: Iterable[Item], access: FieldAccess) -> list[_Index]:
    """What to read for these fields. Those that count for the same users are read together."""
    bits: dict[FieldOwners | None, int] = defaultdict(int)
    field_ids: dict[tuple[FieldOwners | None, bool], list[int]] = defaultdict(list)
    for field in fields:
        owners = access.owners(field)
        if field.key in _FIELD_BITS:
            bits[owners] |= _FIELD_BITS[field.key]
        else:
            field_ids[owners, access.sees_private(field)].append(field.id)
    indexes: list[_Index] = [_NameIndex(owners, value) for owners, value in bits.items()]
    for (owners, includes_private), ids in field_ids.items():
        indexes.append(_ProfileIndex(owners, tuple(ids), includes_private))
    return indexes


class WordSearch:
    """The users for whom every word of a text begins a word of one of some fields."""

    def __init__(self, text: str, fields: Iterable[Item], access: FieldAccess) -> None:
        self.words = _query_words(text)
        self._indexes = _indexes(fields, access) if self.words else []

    @classmethod
    def by_keywords(cls, text: str, access: FieldAccess) -> Self:
        """Searches the fields with "User keywords", and always the user name."""
        network = access.actor.network
        username = network.item(network.lookup("profile_fields", "username").id)
        return cls(text, [username, *access.fields_with("user_keywords")], access)

    def conditions(self) -> list[sa.ColumnElement[bool]]:
        return [
            UserRow.id.in_(sa.union_all(*(index.matches(word) for index in self._indexes)))
            for word in self.words
        ]

    def user_has(self, word: str) -> sa.ColumnElement[bool]:
        return sa.or_(*(index.user_has(word) for index in self._indexes))

    def first_matches(self, condition: sa.ColumnElement[bool], most: int) -> list[int]:
        """The ids of up to `most` matches, read from the index entries of the rarest word."""
        words = self.words
        if len(words) > 1:
            words = sorted(words, key=lambda word: self.frequency(word, 5 * most))
        rarest, *others = words
        condition = sa.and_(condition, *map(self.user_has, others))
        user_ids: dict[int, None] = {}
        for index in self._indexes:
            if len(user_ids) < most:
                user_ids |= _first_users(index, rarest, condition, most)
        return list(user_ids)[:most]

    def frequency(self, word: str, most: int) -> int:
        # Unless they are ordered, PostgreSQL collects all entries before it applies the limit.
        firsts = (
            index.entries(word).order_by(*index.in_index_order()).limit(most).subquery()
            for index in self._indexes
        )
        entries = sa.union_all(*(sa.select(each) for each in firsts))
        counted = sa.select(sa.func.count()).select_from(entries.limit(most).subquery())
        return db.session.execute(counted).scalar_one()


def _first_users(
    index: _Index, word: str, condition: sa.ColumnElement[bool], most: int
) -> dict[int, None]:
    # A scalar subquery, because a planner may turn EXISTS into a join that reads all users.
    fits = sa.select(UserRow.id).where(
        UserRow.id == index.table.user_id, condition, index.is_owner()
    )
    query = index.entries(word).where(fits.scalar_subquery().is_not(None))
    # One user can have several words that begin alike, so rows are read until enough differ.
    ordered = query.order_by(*index.in_index_order()).limit(10 * most)
    user_ids: dict[int, None] = {}
    with db.session.execute(ordered.execution_options(yield_per=most)) as rows:
        for batch in rows.scalars().partitions():
            user_ids |= dict.fromkeys(batch)
            if len(user_ids) >= most:
                break
    return user_ids


def field_conditions(
    filters: Iterable[tuple[int, str]], access: FieldAccess
) -> Iterator[sa.ColumnElement[bool]]:
    """The conditions for texts by field id. A field without "User filter" matches nobody."""
    for field_id, text in filters:
        fields = [field for field in access.fields_with("user_filter") if field.id == field_id]
        yield from WordSearch(text, fields, access).conditions() if fields else [sa.false()]
