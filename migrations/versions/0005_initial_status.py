"""Give each group the status with which its new users start."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column(
        "groups", sa.Column("initial_status", sa.Text(), nullable=False, server_default="active")
    )
