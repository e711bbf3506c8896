"""Tables for money. Amounts are integers of the currency's smallest unit."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from webapp.models.database import Base, deferred_foreign_key
from webapp.models.users import user_key

# The owner id of system accounts. It is not NULL, which a unique constraint does not compare.
SYSTEM = 0
# The prefix of the idempotency key of a transfer that pays an order.
ORDER_KEY_PREFIX = "order "


class AccountRow(Base):
    """An account's balance and limits. The row is created by the first transfer or limit."""

    __tablename__ = "accounts"
    __table_args__ = (
        sa.UniqueConstraint("owner_id", "type_id"),
        sa.CheckConstraint("reserved >= 0", name="ck_accounts_reserved"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    owner_id: Mapped[int]
    type_id: Mapped[int] = mapped_column(deferred_foreign_key("items.id"), index=True)
    balance: Mapped[int] = mapped_column(default=0)
    reserved: Mapped[int] = mapped_column(default=0)
    # Personal limits as decimal text, by the key of the setting that each overrides.
    limits: Mapped[dict[str, Any] | None]


class TransferRow(Base):
    """Both entries of a double entry in one row, so that they cannot disagree. Never edited."""

    __tablename__ = "transfers"
    __table_args__ = (
        sa.Index(None, "from_id", "at"),
        sa.CheckConstraint("amount > 0 AND from_id <> to_id", name="ck_transfers_moves_money"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    type_id: Mapped[int] = mapped_column(deferred_foreign_key("items.id"), index=True)
    from_id: Mapped[int] = mapped_column(deferred_foreign_key("accounts.id"))
    to_id: Mapped[int] = mapped_column(deferred_foreign_key("accounts.id"), index=True)
    amount: Mapped[int]
    # `payment`, `initial_credit` or `disposal`.
    cause: Mapped[str]
    description: Mapped[str]
    actor_id: Mapped[int | None]
    # For a payment, the limits that applied when it was made, so that it can be checked later.
    limits: Mapped[list[Any] | None]
    # The idempotency key, by which a retry is recognised as the same payment.
    key: Mapped[str | None] = mapped_column(unique=True)


class FirstOwnershipRow(Base):
    """Records that an active user has owned an account type, so initial credit is paid once."""

    __tablename__ = "first_ownerships"

    user_id: Mapped[int] = user_key(primary_key=True)
    type_id: Mapped[int] = mapped_column(
        deferred_foreign_key("items.id", cascade=True), primary_key=True
    )
    change_id: Mapped[int] = mapped_column(index=True)
    credit: Mapped[int]
    transfer_type_id: Mapped[int | None]


class AccountChoiceRow(Base):
    """Whether an owner chose to hide an account."""

    __tablename__ = "account_choices"

    user_id: Mapped[int] = user_key(primary_key=True)
    type_id: Mapped[int] = mapped_column(
        deferred_foreign_key("items.id", cascade=True), primary_key=True
    )
    hidden: Mapped[bool]
