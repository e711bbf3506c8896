"""Store each user name's identity, search form and sort key, and index texts without accents.

No name is changed. The functions below are webapp.text.names as it was at this revision.
"""

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
BATCH = 5000


def upgrade() -> None:
    op.drop_index("ix_users_group_id_folded_username", "users")
    op.drop_index("ix_users_status_folded_username", "users")
    for column in ("username_identity", "search_username", "sort_key"):
        # SQLite adds a required column only with a default.
        op.add_column("users", sa.Column(column, KEY, nullable=False, server_default=""))
    _fill_users()
    op.create_index("ix_users_username_identity", "users", ["username_identity"])
    op.create_index("ix_users_sort_key", "users", ["sort_key"])
    op.create_index("ix_users_group_id_sort_key", "users", ["group_id", "sort_key"])
    op.create_index("ix_users_status_sort_key", "users", ["status", "sort_key"])
    _rebuild_words()
    _add_former_names()
    _to_search_form("history", "folded_subject", "folded_text")
    _to_search_form("changes", "folded_comment")
    if op.get_bind().dialect.name == "postgresql":
        op.execute("ANALYZE users, user_words")


def _fill_users() -> None:
    # Right for all but the names that are rewritten next.
    op.execute(
        "UPDATE users SET username_identity = folded_username, "
        "search_username = folded_username, sort_key = folded_username"
    )
    for batch in _batches("users", "folded_username"):
        rows = [
            {
                "id": user_id,
                "username_identity": _visible(folded),
                "search_username": _search_form(folded),
                "sort_key": _sort_key(folded),
            }
            for user_id, folded in batch
            if not _is_plain(folded)
        ]
        _update("users", rows)


def _rebuild_words() -> None:
    op.drop_index("ix_user_words_user_id_word", "user_words")
    op.execute("DELETE FROM user_words")
    insert = sa.text("INSERT INTO user_words (word, user_id, fields) VALUES (:word, :id, :fields)")
    for batch in _batches("users", "username", "name", "email"):
        rows = [
            {"word": word, "id": user_id, "fields": fields}
            for user_id, *texts in batch
            for word, fields in _words(texts).items()
            if word
        ]
        if rows:
            op.get_bind().execute(insert, rows)
    if op.get_bind().dialect.name == "postgresql":
        # PostgreSQL indexes no table that has checks pending.
        op.execute("SET CONSTRAINTS ALL IMMEDIATE")
    op.create_index("ix_user_words_user_id_word", "user_words", ["user_id", "word"])


def _add_former_names() -> None:
    """So that the former name of a product, a group or a list item finds its renaming."""
    columns = ("folded_subject", "CAST(differences AS TEXT)")
    for batch in _batches("history", *columns, where="log = 'configuration'"):
        rows = [
            {"id": entry_id, "folded_subject": f"{subject} {_fold(old)}"}
            for entry_id, subject, differences in batch
            for field, _, old, *_ in json.loads(differences)
            if field == "name" and old
        ]
        _update("history", rows)


def _to_search_form(table: str, *columns: str) -> None:
    for batch in _batches(table, *columns):
        rows = [
            {"id": row_id, **dict(zip(columns, map(_search_form, texts), strict=True))}
            for row_id, *texts in batch
            if not all(map(_is_plain, texts))
        ]
        _update(table, rows)


def _batches(table: str, *columns: str, where: str = "1 = 1") -> Iterator[Sequence[Any]]:
    query = sa.text(
        f"SELECT id, {', '.join(columns)} FROM {table} WHERE {where} AND id > :last "
        f"ORDER BY id LIMIT {BATCH}"
    )
    last = -1
    while batch := op.get_bind().execute(query, {"last": last}).all():
        yield batch
        last = batch[-1].id


def _update(table: str, rows: list[dict[str, Any]]) -> None:
    if rows:
        assignments = ", ".join(f"{column} = :{column}" for column in rows[0] if column != "id")
        op.get_bind().execute(sa.text(f"UPDATE {table} SET {assignments} WHERE id = :id"), rows)


_INVISIBLE = re.compile(
    "[\u115f\u1160\u2800\u3164\uffa0\ufffc\U0001d159\U00016fe4"
    "\u034f\u17b4\u17b5\u180b-\u180f\u2065\ufe00-\ufe0f\ufff0-\ufff8\U000e0000-\U000e0fff]"
)
_ACCENT = re.compile(
    "[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe20-\ufe2f"
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0640\u064b-\u065f\u0670]"
)
_REPLACED = {
    **dict.fromkeys("`\u2018\u2019\u201b\u2032\u02b9\u02bb\u02bc\u02bd\u02be\u02bf", "'"),
    **dict.fromkeys("\u05f3\ua78c", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u05f4", '"'),
    **dict.fromkeys("\u2010\u2012\u2013\u2014\u2212\u05be", "-"),
    "\u00b7": "",
    "\u0439": "\u0439",
}
_TYPED_AS = {
    "ALPHA": "a",
    "DELTA": "d",
    "ENG": "n",
    "ESH": "s",
    "ETH": "d",
    "EZH": "z",
    "GAMMA": "g",
    "IOTA": "i",
    "KRA": "k",
    "SCHWA": "e",
    "THORN": "th",
    "UPSILON": "u",
    "WYNN": "w",
    "YOGH": "y",
}
_PARTS = re.compile(r"[^\W\d_]+|\d+")


def _words(texts: Sequence[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for bit, text in zip((1, 2, 4), texts, strict=True):
        for word in _unaccented(_fold(text)).split():
            local, _, domain = word.partition("@")
            parts = (*_PARTS.findall(local)[1:], *re.findall(r"^\W+(\w+)", local))
            for each, bits in ((word, bit), (domain, bit | bit << 3), *((p, bit) for p in parts)):
                key = each.replace("'", "")[:100]
                found[key] = found.get(key, 0) | bits
    return found


def _is_plain(folded: str) -> bool:
    return folded.isascii() and "'" not in folded and "`" not in folded


def _fold(name: str) -> str:
    if name.isascii():
        return " ".join(name.lower().split())
    caseless = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return " ".join("".join(c for c in caseless if unicodedata.category(c) != "Cf").split())


def _visible(folded: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", _INVISIBLE.sub("", folded)).split())


def _search_form(folded: str) -> str:
    return " ".join(_unaccented(folded).replace("'", "").split()) or folded


def _sort_key(folded: str) -> str:
    return folded if folded.isascii() else f"{_unaccented(folded)[:200]}\x01{folded}"


def _unaccented(folded: str) -> str:
    if folded.isascii():
        return folded.replace("`", "'")
    visible = _visible(folded.replace(" \u0301", "'"))
    return " ".join("".join(map(_base_letters, visible)).split())


@lru_cache(maxsize=20_000)
def _base_letters(character: str) -> str:
    if character in _REPLACED:
        return _REPLACED[character]
    bare = unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", character)))
    name = unicodedata.name(bare, "") if len(bare) == 1 else ""
    if name.startswith("LATIN "):
        for word in name.partition(" WITH ")[0].split():
            if len(word) <= 2 or word in _TYPED_AS:
                return _TYPED_AS.get(word, word.lower())
    return bare
