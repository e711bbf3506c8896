"""Data of release 0.1.0 opens completely, even with names that would be refused today."""

import gzip
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from urllib.parse import quote

import pytest

from tests.operations.make_release import RELEASES
from tests.operations.steps import assert_consistent, contents, succeed, unprepared_world
from tests.support.actors import history_entries, searched_usernames, session_of
from tests.support.api import Api
from tests.support.world import World
from webapp import create_app
from webapp.changes.problems import Refused
from webapp.config import Config
from webapp.runtime import bare_app
from webapp.text.names import search_form

FOLDER = RELEASES / "0.1.0-names"
FACTS = json.loads((FOLDER / "facts.json").read_text())
SEARCHED = {"history": ("folded_subject", "folded_text"), "changes": ("folded_comment",)}


@pytest.fixture(autouse=True)
def _clock_at_release(clock):
    clock.set(datetime.fromtimestamp(FACTS["made_at"], UTC))


def unpacked(home):
    home.mkdir(exist_ok=True)
    file = home / "grantbook.sqlite3"
    file.write_bytes(gzip.decompress((FOLDER / "grantbook.sqlite3.gz").read_bytes()))
    return file


def raw_tables(file, only=None):
    with closing(sqlite3.connect(file)) as database:
        database.row_factory = sqlite3.Row
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: [dict(row) for row in database.execute(f"SELECT * FROM {name} ORDER BY 1, 2")]
            for (name,) in tables
            if name != "alembic_version" and (only is None or name in only)
        }


def test_the_sqlite_file_keeps_every_row(tmp_path):
    file = unpacked(tmp_path)
    before = raw_tables(file)
    assert_consistent(World(bare_app(Config(tmp_path))))
    after = raw_tables(file, only=before)
    # An index of the users' texts, which is built anew.
    del before["user_words"]
    assert sum(map(len, before.values())) > 500
    for table, rows in before.items():
        for old, new in zip(rows, after[table], strict=True):
            old |= {column: search_form(old[column]) for column in SEARCHED.get(table, ())}
            if old.get("subject_name") == "Plums":
                old["folded_subject"] += " peches"
            assert {column: new[column] for column in old} == old, table


def test_the_backup_gives_the_same_rows_as_the_file(new_config, tmp_path):
    unpacked(tmp_path)
    config = new_config()
    succeed(unprepared_world(config), "restore", FOLDER / "backup.gz")
    restored = World(bare_app(config))
    assert contents(restored) == contents(World(bare_app(Config(tmp_path))))
    assert restored.export() == (FOLDER / "export.yaml").read_text(encoding="utf-8")


def test_everyone_keeps_their_name_and_login_and_can_be_edited(new_config, dialect):
    config = new_config()
    if dialect == "sqlite":
        unpacked(config.home)
    else:
        succeed(unprepared_world(config), "restore", FOLDER / "backup.gz")
    world = World(create_app(config, address=None))
    api, admin = Api(world, "admin"), session_of(world, "admin")
    assert world.apply(world.export(), prune=True).change_id is None

    for number, name in enumerate(FACTS["users"]):
        client = world.client()
        assert not client.log_in(name, f"password number {number}").url.startswith("/login"), name
        path = f"/users/{quote(name, safe='')}"
        assert api.patch(path, {"name": f"Number {number}"}).status_code == 200
        assert (world.user(name).username, world.user(name).name) == (name, f"Number {number}")
        assert api.verdict(name, "view_ads") != api.verdict("nobody", "view_ads")
    assert "is wrong" in world.client().log_in("ida\ufe0f", "password number 0").text
    assert world.user("ida\ufe0e") is None
    assert api.verdict("ida\ufe0e", "view_ads") == api.verdict("nobody", "view_ads")
    for name in ("ida\ufe0f", "\u3164"):
        profile = admin.get(world.url("users", name))
        assert profile.save("Save").status == 200
        assert world.user(name).username == name

    for key in FACTS["keys"]:
        path = f"/products/{quote(key, safe='')}"
        assert api.patch(path, {"description": ascii(key)}).status_code == 200
        assert api.patch(path.replace("products", "groups"), {"products": [key]}).status_code == 200
        assert world.exported()["products"][key]["description"] == ascii(key)
        assert world.exported()["groups"][key]["products"] == [key]
    with pytest.raises(Refused, match="taken"):
        world.apply({"users": {"ida\ufe0e": {"group": "seeds"}}})
    assert api.patch("/users/ida\ufe0f", {"username": "ida2"}).status_code == 200

    assert "[U+3164]" in searched_usernames(
        admin, f"group={world.id('groups', chr(0x3164))}"
    ) + searched_usernames(admin)
    assert searched_usernames(admin, "q=munoz") == ["Muñoz"]
    assert len(searched_usernames(admin, "q=@verge.example")) == len(FACTS["users"])
    for name in ("peches", "plums"):
        assert len(history_entries(admin, f"/logs/configuration?q={name}")) == 2
    assert len(history_entries(admin, "/logs/users?q=pena")) == 3
    assert len(history_entries(admin, "/logs/configuration?q=backerei")) == 2
    assert_consistent(world)
