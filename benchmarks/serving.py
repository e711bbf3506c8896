"""Over HTTP, on gunicorn: throughput, batches and a worker's memory."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from http.client import HTTPConnection
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

from flask import Flask

from benchmarks import cerbos
from benchmarks.checks import questions
from benchmarks.measuring import Result, agree, medians, span
from benchmarks.places import Place
from benchmarks.workload import SETTING, Workload, build
from webapp.access.actor import Actor
from webapp.changes.commands import tokens
from webapp.changes.perform import perform
from webapp.config import Config

_SECONDS, _ROUNDS = 1, 9
# `grantbook serve` uses the same worker and threads.
_AS_SHIPPED = ("--config", str(Path(__file__).parent.parent / "deploy" / "gunicorn.conf.py"))
_SERVERS = {
    "as shipped": _AS_SHIPPED,
    "on gunicorn's sync worker": ("--worker-class", "sync", "--threads", "1"),
}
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


def _environ(config: Config) -> dict[str, str]:
    environ = {k: v for k, v in os.environ.items() if not k.startswith("GRANTBOOK_")}
    return environ | {
        "GRANTBOOK_HOME": str(config.home),
        "GRANTBOOK_DATABASE_URL": config.database_url,
        "GRANTBOOK_LOG_LEVEL": config.log_level,
        "GRANTBOOK_METRICS_TOKEN": config.metrics_token,
    }


@contextmanager
def gunicorn(
    target: str, config: Config, options: Sequence[str] = _AS_SHIPPED, workers: int = 2
) -> Iterator[tuple[int, int]]:
    """Yields the port on the loopback address, and the master's process id."""
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
        command = [
            sys.executable,
            "-m",
            "gunicorn",
            *options,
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
        with subprocess.Popen(
            command, env=_environ(config), pass_fds=[listener.fileno()]
        ) as server:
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
    everyone = [
        json.dumps(evaluation(name, each))
        for (name, *_), (_, each, _) in zip(workload.people(), cycle(asked))
    ]
    for server, options in _SERVERS.items():
        with (
            gunicorn("wsgi:app", config, options) as (port, _),
            gunicorn("wsgi:app", replace(config, metrics_token="m" * 32), options) as (other, _),
            gunicorn("benchmarks.bare:app", config, options) as (bare_port, _),
        ):
            ours, counting, bare = (
                _Load(each, list(bodies), token) for each in (port, other, bare_port)
            )
            for load in (ours, counting):
                agree("AuthZEN", load.decisions(), [answer for _, _, answer in asked])
            loads = {
                f"AuthZEN evaluations a second, over a bare Flask route's, {server}": ours,
                "The same with metrics on": counting,
                "The same, each about a user who was not asked about lately": _Load(
                    port, everyone, token
                ),
            }
            for title, load in loads.items():
                yield _throughput(title, load, "bare", bare, at_least=0.8)
            yield _against_cerbos(workload, asked, ours, server, 1 if place.server else 1.5)
            yield _batch(workload, port, asked, token)


class _Load(NamedTuple):
    """A server, and the evaluations that are sent to it in a loop."""

    port: int
    bodies: list[str]
    token: str

    def decisions(self) -> list[bool]:
        replies = (post(self.port, "evaluation", body, self.token) for body in self.bodies)
        return [json.loads(reply)["decision"] for reply in replies]

    def rate(self) -> float:
        with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
            script.write(_WRK_SCRIPT % (",".join(map(json.dumps, self.bodies)), self.token))
            script.flush()
            rate = _wrk(self.port, script.name)
        # The next round goes on where this one stopped.
        sent = round(rate * _SECONDS) % len(self.bodies)
        self.bodies[:] = self.bodies[sent:] + self.bodies[:sent]
        return rate


def _against_cerbos(
    workload: Workload,
    asked: list[tuple[str, str, bool]],
    ours: _Load,
    server: str,
    at_least: float,
) -> Result:
    title = f"AuthZEN evaluations a second, over Cerbos's, {server}"
    program = cerbos.program()
    if not program:
        return Result(title, "not measured: it needs `cerbos`, or its path in CERBOS")
    held = {name: workload.held(group, own) for name, _, group, own in workload.people()}
    bodies = [json.dumps(cerbos.evaluation(name, each, held[name])) for name, each, _ in asked]
    with cerbos.server(program, workload) as port:
        theirs = _Load(port, bodies, "none")
        agree("Cerbos", theirs.decisions(), [answer for _, _, answer in asked])
        return _throughput(title, ours, f"Cerbos {cerbos.version(program)}", theirs, at_least)


def _throughput(title: str, ours: _Load, peer: str, theirs: _Load, at_least: float) -> Result:
    """The round with the median ratio. Short rounds keep both runs under the same load."""
    if not shutil.which("wrk"):
        return Result(title, "not measured: it needs `wrk`")
    rounds = [(ours.rate(), theirs.rate()) for _ in range(_ROUNDS)]
    rate, yardstick = sorted(rounds, key=lambda pair: pair[0] / pair[1])[_ROUNDS // 2]
    seen = f"{rate:,.0f}; {peer} {yardstick:,.0f}"
    return Result(title, seen, rate / yardstick, at_least=at_least)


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
