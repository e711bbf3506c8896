"""gunicorn's threaded worker, which lends connections that ask for decisions to the loop.

gunicorn spends several times as long on reading a request, and on passing it between threads, as
Grantbook does on deciding. This file holds all that is assumed about gunicorn's connections.
"""

import os
import socket
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

from webapp.api.authzen.shortcut import Shortcut
from webapp.server.decision_loop import Client, DecisionLoop

# With any of these gunicorn settings, gunicorn must see every request.
_SETTINGS_THAT_NEED_GUNICORN = (
    "accesslog",
    "certfile",
    "limit_request_field_size",
    "limit_request_fields",
    "limit_request_line",
    "logconfig",
    "logconfig_dict",
    "logconfig_json",
    "max_requests",
    "post_request",
    "pre_request",
    "protocol",
    "proxy_protocol",
    "statsd_host",
    "syslog",
)


class Worker(ThreadWorker):  # type: ignore[misc]
    def get_thread_pool(self) -> Executor:
        return _Dispatcher(super().get_thread_pool())

    def run(self) -> None:
        # If anything is wrapped around the shortcut, that must see every request too.
        shortcut = getattr(self.wsgi, "wsgi_app", None)
        if isinstance(shortcut, Shortcut) and self._has_plain_settings():
            self.tpool.loop = DecisionLoop(
                shortcut, self.tpool.threads, self.cfg.keepalive, lambda: self.alive
            )
        super().run()

    def _has_plain_settings(self) -> bool:
        defaults = type(self.cfg)()
        return (
            self.cfg.keepalive > 0
            and not os.environ.get("SCRIPT_NAME")
            and all(
                getattr(self.cfg, name) == getattr(defaults, name)
                for name in _SETTINGS_THAT_NEED_GUNICORN
            )
        )


class _Dispatcher(Executor):
    """Stands in for gunicorn's pool of threads, which is given `handle` and a connection."""

    def __init__(self, threads: Executor) -> None:
        self.threads = threads
        self.loop: DecisionLoop | None = None

    def submit(self, handle: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        [connection] = arguments
        if not self.loop or _has_read_ahead(connection) or not self.loop.wants(connection.sock):
            return self.threads.submit(handle, connection)
        # gunicorn keeps the connection open if this comes out true.
        keeps_alive: Future[Any] = Future()

        def pass_on_result(handled: Future[Any]) -> None:
            has_failed = handled.cancelled() or handled.exception()
            keeps_alive.set_result(False if has_failed else handled.result())

        def give_back() -> None:
            try:
                self.threads.submit(handle, connection).add_done_callback(pass_on_result)
            except RuntimeError:
                # The pool has been shut down.
                close()

        def close() -> None:
            # Otherwise gunicorn's main thread waits for the client to close its end.
            with suppress(OSError):
                connection.sock.shutdown(socket.SHUT_RDWR)
            keeps_alive.set_result(False)

        self.loop.add(Client(connection.sock, give_back, close))
        return keeps_alive

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self.threads.shutdown(wait, cancel_futures=cancel_futures)


def _has_read_ahead(connection: Any) -> bool:
    """If so, what waits on the socket is not the start of the next request."""
    return bool(connection.parser and connection.parser.unreader.buf.getvalue())
