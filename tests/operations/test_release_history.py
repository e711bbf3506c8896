"""The history and the notices of release 0.1.0 are read from their stored text and images."""

import gzip
import json
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from tests.operations.make_release import RELEASES
from tests.operations.steps import succeed, untouched
from tests.support.world import World
from webapp import create_app
from webapp.changes.history.as_of import as_it_was
from webapp.changes.history.reading import entries_from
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
        succeed(untouched(config), "restore", release / "backup.gz")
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
