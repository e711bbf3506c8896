"""The profile values of release 0.1.0 can be searched after an upgrade."""

import sqlalchemy as sa

from tests.operations.make_release import RELEASES
from tests.operations.steps import succeed, unprepared_world
from webapp.access.word_search import profile_word_rows
from webapp.models import ProfileWordRow, db
from webapp.runtime import bare_app
from webapp.users.records import users_where


def as_set(rows):
    return {frozenset(row.items()) for row in rows}


def test_the_migration_indexes_values_as_saving_them_would(new_config):
    config = new_config()
    succeed(unprepared_world(config), "restore", RELEASES / "0.1.0-names" / "backup.gz")
    with bare_app(config).app_context():
        stored = db.session.execute(sa.select(ProfileWordRow.__table__)).mappings().all()
        expected = [row for user in users_where() for row in profile_word_rows(user)]
    assert expected
    assert as_set(stored) == as_set(expected)
