"""Another application's database is refused by every entry point, and left unchanged."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from tests.operations.steps import assert_consistent, sql, unprepared_world
from tests.support.world import EXAMPLE, ROOT, World
from webapp import create_app
from webapp.config import CannotStart, Config
from webapp.embed import Grantbook
from webapp.models import db
from webapp.runtime import bare_app

BACKUP = ROOT / "tests/operations/releases/0.1.0/backup.gz"
ALEMBIC = "CREATE TABLE alembic_version (version_num varchar(32) PRIMARY KEY)"
INVOICES = "CREATE TABLE invoices AS SELECT 7 AS id"
USERS = "CREATE TABLE users AS SELECT 7 AS id"
NETWORK = "CREATE TABLE network AS SELECT 1 AS id, 0 AS revision"


def alembic_version_sql(revision):
    return ALEMBIC, f"INSERT INTO alembic_version VALUES ('{revision}')"


FOREIGN = {
    "a revision of its own": [*alembic_version_sql("ae1027a6acf"), INVOICES],
    "a revision and tables named like ours": [*alembic_version_sql("0001"), USERS, NETWORK],
    "several revisions": [
        *alembic_version_sql("9999"),
        "INSERT INTO alembic_version VALUES ('b')",
        INVOICES,
    ],
    "no revision": [ALEMBIC],
    "no Alembic": [USERS, INVOICES],
    "a view": ["CREATE VIEW products AS SELECT 7 AS id"],
}


def assert_refused_everywhere(config, tmp_path):
    world = unprepared_world(config)
    commands = [
        ["restore", BACKUP],
        ["restore", BACKUP, "--replace"],
        ["backup", tmp_path / "backup"],
        ["verify"],
        ["apply", EXAMPLE],
    ]
    results = [world.run(*command) for command in commands]
    assert {result.exit_code for result in results} == {1}
    messages = [result.stderr for result in results]
    for start in (lambda: create_app(config), lambda: Grantbook(config.resolved_database_url())):
        with pytest.raises(CannotStart) as refusal:
            start()
        messages.append(str(refusal.value))
    for message in messages:
        assert "someone else's" in message
        assert "newer" not in message
    assert not (config.home / "secret_key").exists()


def stored(engine):
    """The stored content. For SQLite, the file's bytes, which include the journal mode."""
    if engine.name == "sqlite":
        return Path(engine.url.database).read_bytes()
    metadata = sa.MetaData()
    with engine.connect() as connection:
        metadata.reflect(connection, views=True)
        return {name: connection.execute(t.select()).all() for name, t in metadata.tables.items()}


@pytest.mark.parametrize("kind", FOREIGN)
def test_another_applications_database_is_refused_and_unchanged(new_config, tmp_path, kind):
    config = new_config()
    engine = sa.create_engine(config.resolved_database_url(), poolclass=sa.NullPool)
    with engine.begin() as connection:
        for statement in FOREIGN[kind]:
            connection.exec_driver_sql(statement)
    before = stored(engine)
    assert_refused_everywhere(config, tmp_path)
    assert stored(engine) == before


@pytest.mark.parametrize("content", [b"\n", b"Dear members", b"name,email\n" * 1000], ids=len)
def test_a_file_that_is_not_a_database_is_refused_and_unchanged(tmp_path, content):
    file = tmp_path / "grantbook.sqlite3"
    file.write_bytes(content)
    assert_refused_everywhere(Config(tmp_path), tmp_path)
    assert file.read_bytes() == content


def test_sqlite_ignores_the_case_of_table_names(tmp_path):
    with closing(sqlite3.connect(tmp_path / "grantbook.sqlite3")) as theirs:
        theirs.execute("CREATE TABLE Users (id)")
    assert_refused_everywhere(Config(tmp_path), tmp_path)


def test_grantbook_works_beside_unrelated_tables(new_config):
    config = new_config()
    sql(unprepared_world(config), INVOICES)
    world = World(bare_app(config))
    world.apply(EXAMPLE)
    assert_consistent(world)
    assert sql(world, "SELECT id FROM invoices") == [7]


def test_a_lost_schema_version_is_explained(tmp_path):
    sql(World(bare_app(Config(tmp_path))), "DELETE FROM alembic_version")
    with pytest.raises(CannotStart, match="Grantbook's tables, but 0 schema versions"):
        bare_app(Config(tmp_path))


def test_a_grantbook_sqlite_file_is_in_wal_mode(tmp_path):
    restored = unprepared_world(Config(tmp_path / "restored"))
    assert restored.run("restore", BACKUP).exit_code == 0
    for app in (restored.app, bare_app(Config(tmp_path / "new"))):
        with app.app_context():
            assert db.session.scalar(sa.text("PRAGMA journal_mode")) == "wal"
