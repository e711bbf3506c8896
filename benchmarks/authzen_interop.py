"""Checks the AuthZEN API-gateway interop decisions against a temporary local server.

Usage: python benchmarks/authzen_interop.py FILE

FILE is gateway-decisions.json, from the GitHub repository openid/authzen.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).parents[1]
GRANTBOOK = [sys.executable, "-m", "webapp.cli"]
WRITES = ["POST", "PUT", "DELETE"]
EDITORS = 3


def network_of(requests: list[Any]) -> dict[str, Any]:
    """The scenario's policy, made without the expected answers: all read, the first three write."""
    subjects = dict.fromkeys(each["subject"]["id"] for each in requests)
    routes = sorted({each["resource"]["id"] for each in requests})
    return {
        "format": 1,
        "custom_settings": {"route": {"kind": "grid", "rows": routes, "columns": ["GET", *WRITES]}},
        "products": {
            "reading": {"settings": {"route": {route: ["GET"] for route in routes}}},
            "writing": {"settings": {"route": dict.fromkeys(routes, WRITES)}},
        },
        "groups": {"everyone": {"products": ["reading"]}},
        "users": {
            name: {"group": "everyone", "products": ["writing"] if place < EDITORS else []}
            for place, name in enumerate(subjects)
        },
    }


@contextmanager
def serving(network: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The address of a server that has this network, and a token for it."""
    with tempfile.TemporaryDirectory() as home:
        environ = {k: v for k, v in os.environ.items() if not k.startswith("GRANTBOOK_")}
        environ |= {"GRANTBOOK_HOME": home, "GRANTBOOK_LOG_LEVEL": "warning"}
        options: dict[str, Any] = {"cwd": ROOT, "env": environ, "encoding": "utf-8"}
        subprocess.check_output(
            [*GRANTBOOK, "apply", "--yes", "-"], input=json.dumps(network), **options
        )
        token = subprocess.check_output([*GRANTBOOK, "token", "create", "gateway"], **options)
        command = [*GRANTBOOK, "serve", "--port", "0", "--workers", "1"]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options
        ) as server:
            try:
                printed = ""
                for line in server.stdout or ():
                    printed += line
                    if started := re.search(r"running at (\S+)/", line):
                        yield started[1], token.strip()
                        return
                sys.exit(f"The server did not start:\n{printed}")
            finally:
                server.terminate()


def post(url: str, token: str, body: Any) -> Any:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    request = Request(url, json.dumps(body).encode(), headers)
    with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
        return json.load(response)


def main() -> int:
    parser = argparse.ArgumentParser(description="Check the AuthZEN gateway decisions.")
    parser.add_argument("file", type=Path)
    cases = json.loads(parser.parse_args().file.read_bytes())["evaluation"]
    requests = [case["request"] for case in cases]
    with serving(network_of(requests)) as (address, token):
        url = f"{address}/access/v1/evaluation"
        singly = [post(url, token, each) for each in requests]
        batched = post(f"{url}s", token, {"evaluations": requests})["evaluations"]
    right = 0
    for case, single, item in zip(cases, singly, batched, strict=True):
        if single["decision"] is item["decision"] is case["expected"]:
            right += 1
        else:
            print(f"Wrong: {json.dumps(case)} gave {json.dumps([single, item])}")
    print(f"{right} of {len(cases)} decisions are right, both singly and in one batch.")
    return 0 if right == len(cases) else 1


if __name__ == "__main__":
    sys.exit(main())
