"""The hot path of decisions: one statement on a bare connection gives a user and the stamp.

One statement sees one moment, so it needs no transaction. Whenever its stamp is not that of
the cached snapshot, the same statement is run again in one, along with loading the snapshot.
"""

import os
import threading
from typing import Any, NamedTuple

import sqlalchemy as sa
from flask import Flask

from webapp.catalog.entities import Cohort
from webapp.models import db
from webapp.network.cohorts import cohort_from
from webapp.network.snapshot import cached_network, current_network
from webapp.resolver import Network
from webapp.text.names import fold, identity, is_storable

_STATEMENT = """
SELECT n.stamp, u.id, u.status, c.signature, t.id, t.user_id, t.expires, t.last_used
FROM network n
LEFT JOIN users u ON {user}
LEFT JOIN cohorts c ON c.id = u.cohort_id
LEFT JOIN api_tokens t ON t.token_hash = {parameter} AND t.revoked_at IS NULL
"""
_BY_FOLDED_NAME = "u.folded_username = {0}"
# As in `user_by_name`, for a name that nobody has exactly.
_BY_IDENTITY = """u.id = (
    SELECT min(id) FROM users WHERE username_identity = {0}
    GROUP BY username_identity HAVING count(*) = 1
)"""


class Subject(NamedTuple):
    id: int
    status: str
    cohort: Cohort


class Token(NamedTuple):
    id: int
    user_id: int | None
    expires: int | None
    last_used: int | None


class Found(NamedTuple):
    network: Network
    subject: Subject | None
    token: Token | None


class QuickReader:
    def __init__(self, app: Flask) -> None:
        self.app, self._local = app, threading.local()
        with app.app_context():
            self._engine = db.engine
        parameter = "?" if self._engine.name == "sqlite" else "%s"
        self._by_folded_name, self._by_identity = (
            _STATEMENT.format(user=condition.format(parameter), parameter=parameter)
            for condition in (_BY_FOLDED_NAME, _BY_IDENTITY)
        )
        self._failure = self._engine.dialect.loaded_dbapi.Error

    def find(self, username: str, token_hash: str = "") -> Found:
        name = fold(username) if is_storable(username) else ""
        found = self._find(self._by_folded_name, (name, token_hash))
        if found.subject is None and name and (visible := identity(username)):
            return self._find(self._by_identity, (visible, token_hash))
        return found

    def _find(self, statement: str, parameters: tuple[str, str]) -> Found:
        row = self._on_bare_connection(statement, parameters)
        network = row and cached_network(self.app, row[0])
        if not network:
            with self.app.app_context():
                row = db.session.connection().exec_driver_sql(statement, parameters).one()
                network = current_network(row[0])
        subject = Subject(row[1], row[2], cohort_from(row[3])) if row[1] else None
        return Found(network, subject, Token(*row[4:]) if row[4] else None)

    def _on_bare_connection(self, statement: str, parameters: tuple[str, str]) -> Any:
        """None if that fails. The ordinary path then recovers, or reports the failure."""
        local = self._local
        try:
            if getattr(local, "process", None) != os.getpid():
                local.held, local.process = _Held(self._engine), os.getpid()
            held = local.held
            if held.is_pooled:
                return held.connection.fetch_pooled(statement, parameters)
            return held.connection.execute(statement, parameters).fetchall()[0]
        except (self._failure, sa.exc.SQLAlchemyError):
            local.process = None
            return None


class _Held:
    """A thread's own connection, outside the pool, closed when the thread ends."""

    connection: Any = None

    def __init__(self, engine: sa.Engine) -> None:
        pooled = engine.raw_connection()
        self.connection, self.process = pooled.driver_connection, os.getpid()
        pooled.detach()
        self._pooled = pooled
        self.is_pooled = getattr(self.connection, "is_pooled", False)
        if engine.name != "sqlite":
            self.connection.rollback()
            self.connection.autocommit = True

    def __del__(self) -> None:
        # After a fork, it is still the parent's to use.
        if self.connection and self.process == os.getpid():
            self.connection.close()
