"""Over HTTP, on gunicorn: throughput, batches and a worker's memory."""

import json
import os
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from typing import Any

from flask import Flask

from benchmarks.checks import questions
from benchmarks.measuring import Result, agree, medians, span
from benchmarks.places import Place
from benchmarks.workload import SETTING, Workload, build
from webapp.access.actor import Actor
from webapp.changes.commands import tokens
from webapp.changes.perform import perform
from webapp.config import Config

_SECONDS, _ROUNDS = 3, 3
_WRK_SCRIPT = """
local bodies, requests, at = {%s}, {}, 0
function init()
  local headers = {
    ["Content-Type"] = "application/json", ["Authorization"] = "Bearer %s", ["Host"] = "localhost"
  }
  for i, body in ipairs(bodies) do requests[i] = wrk.format("POST", nil, headers, body) end
end
function request() at = at %% #requests + 1; return requests[at] end
"""


@contextmanager
def gunicorn(target: str, config: Config, workers: int = 2) -> Iterator[tuple[int, int]]:
    """Yields the port on the loopback address, and the master's process id."""
    environ = {k: v for k, v in os.environ.items() if not k.startswith("GRANTBOOK_")}
    environ |= {
        "GRANTBOOK_HOME": str(config.home),
        "GRANTBOOK_DATABASE_URL": config.database_url,
        "GRANTBOOK_LOG_LEVEL": config.log_level,
    }
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
        command = [
            sys.executable,
            "-m",
            "gunicorn",
            target,
            "--workers",
            str(workers),
            "--log-level",
            "warning",
            "--no-control-socket",
            "--timeout",
            "300",
            "--bind",
            f"fd://{listener.fileno()}",
        ]
        with subprocess.Popen(command, env=environ, pass_fds=[listener.fileno()]) as server:
            try:
                yield listener.getsockname()[1], server.pid
            finally:
                server.terminate()


def new_token(app: Flask) -> str:
    with app.app_context():
        command, secret = tokens.new_token(os.urandom(8).hex(), None)
        perform(Actor.system(), command)
    return secret


def evaluation(username: str, permission: str) -> dict[str, Any]:
    return {
        "subject": {"type": "user", "id": username},
        "action": {"name": "use"},
        "resource": {"type": SETTING, "id": permission},
    }


def post(port: int, path: str, body: str, token: str) -> bytes:
    connection = HTTPConnection("127.0.0.1", port)
    connection.request(
        "POST",
        f"/access/v1/{path}",
        body,
        {"Content-Type": "application/json", "Authorization": f"Bearer {token}"},
    )
    reply = connection.getresponse().read()
    connection.close()
    return reply


def measure(place: Place) -> Iterator[Result]:
    workload = Workload()
    token, asked = new_token(build(workload, place)), questions(workload)
    config = place.config(workload.name)
    bodies = [json.dumps(evaluation(name, each)) for name, each, _ in asked]
    with (
        gunicorn("wsgi:app", config) as (ours, _),
        gunicorn("benchmarks.bare:app", config) as (bare, _),
    ):
        given = [json.loads(post(ours, "evaluation", body, token))["decision"] for body in bodies]
        agree("AuthZEN", given, [answer for _, _, answer in asked])
        yield _throughput(ours, bare, bodies, token)
        yield _batch(workload, ours, asked, token)


def _throughput(ours: int, bare: int, bodies: list[str], token: str) -> Result:
    title = "AuthZEN evaluations a second, over a bare Flask route's"
    if not shutil.which("wrk"):
        return Result(title, "not measured: it needs `wrk`")
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(_WRK_SCRIPT % (",".join(map(json.dumps, bodies)), token))
        script.flush()
        rounds = [[_wrk(port, script.name) for port in (ours, bare)] for _ in range(_ROUNDS)]
    rate, yardstick = map(statistics.median, zip(*rounds, strict=True))
    return Result(title, f"{rate:,.0f}; bare {yardstick:,.0f}", rate / yardstick, at_least=0.7)


def _wrk(port: int, script: str) -> float:
    command = [
        "wrk",
        "-t1",
        "-c8",
        f"-d{_SECONDS}s",
        "-s",
        script,
        f"http://127.0.0.1:{port}/access/v1/evaluation",
    ]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    if "Non-2xx" in report:
        raise SystemExit(f"Some requests failed:\n{report}")
    return float(re.findall(r"Requests/sec: *([0-9.]+)", report)[0])


def _batch(workload: Workload, port: int, asked: list[tuple[str, str, bool]], token: str) -> Result:
    name, _, group, own = next(workload.people())
    held = {
        each for product in workload.held(group, own) for each in workload.permissions_of[product]
    }
    permissions = [*sorted(held)[:40], *(each for _, each, _ in asked[:60])]
    single = evaluation(name, permissions[0])
    items = [{"resource": {"type": SETTING, "id": each}} for each in permissions]
    one, hundred = (
        json.dumps(single),
        json.dumps(
            {"subject": single["subject"], "action": single["action"], "evaluations": items}
        ),
    )
    given = json.loads(post(port, "evaluations", hundred, token))["evaluations"]
    agree("The batch", [each["decision"] for each in given], [each in held for each in permissions])
    seen = medians(
        {
            "one": lambda: post(port, "evaluation", one, token),
            "batch": lambda: post(port, "evaluations", hundred, token),
        },
        500,
    )
    return Result(
        "A batch of 100, in single requests",
        f"{span(seen['batch'])}; single {span(seen['one'])}",
        seen["batch"] / seen["one"],
        at_most=3,
    )
