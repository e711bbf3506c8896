"""The hot path of decisions: one statement on a bare connection gives a user and the stamp.

A single statement is consistent without a transaction. If its stamp differs from the cached
snapshot's, the statement is run again in a transaction that also loads the new snapshot.

On PostgreSQL that statement costs more than the decision. So its results are kept, and one that
is asked for again is used if a read of the `network` row, which every change rewrites, shows that
nothing has changed since. Either way, each answer rests on a read begun after the question.
"""

import os
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa
from flask import Flask

from webapp.catalog.entities import Cohort
from webapp.models import db
from webapp.network.cohorts import cohort_from
from webapp.network.snapshot import cached_network, current_network
from webapp.resolver import Network
from webapp.text.names import fold, identity, is_storable

_STATEMENT = (  # not a message
    "SELECT n.stamp, u.id, u.status, c.signature, t.id, t.user_id, t.expires, t.last_used, "
    "{last_column} "
    "FROM network n {asked} "
    "LEFT JOIN users u ON {user} "
    "LEFT JOIN cohorts c ON c.id = u.cohort_id "
    "LEFT JOIN api_tokens t ON t.token_hash = {token_hash} AND t.revoked_at IS NULL"
)
# There is a prepared statement for each number of users up to this.
MOST_PER_STATEMENT = 8
# `xmin` is the transaction that wrote the row. Unlike the revision, it is new after a restore too.
_VERSION = "concat(n.revision, n.stamp, n.xmin)"  # not a message
_READ_VERSION = f"SELECT {_VERSION} FROM network n"  # not a message
MOST_KEPT_ROWS = 4096
_BY_FOLDED_NAME = "u.folded_username = {0}"
# The fallback of `user_by_name`: the only user whose name counts as the same.
_BY_IDENTITY = (  # not a message
    "u.id = (SELECT min(id) FROM users WHERE username_identity = {0} "
    "GROUP BY username_identity HAVING count(*) = 1)"
)


class Subject(NamedTuple):
    """The user whom a decision is about."""

    id: int
    status: str
    cohort: Cohort


class Token(NamedTuple):
    id: int
    user_id: int | None
    expires: int | None
    last_used: int | None


class LookupResult(NamedTuple):
    network: Network
    subject: Subject | None
    token: Token | None


class FastLookup:
    """Reads a user, a token and the current snapshot, without an app context."""

    def __init__(self, app: Flask) -> None:
        self.app = app
        self._local = threading.local()
        with app.app_context():
            self._engine = db.engine
        self._is_sqlite = self._engine.name == "sqlite"
        parameter, version = ("?", "NULL") if self._is_sqlite else ("%s", _VERSION)
        self._by_folded_name, self._by_identity = (
            _STATEMENT.format(
                last_column=version, asked="", user=user.format(parameter), token_hash=parameter
            )
            for user in (_BY_FOLDED_NAME, _BY_IDENTITY)
        )
        self._driver_error = self._engine.dialect.loaded_dbapi.Error
        self._kept_rows: dict[tuple[str, tuple[str, str]], Any] = {}

    def find(self, username: str, token_hash: str = "") -> LookupResult:
        name = _folded(username)
        result = self._find(self._by_folded_name, (name, token_hash))
        if result.subject is None and name and (visible := identity(username)):
            return self._find(self._by_identity, (visible, token_hash))
        return result

    def find_all(self, asked: Sequence[tuple[str, str]]) -> list[LookupResult]:
        """`find` for each user name and token hash. On PostgreSQL they share round trips."""
        if self._is_sqlite or len(asked) < 2:
            return [self.find(*each) for each in asked]
        results = []
        for start in range(0, len(asked), MOST_PER_STATEMENT):
            part = asked[start : start + MOST_PER_STATEMENT]
            parameters = [value for name, token in part for value in (_folded(name), token)]
            rows = self._on_bare_connection(_statement_for(len(part)), parameters)
            network = cached_network(self.app, rows[0][0]) if rows else None
            found = {row[-1]: _result(network, row) for row in rows if network and row[1]}
            results += [found.get(place) or self.find(*each) for place, each in enumerate(part)]
        return results

    def forget(self) -> None:
        """Call this after a write that is not a change, such as that of a token's last use."""
        self._kept_rows.clear()

    def _find(self, statement: str, parameters: tuple[str, str]) -> LookupResult:
        row = self._current_row(statement, parameters)
        network = row and cached_network(self.app, row[0])
        if not network:
            with self.app.app_context():
                row = db.session.connection().exec_driver_sql(statement, parameters).one()
                network = current_network(row[0])
        return _result(network, row)

    def _current_row(self, statement: str, parameters: tuple[str, str]) -> Any:
        if kept := self._kept_rows.get((statement, parameters)):
            versions = self._on_bare_connection(_READ_VERSION, ())
            if not versions:
                return None
            if versions[0][0] == kept[-1]:
                return kept
            self.forget()
        [row] = self._on_bare_connection(statement, parameters) or [None]
        # Not for an unknown user, whose name may be of any length.
        if row and row[-1] and row[1]:
            if len(self._kept_rows) >= MOST_KEPT_ROWS:
                self.forget()
            self._kept_rows[statement, parameters] = row
        return row

    def _on_bare_connection(self, statement: str, parameters: Sequence[str]) -> Any:
        """The rows, or none on an error. The ordinary session then recovers or reports it."""
        local = self._local
        try:
            if getattr(local, "process", None) != os.getpid():
                local.bare = _ThreadConnection(self._engine)
                local.process = os.getpid()
            return local.bare.rows(statement, parameters)
        except (self._driver_error, sa.exc.SQLAlchemyError):
            local.process = None
            return []


def _folded(username: str) -> str:
    return fold(username) if is_storable(username) else ""


@cache
def _statement_for(users: int) -> str:
    """For several users on PostgreSQL. A row ends in the place of its parameters."""
    values = ", ".join(f"({place}, %s, %s)" for place in range(users))
    return _STATEMENT.format(
        last_column="asked.place",
        asked=f"CROSS JOIN (VALUES {values}) asked (place, name, token_hash)",  # not a message
        user=_BY_FOLDED_NAME.format("asked.name"),
        token_hash="asked.token_hash",
    )


def _result(network: Network, row: Any) -> LookupResult:
    _, user_id, status, signature, token_id, token_user_id, expires, last_used, _ = row
    subject = Subject(user_id, status, cohort_from(signature)) if user_id else None
    token = Token(token_id, token_user_id, expires, last_used) if token_id else None
    return LookupResult(network, subject, token)


class _ThreadConnection:
    """A thread's own connection, outside the pool, closed when the thread ends."""

    connection: Any = None

    def __init__(self, engine: sa.Engine) -> None:
        pooled = engine.raw_connection()
        self.connection = pooled.driver_connection
        self.process = os.getpid()
        pooled.detach()
        self._pooled = pooled
        self._is_sqlite = engine.name == "sqlite"
        self._readers: dict[str, Any] = {}
        if not self._is_sqlite:
            self.connection.rollback()
            self.connection.autocommit = True

    def rows(self, statement: str, parameters: Sequence[str]) -> Any:
        if self._is_sqlite:
            return self.connection.execute(statement, parameters).fetchall()
        if statement not in self._readers:
            self._readers[statement] = self.connection.row_reader(statement)
        return self._readers[statement](parameters)

    def __del__(self) -> None:
        # A forked child must not close the connection that its parent still uses.
        if self.connection and self.process == os.getpid():
            self.connection.close()
