"""Slowing down guessing, across workers, without letting a stranger lock anyone out.

Attempts count for a quarter of an hour, and refused ones do not count, so every lock lapses.
A browser that has logged in under a name before has an allowance of its own, which nobody
else can use up. Unknown names are throttled exactly like known ones.
"""

import hmac
import math
from collections.abc import Sequence
from datetime import timedelta

import sqlalchemy as sa
from flask import current_app

from webapp.models import AttemptRow, db, is_in, now, write_transaction
from webapp.models.bulk import delete_where, insert_rows
from webapp.models.database import lock_named
from webapp.network.snapshot import current_network
from webapp.notifications.administrators import notify_administrators_hourly
from webapp.notifications.choices import type_for
from webapp.notifications.codes import NoticeCode
from webapp.text.messages import ngettext
from webapp.text.names import fold

WINDOW = timedelta(minutes=15)
PER_NAME_AND_CLIENT = 5
PER_NAME = 25
PER_ADDRESS = 100


class Throttled(Exception):
    def __init__(self, wait: timedelta) -> None:
        self.seconds = max(1, math.ceil(wait.total_seconds()))
        minutes = math.ceil(self.seconds / 60)
        super().__init__(
            ngettext(
                "Too many failed attempts. Try again in {count} minute.",
                "Too many failed attempts. Try again in {count} minutes.",
                minutes,
            )
        )


def name_hash(username: str) -> str:
    return _keyed_digest(fold(username))


def count_attempt(username: str, address: str, device: str | None) -> bool:
    """Counts an attempt before it is judged, so that parallel guesses cannot slip past.

    Returns whether it is the last one allowed for this name.
    """
    name = name_hash(username)
    at = now()
    limits = _limits(name, address, device)
    with write_transaction():
        lock_named(f"login {name}")  # not a message
        delete_where(AttemptRow, (AttemptRow.name_hash == name) & (AttemptRow.at <= at - WINDOW))
        query = sa.select(AttemptRow.bucket, sa.func.count(), sa.func.min(AttemptRow.at))
        recent = query.where(AttemptRow.bucket.in_(limits), AttemptRow.at > at - WINDOW)
        counts = db.session.execute(recent.group_by(AttemptRow.bucket)).all()
        if oldest := [first for bucket, number, first in counts if number >= limits[bucket]]:
            raise Throttled(max(oldest) + WINDOW - at)
        insert_rows(
            AttemptRow, [{"bucket": bucket, "name_hash": name, "at": at} for bucket in limits]
        )
        used_up = [bucket for bucket, number, _ in counts if number + 1 == limits[bucket]]
        if any(not bucket.startswith(name) for bucket in used_up):
            _report_blocked_address()
    return any(bucket.startswith(name) for bucket in used_up)


def count_success(username: str, address: str, device: str | None) -> None:
    name = name_hash(username)
    is_from_client = (AttemptRow.name_hash == name) & AttemptRow.bucket.in_(
        _limits(name, address, device)
    )
    delete_where(AttemptRow, is_from_client | (AttemptRow.at <= now() - 2 * WINDOW))


def forgive(usernames: Sequence[str]) -> int:
    return delete_where(AttemptRow, is_in(AttemptRow.name_hash, map(name_hash, usernames)))


def _report_blocked_address() -> None:
    network = current_network()
    if alert := network.find("system_alert_types", "max_incorrect_login_attempts"):
        notice_type = type_for("system_alert", alert)
        notify_administrators_hourly(network, notice_type, NoticeCode.ADDRESS_BLOCKED())


def _limits(name: str, address: str, device: str | None) -> dict[str, int]:
    """The buckets that an attempt counts against, each with its limit."""
    if device:
        return {f"{name} device {device}": PER_NAME_AND_CLIENT}  # not a message
    # An address is personal data, and these rows can outlive the purge of their user.
    address_hash = _keyed_digest(address)
    return {  # not a message
        f"{name} at {address_hash}": PER_NAME_AND_CLIENT,
        name: PER_NAME,
        f"at {address_hash}": PER_ADDRESS,
    }


def _keyed_digest(text: str) -> str:
    key = str(current_app.secret_key).encode()
    return hmac.new(key, text.encode(errors="replace"), "sha256").hexdigest()[:32]
