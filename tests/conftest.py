"""A test that takes `empty` or `world` runs on each database that `--db` names."""

import gc
import time
from contextlib import ExitStack
from datetime import timedelta
from types import SimpleNamespace

import pytest
from argon2 import PasswordHasher

from tests.support.databases import Cluster, all_rows, restore_rows, skip_disk_syncs
from tests.support.examples import register_profiles
from tests.support.old_sqlite import refuse_newer_sql
from tests.support.pooler import PgBouncer
from tests.support.world import EXAMPLE, World
from webapp import create_app
from webapp.config import Config
from webapp.logins import passwords
from webapp.models import database, db
from webapp.network.snapshot import SNAPSHOT_KEY, current_network

DATABASES = ("sqlite", "postgresql")

register_profiles()
refuse_newer_sql()
# argon2 is slow on purpose, which only delays the tests.
passwords.hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)


def pytest_addoption(parser):
    parser.addoption(
        "--db", choices=[*DATABASES, "all"], default="sqlite", help="The database to test on."
    )
    parser.addoption("--pgbouncer", action="store_true", help="Reach PostgreSQL through PgBouncer.")


def chosen_databases(config):
    chosen = config.getoption("--db")
    return DATABASES if chosen == "all" else (chosen,)


def pytest_collection_modifyitems(config, items):
    """A test that takes a PostgreSQL server, as `cluster` or `own_cluster`, needs that database."""
    if "postgresql" not in chosen_databases(config):
        skip = pytest.mark.skip(reason="needs PostgreSQL: run with --db all")
        for item in items:
            if {"cluster", "own_cluster"} & set(item.fixturenames):
                item.add_marker(skip)


def pytest_collection_finish():
    # Otherwise the collector walks every module and collected test again and again.
    gc.freeze()
    gc.set_threshold(20_000, 20, 100)


def pytest_generate_tests(metafunc):
    if "dialect" in metafunc.fixturenames:
        metafunc.parametrize("dialect", chosen_databases(metafunc.config))


@pytest.fixture(scope="session")
def cluster(pytestconfig):
    with ExitStack() as stack:
        server = Cluster()
        stack.callback(server.remove)
        if pytestconfig.getoption("--pgbouncer"):
            server.client_port = stack.enter_context(PgBouncer(server)).port
        yield server


@pytest.fixture
def new_config(request, dialect, tmp_path_factory):
    """Makes the configuration of an installation whose database does not exist yet."""

    def make():
        url = request.getfixturevalue("cluster").new_database() if dialect == "postgresql" else ""
        return Config(tmp_path_factory.mktemp("home"), url, log_level="warning")

    return make


@pytest.fixture(scope="session")
def installations():
    """One app for each database, since compiling routes and templates is slow."""
    made = {}
    yield made
    for each in made.values():
        with each.app.app_context():
            db.engine.dispose()


@pytest.fixture
def installation(installations, dialect, new_config):
    if dialect not in installations:
        config = new_config()
        app = create_app(config, address=None)
        app.testing = True
        with app.app_context():
            skip_disk_syncs()
            empty = all_rows()
        World(app).apply(EXAMPLE)
        with app.app_context():
            installations[dialect] = SimpleNamespace(
                app=app, config=config, empty=empty, example=all_rows(), snapshots={}
            )
    return installations[dialect]


@pytest.fixture
def reset(installation):
    """Gives a fresh world at each call, as each example of a property test needs."""

    def to(state="empty"):
        app, snapshots = installation.app, installation.snapshots
        app.extensions["grantbook.config"] = installation.config
        # All apps of a process share one logger, whose level the newest of them has set.
        app.logger.setLevel(installation.config.log_level.upper())
        with app.app_context():
            restore_rows(getattr(installation, state))
            # The state is restored with its stamp, so the cached snapshot stays valid.
            if state not in snapshots:
                app.extensions.pop(SNAPSHOT_KEY, None)
                current_network()
                snapshots[state] = app.extensions[SNAPSHOT_KEY]
        app.extensions[SNAPSHOT_KEY] = snapshots[state]
        return World(app)

    return to


@pytest.fixture
def empty(reset):
    """A new installation: built-in lists, and nobody in it."""
    return reset("empty")


@pytest.fixture
def world(reset):
    """The example network: ana and bakery (members), bruno (ana's broker), sol (a member in the
    south), olga (administrator of the north) and root (network administrator)."""
    return reset("example")


@pytest.fixture
def root(world):
    return world.log_in("root")


@pytest.fixture
def clock(monkeypatch):
    """Moves the app's idea of now: `clock.advance(minutes=5)`, or `clock.set(moment)`."""
    fake = SimpleNamespace(offset=0.0, monotonic=time.monotonic, sleep=time.sleep)
    fake.time = lambda: time.time() + fake.offset
    fake.advance = lambda **span: setattr(
        fake, "offset", fake.offset + timedelta(**span).total_seconds()
    )
    fake.set = lambda moment: setattr(fake, "offset", moment.timestamp() - time.time())
    monkeypatch.setattr(database, "time", fake)
    return fake
