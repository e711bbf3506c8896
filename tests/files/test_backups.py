"""`grantbook backup` and `grantbook restore`."""

import gzip
import json

import pytest
from sqlalchemy.exc import IntegrityError

from tests.operations.steps import assert_consistent, contents, sql, succeed, unprepared_world
from tests.support.api import Api
from tests.support.world import World
from webapp.access.actor import Actor
from webapp.cli.common import named_users
from webapp.cli.demo.loading import load_demo
from webapp.config import Config
from webapp.holdings.all_types import HOLDING_TYPES
from webapp.ledger.payment_request import PaymentRequest
from webapp.ledger.payments import pay
from webapp.network.snapshot import current_network
from webapp.runtime import bare_app


@pytest.fixture
def file(world, tmp_path):
    """A backup of the example network."""
    succeed(world, "backup", tmp_path / "backup")
    return tmp_path / "backup"


def refusal(world, *arguments):
    result = world.run(*arguments)
    assert result.exit_code == 1, result.output
    return result.stderr


def add_user_and_ad(world, name):
    """Writes to tables with generated ids. Returns the new ad's id."""
    world.apply({"users": {name: {"group": "riverside_residents"}}})
    with world.app.app_context():
        [ana] = named_users(["ana"])
        actor = Actor(current_network(), ana)
        pay(actor, ana, PaymentRequest("trade", name, "1", "Olá ✓"), name)
        return HOLDING_TYPES["ads"].add(
            actor, ana, {"title": name, "price": "1", "currency": "hour"}
        )


def test_the_demo_goes_from_sqlite_to_postgresql_and_back(cluster, tmp_path):
    source = World(bare_app(Config(tmp_path / "first")))
    with source.app.app_context():
        load_demo()
    last_ad = add_user_and_ad(source, "first")
    for name, url in (("second", cluster.new_database()), ("third", "")):
        sql(source, f"DELETE FROM ads WHERE id = {last_ad}")
        target = unprepared_world(Config(tmp_path / name, url))
        succeed(source, "backup", tmp_path / "backup")
        succeed(target, "restore", tmp_path / "backup")
        assert contents(target) == contents(source)
        # Even the id of a deleted row is not used again.
        assert add_user_and_ad(target, name) == last_ad + 1
        assert_consistent(target)
        source, last_ad = target, last_ad + 1


def test_a_database_in_use_is_replaced_only_on_request_and_sessions_end(world, root, file):
    before = contents(world)
    world.edit("products", "basics", settings={"max_ads": 99})
    assert "Pass --replace" in refusal(world, "restore", file)
    succeed(world, "restore", file, "--replace")
    assert contents(world) == before
    assert world.exported()["products"]["basics"]["settings"]["max_ads"] == 5
    assert root.get("/products").url.startswith("/login")


def test_restoring_a_backup_replaces_a_database_of_a_newer_release(world, file, new_config):
    target = unprepared_world(new_config())
    succeed(target, "restore", file)
    sql(target, "UPDATE alembic_version SET version_num = '9999'")
    sql(target, "CREATE TABLE later (user_id bigint REFERENCES users (id))")
    assert "Pass --replace" in refusal(target, "restore", file)
    sql(target, "CREATE TABLE theirs AS SELECT 7 AS number")
    sql(target, "INSERT INTO later SELECT min(id) FROM users")
    assert "restore replaces: later." in refusal(target, "restore", file, "--replace")
    sql(target, "DELETE FROM later")
    assert "were kept: later, theirs." in target.run("restore", file, "--replace").stderr
    assert contents(target) == contents(world)
    assert sql(target, "SELECT number FROM theirs") == [7]
    with pytest.raises(IntegrityError):
        sql(target, "INSERT INTO later VALUES (-1)")
    assert_consistent(target)


def test_unrelated_tables_are_neither_saved_nor_dropped(file, new_config):
    target = unprepared_world(new_config())
    sql(target, "CREATE TABLE theirs AS SELECT 7 AS number")
    assert "not Grantbook's" in refusal(target, "restore", file)
    assert_consistent(target)
    assert "not Grantbook's" in refusal(target, "restore", file, "--replace")
    assert sql(target, "SELECT number FROM theirs") == [7]
    succeed(target, "backup", file)
    assert b"theirs" not in gzip.decompress(file.read_bytes())


def test_a_damaged_or_newer_backup_changes_nothing(world, file):
    packed, before = file.read_bytes(), contents(world)
    text = gzip.decompress(packed)
    header, *lines = text.splitlines(keepends=True)

    def with_header(**changes):
        return json.dumps(json.loads(header) | changes).encode() + b"\n" + b"".join(lines)

    raw = [b"", b"format: 1\n", packed[:300], packed[:-8] + bytes(8)]
    edited = [
        header + b"".join(lines[:-1]),
        text.replace(b'"table":"users"', b'"table":"usurs"'),
        text.replace(b'"bruno"', b'"ana"'),
    ]
    newer = [with_header(schema="9999"), with_header(grantbook_backup=2)]
    cases = [(each, "not a Grantbook backup") for each in raw]
    cases += [(gzip.compress(each), "Nothing was restored") for each in edited]
    cases += [(gzip.compress(each), "newer release") for each in newer]
    for data, words in cases:
        file.write_bytes(data)
        assert words in refusal(world, "restore", file, "--replace")
        assert contents(world) == before


def test_a_backup_is_private_and_a_failed_backup_keeps_the_previous_one(file, new_config):
    good = file.read_bytes()
    assert file.stat().st_mode & 0o077 == 0
    assert "no Grantbook data here" in refusal(unprepared_world(new_config()), "backup", file)
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], good)


def test_a_wrong_path_is_explained(empty, tmp_path):
    assert "Cannot write" in refusal(empty, "backup", tmp_path / "no/folder")
    assert "Cannot read" in refusal(empty, "restore", tmp_path / "nothing")


def test_a_backup_overwrites_nothing_but_a_backup(world, file, tmp_path):
    letter, home = tmp_path / "letter", world.config.home
    letter.write_text("Dear members")
    others = [letter, tmp_path, home / "secret_key"]
    if not world.config.database_url:
        others += [home / f"grantbook.sqlite3{end}" for end in ("", "-wal", "-journal")]
    for target in others:
        assert "Choose another name" in refusal(world, "backup", target)
    assert letter.read_text() == "Dear members"
    succeed(world, "backup", file)
    assert_consistent(world)


def test_an_event_cursor_newer_than_the_restored_backup_misses_no_events(world, tmp_path):
    ana = Api(world, "ana")
    succeed(world, "backup", tmp_path / "backup")
    for number in range(3):
        world.edit("products", "basics", settings={"max_ads": number + 10})
    cursor = ana.read("/events", limit=1000)["next_cursor"]
    assert ana.get("/events", cursor=int(cursor) + 1).json["reason"] == "cursor_ahead"

    succeed(world, "restore", tmp_path / "backup", "--replace")
    world.edit("users", "ana", products=["business"])
    news = [each["type"] for each in ana.read("/events", cursor=cursor)["items"]]
    assert news == ["network.restored", "rights.changed"]
