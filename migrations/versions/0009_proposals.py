"""Store marks for approval and requests, proposals, and who may be behind a login."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    for table, column in (
        ("products", "needs_approval"),
        ("products", "requestable"),
        ("groups", "needs_approval"),
        ("changes", "is_exempt"),
    ):
        op.add_column(
            table, sa.Column(column, sa.Boolean(), nullable=False, server_default=sa.false())
        )
    op.add_column(
        "products", sa.Column("max_request_period", sa.Text(), nullable=False, server_default="")
    )
    for column in ("proposal_id", "approver_id", "requester_id"):
        op.add_column("changes", sa.Column(column, ID, nullable=True))
    _create_proposals()
    op.create_table(
        "proposal_reviewers",
        sa.Column("proposal_id", ID, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        _reference("proposal_reviewers", "proposal_id", "proposals"),
        _reference("proposal_reviewers", "user_id", "users"),
        sa.PrimaryKeyConstraint("proposal_id", "user_id", name="pk_proposal_reviewers"),
    )
    op.create_table(
        "login_controllers",
        sa.Column("subject_id", ID, autoincrement=False, nullable=False),
        sa.Column("means", sa.Text(), nullable=False),
        sa.Column("controller_id", ID, autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint(
            "subject_id", "means", "controller_id", name="pk_login_controllers"
        ),
    )
    # Whoever issued a token has seen its secret. The first entry about a token is its issue.
    op.execute(
        """
        INSERT INTO login_controllers (subject_id, means, controller_id)
        SELECT api_tokens.id, 'token', changes.actor_id
        FROM api_tokens JOIN changes ON changes.id = (
            SELECT min(change_id) FROM history WHERE history.subject_id = api_tokens.id
        )
        WHERE api_tokens.user_id IS NOT NULL AND changes.actor_id IS NOT NULL
        """
    )


def _create_proposals() -> None:
    op.create_table(
        "proposals",
        sa.Column("id", ID, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("author_id", ID, nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("token_id", ID, nullable=True),
        sa.Column("author_people", sa.JSON(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("causes", sa.JSON(), nullable=False),
        sa.Column("command", sa.JSON(), nullable=True),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("edits", sa.JSON(), nullable=False),
        sa.Column("named_user_ids", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("lapses_at", sa.DateTime(), nullable=False),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.Column("decider_id", ID, nullable=True),
        sa.Column("answer", sa.Text(), nullable=False),
        sa.Column("change_id", ID, nullable=True),
        sa.Column("user_id", ID, nullable=True),
        sa.Column("product_id", ID, nullable=True),
        sa.Column("ends", ID, nullable=True),
        sa.Column("is_reminded", sa.Boolean(), nullable=False),
        _reference("proposals", "author_id", "users"),
        _reference("proposals", "user_id", "users"),
        sa.PrimaryKeyConstraint("id", name="pk_proposals"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_proposals_author_id", "proposals", ["author_id"])
    op.create_index("ix_proposals_user_id", "proposals", ["user_id"])
    op.create_index("ix_proposals_status_lapses_at", "proposals", ["status", "lapses_at"])


def _reference(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        [column],
        [f"{target}.id"],
        name=f"fk_{table}_{column}",
        ondelete="CASCADE",
        initially="DEFERRED",
        deferrable=True,
    )
