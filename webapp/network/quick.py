"""The hot path of decisions: one statement on a bare connection gives a user and the stamp.

One statement sees one moment, so it needs no transaction. Whenever its stamp is not that of
the cached snapshot, the same statement is run again in one, along with loading the snapshot.
"""

import os
import threading
from typing import Any, NamedTuple

import sqlalchemy as sa
from flask import Flask

from webapp.catalog.text import fold
from webapp.catalog.things import Cohort
from webapp.models import db
from webapp.network.cohorts import cohort_from
from webapp.network.snapshot import cached_network, current_network
from webapp.resolver import Network

_STATEMENT = """
SELECT n.stamp, u.id, u.status, c.signature, t.id, t.user_id, t.expires, t.last_used
FROM network n
LEFT JOIN users u ON u.folded_username = {0}
LEFT JOIN cohorts c ON c.id = u.cohort_id
LEFT JOIN api_tokens t ON t.token_hash = {0} AND t.revoked_at IS NULL
"""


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
        self._statement = _STATEMENT.format("?" if self._engine.name == "sqlite" else "%s")
        self._failure = self._engine.dialect.loaded_dbapi.Error

    def find(self, username: str, token_hash: str = "") -> Found:
        name = fold(username)
        parameters = (name if name.isprintable() else "", token_hash)
        row = self._on_bare_connection(parameters)
        network = row and cached_network(self.app, row[0])
        if not network:
            with self.app.app_context():
                row = db.session.connection().exec_driver_sql(self._statement, parameters).one()
                network = current_network(row[0])
        subject = Subject(row[1], row[2], cohort_from(row[3])) if row[1] else None
        return Found(network, subject, Token(*row[4:]) if row[4] else None)

    def _on_bare_connection(self, parameters: tuple[str, str]) -> Any:
        """None if that fails. The ordinary path then recovers, or reports the failure."""
        local = self._local
        try:
            if getattr(local, "process", None) != os.getpid():
                local.held, local.process = _Held(self._engine), os.getpid()
            held = local.held
            if held.is_pooled:
                return held.connection.fetch_pooled(self._statement, parameters)
            return held.connection.execute(self._statement, parameters).fetchall()[0]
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
