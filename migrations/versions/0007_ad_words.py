"""Index the words of advertisements.

The words are those of webapp.holdings.shop.ad_words as it was at this revision.
"""

import re

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W_{_UNSPACED}]+")
_APOSTROPHE = re.compile("['’]")


def upgrade() -> None:
    table = op.create_table(
        "ad_words",
        sa.Column("word", KEY, nullable=False),
        sa.Column("ad_id", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["ad_id"],
            ["ads.id"],
            name="fk_ad_words_ad_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("word", "ad_id", name="pk_ad_words"),
        sqlite_with_rowid=False,
    )
    # PostgreSQL builds no index on a table that has deferred checks waiting.
    op.create_index("ix_ad_words_ad_id", "ad_words", ["ad_id"])
    _fill(table)


def _fill(table: sa.Table) -> None:
    scripts = op.get_context().script
    assert scripts
    # That revision has the search form of text, which must not follow later changes.
    names = scripts.get_revision("0002").module
    # Other ads are never listed again.
    is_open = "status IN ('published', 'pending')"
    for batch in names._batches("ads", "title", "description", where=is_open):
        rows = []
        for ad in batch:
            text = f"{ad.title} {ad.description}"
            form = names._search_form(names._fold(f"{text} {_APOSTROPHE.sub(' ', text)}"))
            words = {word[:100] for word in _WORD.findall(form)}
            rows += [{"word": word, "ad_id": ad.id} for word in sorted(words)]
        if rows:
            op.get_bind().execute(table.insert(), rows)
