"""Evaluations on the shipped worker, over connections that stay open."""

import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import parse_headers
from typing import NamedTuple

from tests.operations.steps import new_token
from tests.support.api import Api, question
from tests.support.servers import Gunicorn, wait_until
from tests.support.world import ROOT

ANA = question("ana", "view_ads")
HEALTH = b"GET /healthz HTTP/1.1\r\nHost: book\r\n\r\n"


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def is_from_loop(self):
        return "Server" not in self.headers

    @property
    def json(self):
        return json.loads(self.body)


def evaluation(token, body=ANA, *headers, path="evaluation"):
    data = json.dumps(body, separators=(",", ":"))
    lines = [
        f"POST /access/v1/{path} HTTP/1.1",
        "Host: book",
        f"Authorization: Bearer {token}",
        "Content-Type: application/json",
        f"Content-Length: {len(data)}",
    ]
    return "\r\n".join([*lines, *headers, "", data]).encode()


class Connection:
    """It has made one request, so gunicorn waits for the next before it picks who answers."""

    def __init__(self, server):
        self.socket = socket.create_connection(("127.0.0.1", server.port), timeout=120)
        self.replies = self.socket.makefile("rb")
        assert self.ask(HEALTH).status == 200

    def ask(self, data):
        self.socket.sendall(data)
        return self.reply()

    def reply(self):
        status = int(self.replies.readline().split()[1])
        headers = dict(parse_headers(self.replies))
        return Reply(status, headers, self.replies.read(int(headers["Content-Length"])))

    def close(self):
        self.replies.close()
        self.socket.close()


def one_worker(world, *options):
    return Gunicorn(world, "--workers", "1", "--keep-alive", "120", *options)


def test_clients_who_ask_at_once_each_get_the_ordinary_answer(world):
    shop, token = Api(world), new_token(world, "ana")
    asked = [
        question(name, setting)
        for name in ("ana", "BAKERY", "root", "a\u200bna", "nobody", "a\0b")
        for setting in ("view_ads", "no_such_setting")
    ]
    expected = [shop.access("evaluation", each).json for each in asked]
    assert {each["decision"] for each in expected} == {True, False}
    decision_token = new_token(world)

    def work(number):
        with closing(Connection(server)) as client:
            for turn in range(36):
                place = (number + turn) % len(asked)
                request = evaluation(decision_token, asked[place], f"X-Request-ID: {number}.{turn}")
                reply = client.ask(request)
                assert reply.is_from_loop
                assert reply.json == expected[place]
                assert reply.headers["X-Request-ID"] == f"{number}.{turn}"
                if turn % 12 == number:
                    assert client.ask(evaluation("wrong")).status == 401
                    assert client.ask(evaluation(decision_token, {})).status == 400
                    assert client.ask(evaluation(token)).json == {"decision": True}
                    assert client.ask(HEALTH).status == 200

    with one_worker(world) as server, ThreadPoolExecutor(12) as pool:
        list(pool.map(work, range(12)))


def test_a_change_counts_from_the_next_request_of_every_open_connection(world):
    request = evaluation(new_token(world))
    with one_worker(world) as server, ExitStack() as stack:
        clients = [stack.enter_context(closing(Connection(server))) for _ in range(4)]
        for status in ("active", "blocked", "active", "blocked"):
            world.apply({"users": {"ana": {"group": "north_members", "status": status}}})
            for client in clients:
                client.socket.sendall(request)
            for reply in (client.reply() for client in clients):
                assert (reply.is_from_loop, reply.json["decision"]) == (True, status == "active")


def test_requests_keep_their_bounds_and_their_order(world):
    token = new_token(world)
    granted, denied = evaluation(token), evaluation(token, question("nobody", "view_ads"))
    with one_worker(world) as server, closing(Connection(server)) as client:
        client.socket.sendall(granted + denied + HEALTH + granted)
        replies = [client.reply() for _ in range(4)]
        assert replies.pop(2).body.strip() == b"ok"
        assert [each.json["decision"] for each in replies] == [True, False, True]

        # gunicorn has read ahead to the middle of a request whose body looks like an evaluation.
        outer = b"POST /healthz HTTP/1.1\r\nHost: book\r\nContent-Length: %d\r\n\r\n" % len(granted)
        first = HEALTH[:-2] + b"Padding: %s\r\n\r\n"
        padding = b"x" * (8192 - len(outer) - len(first % b""))
        client.socket.sendall(first % padding + outer + granted)
        assert [client.reply().status for _ in range(2)] == [200, 405]
        assert client.ask(denied).json["decision"] is False

        for place in (10, len(granted) - 5):
            client.socket.sendall(granted[:place])
            assert server.remote(token).ask().json["decision"]
            assert client.ask(granted[place:]).json["decision"]


def test_a_client_that_does_not_read_holds_up_nobody(world):
    token = new_token(world)
    batch = question("nobody", "view_ads") | {"evaluations": [{}] * 5000}
    request = evaluation(token, batch, path="evaluations")
    with one_worker(world) as server, ExitStack() as stack:
        slow, quick = (stack.enter_context(closing(Connection(server))) for _ in range(2))
        # The replies are far more than the buffers of a connection hold.
        sending = stack.enter_context(ThreadPoolExecutor(1)).submit(
            slow.socket.sendall, request * 24
        )
        for _ in range(48):
            assert quick.ask(evaluation(token)).is_from_loop
        replies = [slow.reply() for _ in range(24)]
        sending.result()
    assert replies[0].is_from_loop
    assert {len(each.json["evaluations"]) for each in replies} == {5000}


def test_connections_end_when_asked_and_when_idle(world):
    token = new_token(world)
    with one_worker(world, "--keep-alive", "2") as server:
        for headers in (["Connection: close"], []):
            with closing(Connection(server)) as client:
                reply = client.ask(evaluation(token, ANA, *headers))
                assert reply.is_from_loop
                assert reply.headers["Connection"] == ("close" if headers else "keep-alive")
                assert client.replies.read() == b""


def test_an_idle_connection_does_not_keep_the_server_from_stopping(world):
    request = evaluation(new_token(world))
    server = one_worker(world, "--graceful-timeout", "120")
    with server, closing(Connection(server)) as client:
        assert client.ask(request).is_from_loop
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(60) == 0
    assert "Traceback" not in server.log
    assert "SIGKILL" not in server.log


def test_with_an_access_log_gunicorn_sees_every_request(world):
    request = evaluation(new_token(world))
    with (
        one_worker(world, "--access-logfile", "-") as server,
        closing(Connection(server)) as client,
    ):
        assert not client.ask(request).is_from_loop
        wait_until(lambda: "POST /access/v1/evaluation" in server.log)


def test_plain_gunicorn_uses_the_worker_in_a_checkout(world):
    request = evaluation(new_token(world))
    server = Gunicorn(world, target="wsgi:app", config=ROOT / "gunicorn.conf.py")
    with server, closing(Connection(server)) as client:
        assert client.ask(request).is_from_loop
