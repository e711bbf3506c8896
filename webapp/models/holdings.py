"""Tables for holdings: ads, orders, cards and the like."""

from datetime import date, datetime

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from webapp.models.database import Base, Key, deferred_foreign_key
from webapp.models.users import user_key


class HoldingRow(Base):
    __abstract__ = True
    # A deleted shopping cart's number must not be reused.
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)
    status: Mapped[str]
    created_at: Mapped[datetime]


class AdRow(HoldingRow):
    """An advertisement, or a web shop article."""

    __tablename__ = "ads"

    user_id: Mapped[int] = user_key()
    kind: Mapped[str]
    title: Mapped[str]
    description: Mapped[str]
    price: Mapped[int | None]
    currency_id: Mapped[int | None] = mapped_column(deferred_foreign_key("items.id"), index=True)
    # What is left to sell, after pending orders. None for an advertisement.
    stock: Mapped[int | None] = mapped_column(sa.CheckConstraint("stock >= 0", name="ck_ads_stock"))
    expires_at: Mapped[datetime | None]


class AdWordRow(Base):
    """The words of advertisements, so that a search reads an index, not every advertisement."""

    __tablename__ = "ad_words"
    __table_args__ = ({"sqlite_with_rowid": False},)

    word: Mapped[str] = mapped_column(Key, primary_key=True)
    ad_id: Mapped[int] = mapped_column(
        deferred_foreign_key("ads.id", cascade=True), primary_key=True, index=True
    )


class DeliveryMethodRow(HoldingRow):
    __tablename__ = "delivery_methods"

    user_id: Mapped[int] = user_key()
    name: Mapped[str]
    price: Mapped[int]
    currency_id: Mapped[int] = mapped_column(deferred_foreign_key("items.id"), index=True)


class OrderRow(HoldingRow):
    __tablename__ = "orders"

    buyer_id: Mapped[int] = user_key()
    seller_id: Mapped[int] = user_key()
    ad_id: Mapped[int] = mapped_column(deferred_foreign_key("ads.id"), index=True)
    quantity: Mapped[int]
    delivery_method_id: Mapped[int | None] = mapped_column(
        deferred_foreign_key("delivery_methods.id")
    )
    amount: Mapped[int]
    currency_id: Mapped[int] = mapped_column(deferred_foreign_key("items.id"))
    # Chosen when the order is placed, with the channel and method that it was placed by.
    transfer_type_id: Mapped[int | None] = mapped_column(deferred_foreign_key("items.id"))
    via: Mapped[str | None]
    transfer_id: Mapped[int | None] = mapped_column(deferred_foreign_key("transfers.id"))


class CardRow(HoldingRow):
    __tablename__ = "cards"

    user_id: Mapped[int] = user_key()
    # Its token type may be deleted, which cancels the card but keeps the record.
    type_id: Mapped[int]
    number: Mapped[str]
    folded_number: Mapped[str] = mapped_column(index=True)


class CommissionRow(HoldingRow):
    __tablename__ = "commissions"

    broker_id: Mapped[int] = user_key()
    member_id: Mapped[int] = user_key()
    transfer_type_id: Mapped[int] = mapped_column(deferred_foreign_key("items.id"))
    # A percentage, as decimal text.
    rate: Mapped[str]
    starts_on: Mapped[date]
    ends_on: Mapped[date | None]


class ScheduledPaymentRow(HoldingRow):
    __tablename__ = "scheduled_payments"

    # Zero for a system account.
    payer_id: Mapped[int] = mapped_column(index=True)
    payee_id: Mapped[int] = mapped_column(index=True)
    transfer_type_id: Mapped[int] = mapped_column(deferred_foreign_key("items.id"))
    amount: Mapped[int]
    description: Mapped[str]
    due_at: Mapped[datetime] = mapped_column(index=True)
    # It is paid with the rights that this user has then, on this channel and method.
    actor_id: Mapped[int | None]
    via: Mapped[str]
    key: Mapped[str] = mapped_column(unique=True)
    transfer_id: Mapped[int | None] = mapped_column(deferred_foreign_key("transfers.id"))
    failure: Mapped[str | None]


class ReceiptRow(Base):
    """Which record a request added, so that its retry adds no second one."""

    __tablename__ = "receipts"

    # Hashes of the idempotency key and of the whole request, so a purge has nothing to erase.
    key: Mapped[str] = mapped_column(primary_key=True)
    digest: Mapped[str]
    number: Mapped[int]
