"""Store the titles of changes and the text of notices as codes with parameters.

Existing rows keep their text. The two titles that affect behaviour also get their codes.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_TITLE_CODES = {
    "Timed assignments started or ended": "due_assignments_settled",
    "Created the first network administrator": "first_administrator_created",
}


def upgrade() -> None:
    op.add_column("changes", sa.Column("title_code", sa.Text(), nullable=False, server_default=""))
    op.add_column("changes", sa.Column("title_parameters", sa.JSON(none_as_null=True)))
    op.add_column("notices", sa.Column("message", sa.JSON(none_as_null=True)))
    update = sa.text("UPDATE changes SET title_code = :code WHERE title = :title")
    for title, code in _TITLE_CODES.items():
        op.get_bind().execute(update, {"code": code, "title": title})
