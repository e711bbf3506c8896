"""Recognising a double click, or a retry, of a request that adds a record."""

import hashlib
import json

from webapp.access.actor import Actor
from webapp.ledger.transaction import Denied, read_input
from webapp.models import ReceiptRow, db
from webapp.models.database import lock_named
from webapp.text.reading import read_line


class Receipt:
    def __init__(self, actor: Actor, key: str, *request: object) -> None:
        key = read_input("key", read_line, key)
        self._key, self._digest = _digest(actor.id, key), _digest(key, *request)

    def earlier(self) -> int | None:
        """Waits for a simultaneous attempt, and then finds its record's number."""
        lock_named(f"receipt {self._key}")
        kept = db.session.get(ReceiptRow, self._key)
        if kept and kept.digest != self._digest:
            raise Denied("key_reused", "That key was used for another record. Use a new one.")
        return kept.number if kept else None

    def keep(self, number: int) -> None:
        db.session.add(ReceiptRow(key=self._key, digest=self._digest, number=number))


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
