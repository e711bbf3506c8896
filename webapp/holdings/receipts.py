"""Recognising a double click, or a retry, of a request that adds a holding."""

import hashlib
import json

from webapp.access.actor import Actor
from webapp.ledger.transaction import Denied, read_input
from webapp.models import ReceiptRow, db
from webapp.models.database import lock_named
from webapp.text.messages import gettext
from webapp.text.reading import read_line


class Receipt:
    """Remembers which holding a request added, under the actor's idempotency key."""

    def __init__(self, actor: Actor, key: str, *request: object) -> None:
        key = read_input("key", read_line, key)
        self._key = _digest(actor.id, key)
        self._digest = _digest(key, *request)

    def find_earlier_id(self) -> int | None:
        """The id of the holding that this key added. Waits for a simultaneous attempt to end."""
        lock_named(f"receipt {self._key}")  # not a message
        row = db.session.get(ReceiptRow, self._key)
        if row is None:
            return None
        if row.digest != self._digest:
            raise Denied(
                "key_reused", gettext("That key was used for another record. Use a new one.")
            )
        return row.number

    def store(self, holding_id: int) -> None:
        db.session.add(ReceiptRow(key=self._key, digest=self._digest, number=holding_id))


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
