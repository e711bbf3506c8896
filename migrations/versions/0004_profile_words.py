"""Store which profile fields a user keeps private, and index the words of further fields."""

import json
import re
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import context, op

revision = "0004"
down_revision = "0003"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_PARTS = re.compile(r"[^\W\d_]+|\d+")
_AFTER_PUNCTUATION = re.compile(r"^\W+(\w+)")


def upgrade() -> None:
    op.add_column(
        "users", sa.Column("private_fields", sa.Text(), nullable=False, server_default="")
    )
    words = op.create_table(
        "profile_words",
        sa.Column("field_id", ID, nullable=False),
        sa.Column("is_private", sa.Boolean(), nullable=False),
        sa.Column("word", KEY, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_profile_words_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint(
            "field_id", "is_private", "word", "user_id", name="pk_profile_words"
        ),
        sqlite_with_rowid=False,
    )
    # That revision holds the treatment of words as it still is at this one.
    names = context.script.get_revision("0002").module
    profile = "CAST(profile AS TEXT)"
    for batch in names._batches("users", profile, where=f"{profile} <> '{{}}'"):
        rows = [row for user_id, values in batch for row in _rows(user_id, values, names)]
        if rows:
            op.get_bind().execute(words.insert(), rows)
    is_postgresql = op.get_bind().dialect.name == "postgresql"
    if is_postgresql:
        # PostgreSQL indexes no table that has checks pending.
        op.execute("SET CONSTRAINTS ALL IMMEDIATE")
    op.create_index("ix_profile_words_user_id_word", "profile_words", ["user_id", "word"])
    if is_postgresql:
        op.execute("ANALYZE profile_words")


def _rows(user_id: int, values: str, names: Any) -> Iterator[dict[str, Any]]:
    for field_id, value in json.loads(values).items():
        words = {
            part.replace("'", "")[:100]
            for word in names._unaccented(names._fold(value)).split()
            for part in (word, *_PARTS.findall(word)[1:], *_AFTER_PUNCTUATION.findall(word))
        }
        for word in words - {""}:
            yield {"field_id": int(field_id), "is_private": False, "word": word, "user_id": user_id}
