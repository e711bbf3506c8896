"""The unique key stored with a payment, which keeps it from being made twice."""

import sqlalchemy as sa

from webapp.models import TransferRow
from webapp.models.ledger import ORDER_KEY_PREFIX

_CHARGEBACK_PREFIX = "chargeback "


def request_key(actor_id: int | None, idempotency_key: str) -> str:
    """Starts with the actor, so that a chosen key cannot equal anyone else's, or an order's."""
    return f"{actor_id}:{idempotency_key}"


def scheduled_payment_key(scheduled_payment_id: int) -> str:
    return f"scheduled {scheduled_payment_id}"  # not a message


def order_key(order_id: int) -> str:
    return f"{ORDER_KEY_PREFIX}{order_id}"


def chargeback_key(payment_id: int) -> str:
    """Keys are unique, so the database itself refuses a second chargeback of one payment."""
    return f"{_CHARGEBACK_PREFIX}{payment_id}"


def charged_back_id(key: str | None) -> int | None:
    """The id of the payment that a chargeback's key names; None for any other key."""
    if key is None or not key.startswith(_CHARGEBACK_PREFIX):
        return None
    number = key.removeprefix(_CHARGEBACK_PREFIX)
    return int(number) if number.isdecimal() else None


def is_order_key(key: str | None) -> bool:
    return key is not None and key.startswith(ORDER_KEY_PREFIX)


def pays_order() -> sa.ColumnElement[bool]:
    """`is_order_key` as a condition on transfers."""
    return sa.func.coalesce(TransferRow.key, "").startswith(ORDER_KEY_PREFIX)
