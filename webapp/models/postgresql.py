"""Connections to PostgreSQL on which neither the client nor the server waits for ever.

A statement may take as long as it needs, since a change can reach a million users. It is
abandoned only when it gets no reply and the server does not answer a new connection either.

Behind a pooler such as PgBouncer, each transaction may run in another server session. Such a
connection prepares no statements, and repeats its settings in every transaction.
"""

import itertools
import re
import secrets
import select
import time
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.adapt import Transformer
from psycopg.generators import execute
from psycopg.pq import ExecStatus

from webapp.config import CannotStart
from webapp.text.messages import gettext

# With older releases, a call to a frozen server can hang despite `_abort_if_unresponsive`.
MINIMUM_PSYCOPG = (3, 2, 13)
# How long a statement waits for a reply before it checks that the server still answers.
PROBE_AFTER_SECONDS = 5
_CONNECT_SECONDS = 5
_PROMPT_MILLISECONDS = 100
# After a timeout, new connections fail at once for this long, so that threads do not pile up.
_PAUSE_SECONDS = 2
# Either end gives up on a machine that has vanished after about half a minute. Without this the
# server would keep a dead client's locks, and so stop all writers, for over two hours.
_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}
_UNACKNOWLEDGED_MILLISECONDS = 30_000
_NO_ANSWER = gettext("The database server does not answer.")


def set_up(engine: sa.Engine, lock_wait_seconds: float) -> None:
    _check_driver()
    server = _Server()
    # Writers who waited for ever would take up every thread, and so stop readers too.
    lock_timeout = f"lock_timeout = {round(lock_wait_seconds * 1000)}"
    session_settings = [
        lock_timeout,
        *(f"tcp_{name} = {value}" for name, value in _KEEPALIVES.items()),
    ]

    @sa.event.listens_for(engine, "do_connect")
    def connect(dialect: object, record: object, args: Any, from_url: dict[str, Any]) -> Any:
        defaults = {
            "connect_timeout": _CONNECT_SECONDS,
            "tcp_user_timeout": _UNACKNOWLEDGED_MILLISECONDS,
            "client_encoding": "UTF8",
            **_KEEPALIVES,
        }
        parameters = defaults | from_url
        connection = server.connect(args, parameters)
        connection.is_unresponsive = lambda: server.is_unresponsive(args, parameters)
        if connection.is_pooled:
            connection.prepare_threshold = None
            connection.transaction_settings = f"SET LOCAL {lock_timeout}"  # not a message
        else:
            connection.execute("; ".join(f"SET {setting}" for setting in session_settings))
        connection.autocommit = False
        return connection

    # Unlike a "begin" listener, this hook adds no cost to the engine's other statements.
    engine.dialect.do_begin = _begin  # type: ignore[method-assign]
    sa.event.listen(engine, "handle_error", _report_as_unavailable)


def _check_driver() -> None:
    if tuple(map(int, re.findall(r"\d+", psycopg.__version__)[:3])) < MINIMUM_PSYCOPG:
        minimum = ".".join(map(str, MINIMUM_PSYCOPG))
        raise CannotStart(
            gettext(
                "psycopg {version} can wait for ever on a server that hangs. Grantbook "
                "needs {minimum} or newer: pip install 'psycopg[binary]>={minimum}'",
                version=psycopg.__version__,
                minimum=minimum,
            )
        )


def _begin(dbapi_connection: Any) -> None:
    connection = dbapi_connection.driver_connection
    if connection.is_pooled:
        connection.execute(connection.transaction_settings)


def _report_as_unavailable(context: sa.engine.ExceptionContext) -> Exception | None:
    """Turns errors about the server's state, not the statement, into an OperationalError."""
    error = context.original_exception
    if isinstance(error, psycopg.errors.ReadOnlySqlTransaction):
        # After a failover or a changed default, only a new session can write again.
        context.is_disconnect = True
    elif not isinstance(error, psycopg.errors.InsufficientPrivilege):
        return None
    return sa.exc.OperationalError(context.statement, None, error)


class _Connection(psycopg.Connection[Any]):
    is_pooled = False
    transaction_settings = ""
    probe_after_seconds: float | None = None
    is_unresponsive: Callable[[], bool]

    def row_reader(self, statement: str) -> Callable[[Sequence[str]], Any]:
        """A function that runs the statement in autocommit mode, and returns its rows."""
        if self.is_pooled:
            return partial(self._fetch_pooled, statement)
        return _PreparedStatement(self, statement).fetch

    def _fetch_pooled(self, statement: str, parameters: Sequence[str]) -> Any:
        """One round trip carries the settings as well."""
        cursor = psycopg.ClientCursor(self)
        cursor.execute(f"{self.transaction_settings}; {statement}", parameters)
        cursor.nextset()
        return cursor.fetchall()

    def wait(self, gen: Any, *args: Any, **options: Any) -> Any:
        return super().wait(self._abort_if_unresponsive(gen), *args, **options)

    def _abort_if_unresponsive(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Wraps psycopg's I/O generator, and aborts it if the server stops answering.

        psycopg resumes the generator ten times a second, with a false `ready` if nothing arrived.
        """
        try:
            awaited = next(steps)
            last_answer_at = time.monotonic()
            while True:
                if ready := (yield awaited):
                    last_answer_at = time.monotonic()
                elif time.monotonic() - last_answer_at > (
                    self.probe_after_seconds or PROBE_AFTER_SECONDS
                ):
                    if self.is_unresponsive():
                        self.pgconn.finish()
                        raise psycopg.errors.ConnectionTimeout(_NO_ANSWER)
                    last_answer_at = time.monotonic()
                awaited = steps.send(ready)
        except StopIteration as end:
            return end.value


class _PreparedStatement:
    """Goes straight to libpq, since a cursor costs more than deciding a question does."""

    def __init__(self, connection: _Connection, statement: str) -> None:
        self._connection = connection
        self._encoding = connection.info.encoding
        self._name = f"grantbook_{secrets.token_hex(4)}".encode()
        self._transformer = Transformer(connection)
        self._has_loaders = False
        self._poll = _poll_for_input(connection.pgconn.socket)
        numbers = itertools.count(1)
        numbered = re.sub("%s", lambda _: f"${next(numbers)}", statement)
        connection.pgconn.send_prepare(self._name, numbered.encode())
        self._result()

    def fetch(self, parameters: Sequence[str]) -> Any:
        values = [parameter.encode(self._encoding) for parameter in parameters]
        self._connection.pgconn.send_query_prepared(self._name, values)
        result = self._result()
        self._transformer.set_pgresult(result, set_loaders=not self._has_loaders)
        self._has_loaders = True
        return self._transformer.load_rows(0, result.ntuples, tuple)

    def _result(self) -> Any:
        pgconn = self._connection.pgconn
        # Nearly every reply comes at once. Any other is awaited with the watch for a hung server.
        if self._poll and not pgconn.flush() and self._poll(_PROMPT_MILLISECONDS):
            pgconn.consume_input()
        results = []
        while not pgconn.is_busy():
            if (result := pgconn.get_result()) is None:
                break
            results.append(result)
        else:
            results += self._connection.wait(execute(pgconn))
        if results[0].status == ExecStatus.FATAL_ERROR:
            raise psycopg.errors.error_from_result(results[0], self._encoding)
        return results[0]


def _poll_for_input(socket: int) -> Callable[[int], object] | None:
    """None on Windows."""
    if not hasattr(select, "poll"):
        return None
    poller = select.poll()
    poller.register(socket, select.POLLIN)
    return poller.poll


class _Server:
    def __init__(self) -> None:
        self._unresponsive_until = 0.0

    def connect(self, args: Any, parameters: dict[str, Any]) -> _Connection:
        """A connection in autocommit mode, on which the server itself has answered."""
        if time.monotonic() < self._unresponsive_until:
            raise psycopg.errors.ConnectionTimeout(_NO_ANSWER)
        try:
            connection = _Connection.connect(*args, **parameters)
            _detect_pooler(connection, float(parameters["connect_timeout"]))
        except psycopg.errors.ConnectionTimeout:
            self._unresponsive_until = time.monotonic() + _PAUSE_SECONDS
            raise
        return connection

    def is_unresponsive(self, args: Any, parameters: dict[str, Any]) -> bool:
        try:
            self.connect(args, parameters).close()
        except psycopg.OperationalError as error:
            # A refusal, as for too many connections, is an answer.
            return isinstance(error, psycopg.errors.ConnectionTimeout)
        return False


def _detect_pooler(connection: _Connection, timeout: float) -> None:
    """Waits for the server's first answer, and sets `is_pooled`.

    A pooler accepts connections without the server, and makes up their process ids.
    """
    connection.probe_after_seconds = timeout if timeout > 0 else float("inf")
    connection.is_unresponsive = lambda: True
    connection.autocommit = True
    try:
        [(process_id,)] = connection.execute("SELECT pg_backend_pid()").fetchall()
    except BaseException:
        connection.close()
        raise
    connection.is_pooled = process_id != connection.info.backend_pid
    connection.probe_after_seconds = None
