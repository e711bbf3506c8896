"""Connections to PostgreSQL on which neither end waits for ever for the other.

A statement may take as long as it needs, since a change can reach a million users. What is
limited is silence: a statement is given up once the server greets no new connection either.
"""

import time
from collections.abc import Callable, Generator
from typing import Any

import psycopg
import sqlalchemy as sa

PATIENCE_SECONDS = 5
_CONNECT_SECONDS = 5
# After a silence, callers fail at once for this long, so that they do not take up every thread.
_PAUSE_SECONDS = 2
# Either end gives up on a machine that has vanished after about half a minute. Without this the
# server would keep a dead client's locks, and so stop all writers, for over two hours.
_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}
_UNACKNOWLEDGED_MILLISECONDS = 30_000
_SILENT = "The database server does not answer."


def set_up(engine: sa.Engine, lock_wait_seconds: float) -> None:
    server = _Server()
    session = {
        # Writers who waited for ever would take up every thread, and so stop readers too.
        "lock_timeout": round(lock_wait_seconds * 1000),
        **{f"tcp_{name}": value for name, value in _KEEPALIVES.items()},
    }

    @sa.event.listens_for(engine, "do_connect")
    def connect(dialect: object, record: object, args: Any, from_url: dict[str, Any]) -> Any:
        defaults = {
            "connect_timeout": _CONNECT_SECONDS,
            "tcp_user_timeout": _UNACKNOWLEDGED_MILLISECONDS,
            **_KEEPALIVES,
        }
        parameters = defaults | from_url
        connection = server.connect(args, parameters)
        connection.is_silent = lambda: server.is_silent(args, parameters)
        connection.execute("; ".join(f"SET {name} = {value}" for name, value in session.items()))
        connection.commit()
        return connection


class _Connection(psycopg.Connection[Any]):
    is_silent: Callable[[], bool]

    def wait(self, gen: Any, *args: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *args, **options)

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg resumes this ten times a second, with nothing ready while nothing arrives."""
        try:
            wanted, heard = next(steps), time.monotonic()
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() - heard > PATIENCE_SECONDS:
                    if self.is_silent():
                        self.pgconn.finish()
                        raise psycopg.OperationalError(_SILENT)
                    heard = time.monotonic()
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value


class _Server:
    def __init__(self) -> None:
        self._silent_until = 0.0

    def connect(self, args: Any, parameters: dict[str, Any]) -> _Connection:
        if time.monotonic() < self._silent_until:
            raise psycopg.errors.ConnectionTimeout(_SILENT)
        try:
            return _Connection.connect(*args, **parameters)
        except psycopg.errors.ConnectionTimeout:
            self._silent_until = time.monotonic() + _PAUSE_SECONDS
            raise

    def is_silent(self, args: Any, parameters: dict[str, Any]) -> bool:
        try:
            self.connect(args, parameters).close()
        except psycopg.OperationalError as error:
            # A refusal, as for too many connections, is an answer.
            return isinstance(error, psycopg.errors.ConnectionTimeout)
        return False
