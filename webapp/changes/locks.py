"""The two locks of a change. Take them in this order, within a write transaction."""

import sqlalchemy as sa

from webapp.metrics.recorder import timed_lock_wait
from webapp.models import NetworkRow, db
from webapp.models.bulk import update_where
from webapp.models.database import is_sqlite, lock_named

_STATE = sa.select(NetworkRow.revision, NetworkRow.stamp, NetworkRow.last_id)
NetworkState = sa.Row[int, str, int]


def network_state() -> NetworkState:
    return db.session.execute(_STATE).one()


def lock_out_changes() -> NetworkState:
    """Changes that wait for this lock do not hold up payments."""
    lock_named("changes")
    return db.session.execute(_STATE.with_for_update()).one()


def lock_out_changes_now() -> NetworkState:
    """The same, in a transaction that `locks_later`."""
    if is_sqlite():
        with timed_lock_wait("database"):
            update_where(NetworkRow, sa.true(), revision=NetworkRow.revision)
    return lock_out_changes()


def lock_out_payments() -> None:
    """Waits for the payments under way, and keeps new ones out."""
    lock_named("network")
