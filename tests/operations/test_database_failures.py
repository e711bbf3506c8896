"""The database crashes, fills up or stays locked, under a real server."""

import os
import signal
import sys

import pytest
import sqlalchemy as sa

from tests.operations.load import Load
from tests.operations.steps import (
    assert_consistent,
    assert_unavailable,
    contents,
    new_token,
    paid,
    pay,
    register,
    registered,
)
from tests.support.api import Api, question
from tests.support.databases import Cluster
from tests.support.servers import Gunicorn, wait_until
from tests.support.world import EXAMPLE, PASSWORD, World
from webapp import create_app
from webapp.config import Config
from webapp.models import database, db, write_transaction
from webapp.runtime import bare_app


def example(config):
    world = World(bare_app(config))
    world.apply(EXAMPLE)
    world.set_password("root")
    return world


@pytest.fixture
def own_cluster():
    cluster = Cluster(durable=True)
    yield cluster
    cluster.remove()


def test_the_app_recovers_after_postgresql_crashes_under_load(own_cluster, tmp_path):
    world = example(Config(tmp_path, own_cluster.new_database()))
    token = new_token(world)
    with Gunicorn(world) as server:
        remote = server.remote(token)
        assert remote.log_in("root", PASSWORD).status == 200
        with Load(world, server) as load:
            load.wait_for(200, 201)
            assert all(remote.ask().json["decision"] for _ in range(16))

            own_cluster.stop()
            load.wait_for(503)
            os.kill(server.workers[0], signal.SIGKILL)
            wait_until(lambda: len(server.workers) == 3)
            for _ in range(16):
                assert_unavailable(remote.ask())
            assert_unavailable(remote.get("/products").response)
            assert_unavailable(remote.get("/products", headers={"HX-Request": "true"}).response)
            assert_unavailable(remote.get("/healthz").response)

            own_cluster.start()
            load.wait_for(200, 201)
        assert all(remote.ask().json["decision"] for _ in range(16))
        assert "Basics" in remote.get("/products").text
        assert remote.get("/healthz").status == 200
    assert "] Failed: " not in server.log
    load.assert_no_lost_or_partial_writes()
    assert_consistent(world)


def test_a_connection_lost_after_the_reply_is_made_does_not_spoil_it(own_cluster, tmp_path):
    world = example(Config(tmp_path, own_cluster.new_database()))
    world.app = create_app(world.config, address=None)

    @world.app.after_request
    def cut_connection(response):
        process_id = db.session.scalar(sa.text("SELECT pg_backend_pid()"))
        with db.engine.connect() as other:
            other.execute(sa.text("SELECT pg_terminate_backend(:id, 60000)"), {"id": process_id})
        return response

    ana, keys = Api(world, "ana"), ["first", "second"]
    for key in keys:
        reply = ana.pay(key, transfer_type="trade", payee="bakery", amount=1, description=key)
        assert reply.status_code == 201
    assert paid(world) == keys


def test_the_app_recovers_after_postgresql_hangs(own_cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("webapp.models.postgresql.PROBE_AFTER_SECONDS", 0.2)
    world = example(Config(tmp_path, f"{own_cluster.new_database()}?connect_timeout=2"))
    world.app = create_app(world.config, address=None)
    shop, ana = Api(world), Api(world, "ana")
    trade = {"transfer_type": "trade", "payee": "bakery", "amount": 1, "description": "during"}
    assert shop.verdict("ana", "view_ads") == "granted"

    with own_cluster.frozen():
        assert_unavailable(shop.access("evaluation", question("ana", "view_ads")))
        assert_unavailable(ana.pay("during", **trade))
        assert_unavailable(ana.http.get("/healthz"))

    wait_until(lambda: ana.http.get("/healthz").status_code == 200)
    assert shop.verdict("ana", "view_ads") == "granted"
    assert ana.pay("during", **trade).status_code == 201
    assert paid(world) == ["during"]


def test_a_slow_statement_is_not_treated_as_a_hang(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("webapp.models.postgresql.PROBE_AFTER_SECONDS", 0.1)
    with bare_app(Config(tmp_path, cluster.new_database()), prepare=False).app_context():
        assert db.session.scalar(sa.text("SELECT 7 FROM pg_sleep(0.6)")) == 7


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits another process.")
def test_the_app_recovers_from_an_unwritable_or_full_sqlite_file(tmp_path):
    from resource import RLIM_INFINITY, RLIMIT_FSIZE, prlimit

    world = example(Config(tmp_path))
    ana, root = new_token(world, "ana"), new_token(world, "root")
    with Gunicorn(world, "--workers=1") as server:
        payer, admin = server.remote(ana), server.remote(root)
        admin.log_in("root", PASSWORD)
        editor = admin.get(world.url("products", "mobile_extras", "/settings/general"))
        assert pay(payer, "before").status_code == 201
        before = contents(world)

        prlimit(server.workers[0], RLIMIT_FSIZE, (0, RLIM_INFINITY))
        assert_unavailable(pay(payer, "during"))
        assert_unavailable(editor.save(max_profile_images="33").response)
        assert_unavailable(server.remote().log_in("root", PASSWORD).response)
        assert admin.ask().json == {"decision": True}
        assert admin.http.get("/healthz").text.startswith("read-only")
        assert contents(world) == before

        room = (tmp_path / "grantbook.sqlite3-wal").stat().st_size + 50_000
        prlimit(server.workers[0], RLIMIT_FSIZE, (room, RLIM_INFINITY))
        assert_unavailable(register(admin, "many", 500))
        assert contents(world) == before

        prlimit(server.workers[0], RLIMIT_FSIZE, (RLIM_INFINITY, RLIM_INFINITY))
        assert admin.http.get("/healthz").text == "ok\n"
        assert pay(payer, "during").status_code == 201
        assert register(admin, "few").status_code == 200
        assert "is saved" in editor.save(max_profile_images="33").text
    assert (paid(world), registered(world, "few")) == (["before", "during"], 2)
    assert_consistent(world)


def test_a_writer_gives_up_on_a_lock_that_is_never_released(new_config, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0.2)
    world = example(new_config())
    headers = {"Authorization": f"Bearer {new_token(world, 'root')}"}
    client = create_app(world.config, address=None).test_client()
    with world.app.app_context(), write_transaction():
        database.lock_named("network")
        assert_unavailable(client.delete("/api/v1/users/ana/brokers/bruno", headers=headers))
    assert client.delete("/api/v1/users/ana/brokers/bruno", headers=headers).status_code == 200
