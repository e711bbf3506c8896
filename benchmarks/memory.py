"""A worker's peak memory, after it has served pages and decisions for many different users."""

import json
import random
import re
from collections.abc import Iterator
from http.client import HTTPConnection
from pathlib import Path

from benchmarks.measuring import Result, agree
from benchmarks.pages import addresses, log_in
from benchmarks.places import Place
from benchmarks.serving import evaluation, gunicorn, new_token, post
from benchmarks.workload import PERMISSIONS, Workload, build

_DECISIONS = 10_000


def measure(place: Place, users: int) -> Iterator[Result]:
    workload, chance = Workload(users), random.Random(5)
    app = build(workload, place)
    token = new_token(app)
    cookie = log_in(app, "root")[0].get_cookie(app.config["SESSION_COOKIE_NAME"])
    assert cookie
    # Users with an individual product fill the caches.
    unusual = [name for name, _, _, own in workload.people() if own][:_DECISIONS]
    with gunicorn("wsgi:app", place.config(workload.name), workers=1) as (port, master):
        for name in unusual:
            post(
                port,
                "evaluation",
                json.dumps(evaluation(name, f"p{chance.randrange(PERMISSIONS)}")),
                token,
            )
        for url in ("/", "/who?key=max_profile_images", *addresses(app, workload).values()):
            connection = HTTPConnection("127.0.0.1", port)
            connection.request("GET", url, headers={"Cookie": f"{cookie.key}={cookie.value}"})
            agree(url, connection.getresponse().status, 200)
            connection.close()
        workers = [
            path.read_text()
            for path in Path("/proc").glob("[0-9]*/status")
            if _is_child(path, master)
        ]
    if not workers:
        yield Result("A worker's peak memory", "not measured: it needs Linux")
        return
    peak = max(int(re.findall(r"VmHWM:\s*([0-9]+)", status)[0]) for status in workers) * 1024 / 1e6
    yield Result(
        f"A worker's peak memory at {users:,} users, in MB",
        f"after {len(unusual):,} decisions, and the pages",
        peak,
        at_most=200,
    )


def _is_child(status: Path, parent: int) -> bool:
    try:
        return f"PPid:\t{parent}\n" in status.read_text()
    except OSError:
        return False
