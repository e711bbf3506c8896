"""/metrics, as Prometheus reads it."""

import os
import re
import shutil
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy.exc import OperationalError

from tests.support.actors import other_worker
from tests.support.api import Api, new_token, question
from tests.support.commands import command_for
from tests.support.money import market, markets  # noqa: F401
from tests.support.servers import Gunicorn, program, wait_until
from tests.support.webhooks import Receiver, deliver, subscribe
from tests.support.world import ROOT
from webapp import create_app
from webapp.access.actor import Actor
from webapp.changes.perform import locked_network
from webapp.config import CannotStart
from webapp.metrics.recorder import RECORDER_KEY, Recorder

TOKEN = "a token that opens only the metrics"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
ALLOWED = "grantbook_decisions_total allowed"


@pytest.fixture
def watched(world):
    """A worker with metrics on."""
    world.configure(metrics_token=TOKEN)
    yield from other_worker(world)
    shutil.rmtree(world.config.home / "metrics")


def samples(text):
    """Each value, by the sample's name and label values."""
    return {
        " ".join([sample.name, *sample.labels.values()]): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


def scrape(world):
    reply = world.app.test_client().get("/metrics", headers=BEARER)
    assert reply.status_code == 200, reply.text
    return reply.text


def test_it_is_closed_by_default_and_counts_nothing(world, root):
    for headers in ({}, {"Authorization": "Bearer "}):
        assert root.get("/metrics", headers=headers).status == 404
    assert not (world.config.home / "metrics").exists()


def test_only_its_own_token_opens_it_and_that_opens_nothing_else(watched):
    root = watched.log_in("root")
    for wrong in ("", "Bearer é", f"Basic {TOKEN}", f"Bearer {new_token(watched, 'root')}"):
        assert root.http.get("/metrics", headers={"Authorization": wrong}).status_code == 401
    assert Api(watched, token=TOKEN).get("/events").status_code == 401


def test_each_decision_and_request_is_counted_once_and_nobody_is_named(watched):
    api, as_root = Api(watched), Api(watched, "root")
    api.verdict("ana", "view_ads")
    as_root.verdict("ana", "view_webshop")
    # Its second user takes it from the shortcut to the ordinary view.
    items = [{}, question("bakery", "view_ads"), question("nobody", "view_ads"), 7]
    api.access("evaluations", question("ana", "view_ads") | {"evaluations": items})
    api.access("evaluation", {})
    api.access("search/action", question("ana", "view_ads"))
    as_root.get("/users/bakery")
    watched.client().get("/bakery")
    watched.client().get("/healthz")
    text = scrape(watched)
    found = samples(text)
    assert {name: value for name, value in found.items() if "_total" in name and value} == {
        ALLOWED: 3,
        "grantbook_decisions_total denied": 2,
        "grantbook_decisions_total invalid": 1,
        "grantbook_requests_total decision 2xx": 3,
        "grantbook_requests_total decision 4xx": 1,
        "grantbook_requests_total api 2xx": 2,
        "grantbook_requests_total page 4xx": 1,
    }
    assert found["grantbook_request_duration_seconds_count decision"] == 4
    assert found["grantbook_request_duration_seconds_sum decision"] > 0
    assert not re.search("ana|bakery|nobody|root", text)


def test_promtool_accepts_it_and_the_manual_lists_every_metric(watched):
    Api(watched).verdict("ana", "view_ads")
    text = scrape(watched)
    command = [program("promtool"), "check", "metrics"]
    checked = subprocess.run(command, input=text, capture_output=True, text=True)
    assert (checked.returncode, checked.stderr) == (0, "")
    page = (ROOT / "docs/metrics.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `(\w+)` \|", page, re.M)
    assert listed == [name for name in listed if f"# TYPE {name} " in text]
    assert len(listed) == text.count("# TYPE ")


def test_a_wait_for_the_write_lock_is_measured(watched, dialect):
    is_locked = threading.Event()

    def hold_lock():
        with watched.app.app_context(), locked_network(Actor.system()):
            is_locked.set()
            time.sleep(0.4)

    command = command_for(watched, "set_status", "users/sol", "blocked")
    with ThreadPoolExecutor() as threads:
        threads.submit(hold_lock)
        is_locked.wait()
        watched.perform(command)
    lock = "database" if dialect == "sqlite" else "changes"
    found = samples(scrape(watched))
    waits = f"grantbook_lock_wait_seconds_bucket %s {lock}"
    assert found[waits % "+Inf"] > found[waits % "0.01"]


def test_queues_have_their_length_and_age(market, clock, tmp_path, monkeypatch):  # noqa: F811
    market.configure(metrics_token=TOKEN)
    monkeypatch.setitem(market.app.extensions, RECORDER_KEY, Recorder(tmp_path, ""))
    with Receiver() as receiver:
        subscribe(market, receiver.url, ["payment.made"])
        for days in (0, 0, 1, 5):
            market.pay("ana", "shop", 1, **{"days": days} if days else {})
        receiver.replies = [500]
        deliver(market)
    clock.advance(days=2)
    found = samples(scrape(market))
    assert found["grantbook_queue_length webhooks"] == 2
    assert found["grantbook_queue_oldest_seconds webhooks"] == pytest.approx(2 * 86400, abs=60)
    assert found["grantbook_webhooks_failing"] == 1
    assert found["grantbook_queue_length scheduled_payments"] == 1
    assert found["grantbook_queue_length proposals"] == 0


def test_the_counters_are_served_while_the_database_is_down(watched, monkeypatch):
    def fail(*arguments, **options):
        raise OperationalError("", None, Exception())

    Api(watched).verdict("ana", "view_ads")
    monkeypatch.setattr("sqlalchemy.Engine.connect", fail)
    found = samples(scrape(watched))
    assert (found["grantbook_database_up"], found[ALLOWED]) == (0, 1)


def test_a_folder_that_cannot_be_written_stops_the_start(world, tmp_path):
    (tmp_path / "metrics").touch()
    with pytest.raises(CannotStart, match="Metrics are counted in"):
        create_app(replace(world.config, home=tmp_path, metrics_token=TOKEN), address=None)


def test_totals_cover_all_workers_and_last_when_they_are_killed(world, watched):
    token = new_token(world)
    with Gunicorn(world, environ={"GRANTBOOK_METRICS_TOKEN": TOKEN}) as server:
        for expected in (100, 200, 300):
            with ThreadPoolExecutor(8) as threads:
                list(threads.map(lambda _: server.remote(token).ask(), range(100)))
            assert samples(server.remote(TOKEN).call("GET", "/metrics").text)[ALLOWED] == expected
            started = wait_until(lambda: len(server.workers) >= 2 and server.workers)
            for worker in started[-2:]:
                os.kill(worker, signal.SIGKILL)
            wait_until(lambda started=started: len(server.workers) == len(started) + 2)
    assert samples(scrape(watched))[ALLOWED] == 300
    # The master's, and one for each of two workers at a time.
    assert len(list(world.config.home.glob("metrics/*/*"))) <= 3
