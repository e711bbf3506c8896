"""One thread that answers the evaluations of many connections.

It only peeks at a request until it has the answer. So whatever it cannot answer, failures
included, goes back to the server unread.
"""

import logging
import queue
import selectors
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field

from webapp.api.authzen.shortcut import Reply, Shortcut
from webapp.server.plain_http import MAX_REQUEST_BYTES, PlainRequest, ok_reply, read_request

_CHECK_IDLE_EVERY_SECONDS = 0.25
_IDLE_SECONDS_AT_STOP = 1
_SEND_SECONDS = 30
logger = logging.getLogger(__name__)


@dataclass(eq=False)
class Client:
    """A connection that the server has lent to the loop, which calls one of the two functions."""

    socket: socket.socket
    give_back: Callable[[], None]
    close: Callable[[], None]
    idle_since: float = field(default_factory=time.monotonic)


class DecisionLoop:
    def __init__(
        self,
        shortcut: Shortcut,
        threads: Executor,
        idle_seconds: float,
        is_running: Callable[[], bool],
    ) -> None:
        self._shortcut = shortcut
        self._threads = threads
        self._idle_seconds = idle_seconds
        self._is_running = is_running
        self._request_lines = tuple(b"POST %s " % path.encode() for path in shortcut.paths)
        self._arrivals: queue.SimpleQueue[Client] = queue.SimpleQueue()
        self._wake_reader, self._wake_writer = socket.socketpair()
        self._wake_writer.setblocking(False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._wake_reader, selectors.EVENT_READ)
        threading.Thread(target=self._run, name="decisions", daemon=True).start()

    def wants(self, connection: socket.socket) -> bool:
        """Whether an evaluation is waiting on it."""
        return _peek(connection, 64).startswith(self._request_lines)

    def add(self, client: Client) -> None:
        client.socket.setblocking(False)
        self._arrivals.put(client)
        # A full buffer wakes the loop as well.
        with suppress(BlockingIOError):
            self._wake_writer.send(b"!")

    def _run(self) -> None:
        checked_at = time.monotonic()
        while True:
            has_clients = len(self._selector.get_map()) > 1
            events = self._selector.select(_CHECK_IDLE_EVERY_SECONDS if has_clients else None)
            ready = [key.data for key, _ in events if key.data]
            if len(ready) < len(events):
                self._register_arrivals()
            self._answer(ready)
            if time.monotonic() - checked_at > _CHECK_IDLE_EVERY_SECONDS:
                self._close_idle()
                checked_at = time.monotonic()

    def _register_arrivals(self) -> None:
        self._wake_reader.recv(4096)
        while not self._arrivals.empty():
            client = self._arrivals.get()
            self._selector.register(client.socket, selectors.EVENT_READ, client)

    def _answer(self, clients: list[Client]) -> None:
        """All requests have arrived before the first read of the database begins."""
        requests: dict[Client, PlainRequest] = {}
        for client in clients:
            request = read_request(_peek(client.socket, MAX_REQUEST_BYTES))
            if request and self._is_running():
                requests[client] = request
            else:
                self._give_back(client)
        try:
            replies = self._shortcut.replies([each[:2] for each in requests.values()])
        except Exception:
            # The thread must live on.
            logger.exception("The decision loop failed, and gave its requests back.")
            replies = [None] * len(requests)
        for (client, request), reply in zip(requests.items(), replies, strict=True):
            if reply:
                self._send(client, request, reply)
            else:
                self._give_back(client)

    def _send(self, client: Client, request: PlainRequest, reply: Reply) -> None:
        unsent = ok_reply(*reply, keeps_alive=request.keeps_alive)
        try:
            client.socket.recv(request.size)
            with suppress(BlockingIOError):
                unsent = unsent[client.socket.send(unsent) :]
        except OSError:
            self._close(client)
            return
        client.idle_since = time.monotonic()
        if unsent:
            # A client that reads slowly must not hold up the others.
            self._selector.unregister(client.socket)
            self._threads.submit(self._send_rest, client, request, unsent)
        elif not request.keeps_alive:
            self._close(client)

    def _send_rest(self, client: Client, request: PlainRequest, unsent: bytes) -> None:
        with suppress(OSError):
            client.socket.settimeout(_SEND_SECONDS)
            client.socket.sendall(unsent)
            if request.keeps_alive:
                client.idle_since = time.monotonic()
                self.add(client)
                return
        client.close()

    def _close_idle(self) -> None:
        seconds = self._idle_seconds if self._is_running() else _IDLE_SECONDS_AT_STOP
        oldest = time.monotonic() - seconds
        for key in list(self._selector.get_map().values()):
            # After a slow round, a client that seems idle may be waiting for its turn.
            if key.data and key.data.idle_since < oldest and not _peek(key.data.socket, 1):
                self._close(key.data)

    def _give_back(self, client: Client) -> None:
        self._selector.unregister(client.socket)
        client.give_back()

    def _close(self, client: Client) -> None:
        self._selector.unregister(client.socket)
        client.close()


def _peek(connection: socket.socket, size: int) -> bytes:
    try:
        return connection.recv(size, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except OSError:
        return b""
