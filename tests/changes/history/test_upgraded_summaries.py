"""Summaries that were made before words were filed by entry must not hide older entries."""

import sqlalchemy as sa
from alembic import command

from webapp.models import LogBlockRow, db, write_transaction
from webapp.models.schema import alembic_config
from webapp.runtime import bare_app


def test_the_migration_deletes_the_summaries_that_lack_their_words(new_config):
    summary = {"id": 0, "has_bulk_action": False, "user_ids": " ", "words": "active"}
    with bare_app(new_config(), prepare=False).app_context(), write_transaction():
        config = alembic_config(db.session.connection())
        command.upgrade(config, "0015")
        db.session.execute(sa.insert(LogBlockRow).values(summary))
        assert db.session.scalars(sa.select(LogBlockRow.id)).all() == [0]
        command.upgrade(config, "0016")
        assert db.session.scalars(sa.select(LogBlockRow.id)).all() == []
