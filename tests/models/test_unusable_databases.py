"""Databases that cannot be written, and those that would fail only later."""

import re
import sqlite3
import tomllib
from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from tests.operations.steps import (
    assert_unavailable,
    contents,
    paid,
    sql,
    succeed,
    unprepared_world,
)
from tests.support.api import Api
from tests.support.world import EXAMPLE, PASSWORD, ROOT, World
from webapp import create_app
from webapp.config import CannotStart, Config
from webapp.models import database, db, write_transaction
from webapp.runtime import bare_app

BACKUP = ROOT / "tests/operations/releases/0.1.0/backup.gz"
TRADE = {"transfer_type": "trade", "payee": "bakery", "amount": 1, "description": "once"}


def run_as_superuser(url, *statements):
    """Runs SQL as the superuser, from another database. `{name}` is the database under test."""
    url = sa.make_url(url)
    engine = sa.create_engine(url.set(database="postgres"), poolclass=sa.NullPool)
    with engine.execution_options(isolation_level="AUTOCOMMIT").connect() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement.format(name=url.database))


@contextmanager
def read_only(world):
    with world.app.app_context():
        engine = db.engine
    if url := world.config.database_url:
        run_as_superuser(url, "ALTER DATABASE {name} SET default_transaction_read_only = on")
        engine.dispose()
        yield
        # The app's open sessions stay read-only: it must recover by itself.
        run_as_superuser(url, "ALTER DATABASE {name} RESET default_transaction_read_only")
        return

    # File modes do not restrict root, which runs the tests in a container.
    def forbid_writes(connection, record):
        connection.execute("PRAGMA query_only = ON")

    sa.event.listen(engine, "connect", forbid_writes)
    engine.dispose()
    yield
    sa.event.remove(engine, "connect", forbid_writes)
    engine.dispose()


def test_a_read_only_database_is_read_and_refuses_writes_with_503(new_config, clock):
    world = World(create_app(new_config(), address=None))
    world.apply(EXAMPLE)
    root, shop, ana = world.log_in("root"), Api(world), Api(world, "ana")
    editor = root.get(world.url("products", "mobile_extras", "/settings/general"))
    before = contents(world)
    # Makes the next read try to update the session's last activity.
    clock.advance(minutes=5)
    with read_only(world):
        assert_unavailable(ana.pay("once", **TRADE))
        assert_unavailable(editor.save(max_profile_images="33").response)
        assert_unavailable(world.client().log_in("root", PASSWORD).response)
        assert "Basics" in root.get("/products").text
        assert shop.verdict("ana", "view_ads") == "granted"
        health = ana.http.get("/healthz")
        assert (health.status_code, health.text.split(":")[0]) == (200, "read-only")
        assert "basics" in succeed(world, "export")
        assert contents(world) == before
        assert ana.http.get("/healthz").text != "ok\n"
    assert ana.http.get("/healthz").text == "ok\n"
    assert ana.pay("once", **TRADE).status_code == 201
    assert paid(world) == ["once"]


def test_health_does_not_wait_for_a_writer(world):
    with bare_app(world.config).app_context(), write_transaction():
        database.lock_named("network")
        db.session.execute(sa.text("UPDATE network SET revision = revision"))
        assert world.app.test_client().get("/healthz").text == "ok\n"


def assert_refused(config, words):
    with pytest.raises(CannotStart, match=words):
        bare_app(config)
    result = unprepared_world(config).run("restore", BACKUP, "--replace")
    assert (result.exit_code, words in result.stderr) == (1, True), result.stderr


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_an_encoding_other_than_utf8_is_refused(cluster, tmp_path, encoding):
    config = Config(tmp_path, cluster.new_database())
    create = f"CREATE DATABASE {{name}} ENCODING '{encoding}' TEMPLATE template0"
    run_as_superuser(config.database_url, "DROP DATABASE {name}", create)
    assert_refused(config, f"encoding is {encoding}, and Grantbook needs UTF8")
    assert sql(unprepared_world(config), "SELECT to_regclass('network')") == [None]


def test_the_error_names_the_missing_database_privilege(cluster, tmp_path):
    url = cluster.new_database()
    run_as_superuser(
        url, "CREATE ROLE {name} LOGIN", "REVOKE TEMPORARY ON DATABASE {name} FROM PUBLIC"
    )
    role = sa.make_url(url).database
    owner, limited = (
        unprepared_world(Config(tmp_path, url)),
        Config(tmp_path, url.replace("test", role, 1)),
    )
    sql(owner, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    for privilege in (f"TEMPORARY ON DATABASE {role}", "USAGE, CREATE ON SCHEMA public"):
        assert_refused(limited, f"GRANT {privilege} TO {role};")
        sql(owner, f"GRANT {privilege} TO {role}")
    World(bare_app(limited)).apply(EXAMPLE)

    # Serving needs no CREATE. A privilege revoked later is an outage, not a crash.
    sql(owner, f"REVOKE CREATE ON SCHEMA public FROM {role}")
    ana = Api(World(create_app(limited, address=None)), "ana")
    assert ana.pay("first", **TRADE).status_code == 201
    sql(owner, f"REVOKE INSERT, UPDATE ON ALL TABLES IN SCHEMA public FROM {role}")
    assert_unavailable(ana.pay("second", **TRADE))
    assert ana.http.get("/healthz").text.startswith("read-only")


def test_an_old_sqlite_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 33, 0))
    with pytest.raises(CannotStart, match=r"SQLite 3\.33\.0, and Grantbook needs 3\.34"):
        bare_app(Config(tmp_path))
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 0))
    bare_app(Config(tmp_path))


@pytest.mark.parametrize(
    "statement", ["DELETE FROM ads RETURNING id", "ALTER TABLE ads DROP COLUMN title"]
)
def test_the_suite_detects_sql_that_the_oldest_sqlite_lacks(tmp_path, statement):
    with pytest.raises(AssertionError, match=r"SQLite 3\.34 lacks"):
        sql(unprepared_world(Config(tmp_path)), statement)


def test_a_psycopg_below_the_minimum_version_is_refused(cluster, tmp_path, monkeypatch):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    [requirement] = project["optional-dependencies"]["postgresql"]
    config = Config(tmp_path, cluster.new_database())
    monkeypatch.setattr("psycopg.__version__", "3.2.12")
    with pytest.raises(CannotStart, match=re.escape(f"pip install '{requirement}'")):
        bare_app(config)
    monkeypatch.setattr("psycopg.__version__", "3.2.13")
    bare_app(config, prepare=False)
