"""The history and the notices of release 0.1.0 are read from their stored text and images."""

import gzip
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from tests.operations.make_release import RELEASES
from tests.operations.steps import succeed, unprepared_world
from tests.support.world import World
from webapp import create_app
from webapp.changes.approval.independence import controllers_of
from webapp.changes.commands.undo import UndoChange
from webapp.changes.history.as_of import as_it_was
from webapp.changes.history.reading import entries_from
from webapp.changes.problems import Refused
from webapp.config import Config
from webapp.models import ChangeRow, EntryRow, NoticeRow, db
from webapp.network.snapshot import current_network
from webapp.notifications.notices import worded
from webapp.users.records import user_by_name, usernames


@pytest.fixture(params=["restored", "upgraded"])
def old_world(request, new_config, tmp_path, clock):
    release = RELEASES / ("0.1.0" if request.param == "restored" else "0.1.0-names")
    made_at = json.loads((release / "facts.json").read_text())["made_at"]
    clock.set(datetime.fromtimestamp(made_at, UTC))
    if request.param == "restored":
        config = new_config()
        succeed(unprepared_world(config), "restore", release / "backup.gz")
    else:
        database = gzip.decompress((release / "grantbook.sqlite3.gz").read_bytes())
        (tmp_path / "grantbook.sqlite3").write_bytes(database)
        config = Config(tmp_path)
    return World(create_app(config, address=None))


def test_old_entries_and_notices_show_their_text(old_world):
    with old_world.app.app_context():
        rows = db.session.scalars(sa.select(EntryRow)).all()
        assert rows
        for row, entry in zip(rows, entries_from(rows), strict=True):
            assert entry.title == entry.change.title
            assert [
                list(each) for each in entry.differences if each.field != "brokers"
            ] == row.differences
        notices = db.session.scalars(sa.select(NoticeRow).where(NoticeRow.about_id > 0)).all()
        names = usernames(notice.about_id for notice in notices)
        assert any(worded(notice, names) == "bruno is now your broker." for notice in notices)


def test_the_network_before_the_first_change_is_rebuilt(old_world):
    with old_world.app.app_context():
        start = db.session.scalar(sa.select(sa.func.min(ChangeRow.at))) - timedelta(seconds=1)
        assert current_network().products
        user, network = as_it_was(user_by_name("ana"), current_network(), start)
        assert user is None
        assert not network.products


@pytest.fixture
def upgrade_after(tmp_path, clock):
    """Runs SQL on a copy of a database of release 0.1.0, at its own schema, and then opens it."""
    release = RELEASES / "0.1.0-names"
    made_at = json.loads((release / "facts.json").read_text())["made_at"]
    clock.set(datetime.fromtimestamp(made_at, UTC))

    def upgrade(script):
        path = tmp_path / "grantbook.sqlite3"
        path.write_bytes(gzip.decompress((release / "grantbook.sqlite3.gz").read_bytes()))
        with closing(sqlite3.connect(path)) as connection:
            assert connection.execute("SELECT * FROM alembic_version").fetchall() == [("0001",)]
            connection.executescript(script)
        return World(create_app(Config(tmp_path), address=None))

    return upgrade


def entries_of(change_id):
    return entries_from(
        db.session.scalars(sa.select(EntryRow).filter_by(change_id=change_id)).all()
    )


def test_an_old_change_that_settled_timed_assignments_cannot_be_undone(upgrade_after):
    world = upgrade_after(
        "UPDATE changes SET title = 'Timed assignments started or ended' WHERE id = 9"
    )
    with world.app.app_context():
        assert [entry.is_undoable for entry in entries_of(9)] == [False]
        assert [entry.is_undoable for entry in entries_of(5)] == [True]
    with pytest.raises(Refused, match="It only records that time has passed"):
        world.perform(UndoChange(change_id=9))


def test_the_set_up_link_stays_the_author_of_the_first_administrator(upgrade_after):
    world = upgrade_after(
        "UPDATE changes SET title = 'Created the first network administrator' WHERE id = 12"
    )
    with world.app.app_context():
        assert [entry.author for entry in entries_of(12)] == ["The set-up link"]
        assert [entry.author for entry in entries_of(13)] == ["The command line"]


RENAME_CURRENCIES = """
    INSERT INTO changes VALUES (38, '2026-12-21 10:22:04.000000', NULL, '', '', '', '[]');
    INSERT INTO history (
        change_id, log, shelf, subject_id, subject_name, folded_subject,
        "before", "after", differences, folded_text
    )
    SELECT 38, log, shelf, subject_id, 'New ' || subject_name, 'new ' || folded_subject,
        "after", json_set("after", '$.name', 'New ' || subject_name),
        json_array(json_array('name', 'Name', subject_name, 'New ' || subject_name, json('false'))),
        ''
    FROM history WHERE shelf = 'currencies';
    UPDATE items SET name = 'New ' || name, folded_name = 'new ' || folded_name, revision = 38
    WHERE shelf = 'currencies';
    UPDATE network SET revision = 38;
"""


def test_an_old_change_of_list_items_is_undone(upgrade_after):
    world = upgrade_after(RENAME_CURRENCIES)

    def currency_names():
        with world.app.app_context():
            return {currency.name for currency in current_network().items("currencies")}

    renamed = currency_names()
    assert [name.startswith("New ") for name in renamed] == [True, True]
    succeed(world, "undo", 38, "--yes")
    assert currency_names() == {name.removeprefix("New ") for name in renamed}


def test_a_token_issued_before_the_upgrade_counts_as_its_issuers(tmp_path):
    path = tmp_path / "grantbook.sqlite3"
    path.write_bytes(gzip.decompress((RELEASES / "0.1.0-names/grantbook.sqlite3.gz").read_bytes()))
    # The release's token came from the command line. Make it one that admin issued for ana.
    with closing(sqlite3.connect(path)) as old, old:
        ids = dict(old.execute("SELECT username, id FROM users"))
        [(token_id,)] = old.execute("SELECT id FROM api_tokens LIMIT 1")
        old.execute("UPDATE api_tokens SET user_id = ?", [ids["ana"]])
        old.execute("UPDATE changes SET actor_id = ?", [ids["admin"]])
    with create_app(Config(tmp_path), address=None).app_context():
        assert controllers_of([token_id]) == {ids["admin"]}
        assert controllers_of([ids["ana"]]) == set()
