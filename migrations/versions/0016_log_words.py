"""Record which entries of the user log have each word."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "log_words",
        sa.Column("word", KEY, nullable=False),
        sa.PrimaryKeyConstraint("word", name="pk_log_words"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "log_word_entries",
        sa.Column("word", KEY, nullable=False),
        sa.Column("block", ID, nullable=False),
        sa.Column("first", ID, nullable=False),
        sa.Column("bits", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("word", "block", name="pk_log_word_entries"),
        sqlite_with_rowid=False,
    )
    # A block with a summary but no words would be skipped. The summaries are made again.
    op.execute("DELETE FROM log_blocks")
