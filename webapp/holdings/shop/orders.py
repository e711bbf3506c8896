"""Orders as a holding: who sees them, their form, and the actions on each."""

import re
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.holdings.fields import (
    Control,
    FieldOption,
    HoldingField,
    SubmittedValues,
)
from webapp.holdings.holding_type import (
    Cell,
    HoldingType,
    amount_cell,
    amount_to_json,
    store_holding,
)
from webapp.holdings.permissions import (
    has_right_over,
    is_owner_or_manager,
    require_owner_or_manager,
)
from webapp.holdings.shop.checkout import (
    CART,
    PENDING,
    cancel_orders,
    complete_order,
    delivery_charge,
    lock_article,
    place_order,
    select_on_sale,
)
from webapp.holdings.wording import Action, AddingMessages, HoldingMessages
from webapp.ledger.accounts import rights_of
from webapp.ledger.money import MAX_UNITS, Currency
from webapp.ledger.transaction import Denied
from webapp.models import AdRow, DeliveryMethodRow, OrderRow, db, is_in
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import gettext
from webapp.text.quantities import read_integer
from webapp.text.reading import Invalid, read_bool, read_scalar
from webapp.users.records import User, usernames

_MAX_SUGGESTIONS = 150


_MESSAGES = HoldingMessages(
    title=gettext("Orders"),
    empty=gettext("There are no orders yet."),
    not_open=gettext("None of your products opens these orders to you."),
    not_found=gettext("There is no such order."),
    total=ngettext_noop("{count} order", "{count} orders"),
    more_than=ngettext_noop("More than {count} order", "More than {count} orders"),
    name=gettext_noop("order {number}"),
    done={
        Action.PLACE: gettext_noop("The order {number} is placed."),
        Action.DISCARD: gettext_noop("The order {number} is discarded."),
        Action.COMPLETE: gettext_noop("The order {number} is completed and paid."),
        Action.CANCEL: gettext_noop("The order {number} is cancelled."),
    },
    not_possible={
        "cart": gettext_noop("You cannot {action} this order, which is in the cart."),
        "pending": gettext_noop("You cannot {action} this order, which is pending."),
        "completed": gettext_noop("You cannot {action} this order, which is completed."),
        "cancelled": gettext_noop("You cannot {action} this order, which is cancelled."),
    },
    adding=AddingMessages(
        heading=gettext("New order"),
        added=gettext_noop("The order {number} is added."),
        gone=gettext_noop("That key added the order {number}, which is gone."),
    ),
)


class Orders(HoldingType[OrderRow]):
    slug = "orders"
    model = OrderRow
    messages = _MESSAGES
    manager_keys = ("user_webshop_purchases", "user_webshop_sales")

    def visible_condition(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        bought = OrderRow.buyer_id == owner.id
        sold = (OrderRow.seller_id == owner.id) & (OrderRow.status != CART)
        if owner.id == actor.id:
            # A user who has lost the shop can still cancel an order and free its money.
            is_open = actor.has("view_webshop") or actor.has("enable_webshop")
            is_waiting = (
                sa.select(OrderRow.id).where(bought | sold, OrderRow.status == PENDING).limit(1)
            )
            return bought | sold if is_open or db.session.scalar(is_waiting) else None
        conditions = [
            side
            for side, key in zip((bought, sold), self.manager_keys, strict=True)
            if has_right_over(actor, owner, key)
        ]
        return sa.or_(*conditions) if conditions else None

    def form_fields(self, actor: Actor, owner: User) -> list[HoldingField]:
        if not (_acts_for(actor, owner) and rights_of(owner, actor).value("view_webshop")):
            return []
        articles = db.session.scalars(
            select_on_sale(actor, owner).order_by(AdRow.id.desc()).limit(_MAX_SUGGESTIONS)
        ).all()
        of_sellers = is_in(DeliveryMethodRow.user_id, {article.user_id for article in articles})
        methods = db.session.scalars(
            sa.select(DeliveryMethodRow)
            .where(of_sellers)
            .filter_by(status="active")
            .limit(_MAX_SUGGESTIONS)
        ).all()
        sellers = usernames(article.user_id for article in articles)

        def suggestion(row: Any, name: str) -> FieldOption:
            price = Currency.of(row.currency_id, actor.network).format_amount(row.price)
            label = gettext("{price}, from {seller}", price=price, seller=sellers[row.user_id])
            return FieldOption(f"{row.id}: {name}", label)

        return [
            HoldingField(
                "article",
                gettext("Article"),
                gettext("Choose one, or type its number."),
                Control.SUGGEST,
                required=True,
                options=[suggestion(article, article.title) for article in articles],
            ),
            HoldingField("quantity", gettext("Quantity"), gettext("Left blank, one.")),
            HoldingField(
                "delivery_method",
                gettext("Delivery method"),
                gettext("One of the seller's, if any."),
                Control.SUGGEST,
                options=[suggestion(method, method.name) for method in methods],
            ),
            HoldingField(
                "place",
                gettext("Place the order now"),
                gettext("Otherwise it waits in the shopping cart."),
                Control.SWITCH,
            ),
        ]

    def create(self, actor: Actor, owner: User, values: SubmittedValues) -> OrderRow:
        require_owner_or_manager(actor, owner, "user_webshop")
        article = lock_article(actor, owner, values.read_required("article", _read_leading_id))
        quantity = values.read_optional("quantity", read_integer)
        if quantity == 0:
            raise Denied("invalid", gettext("Order at least one."), "quantity")
        method_id = values.read_optional("delivery_method", _read_leading_id)
        amount = (article.price or 0) * (quantity or 1) + delivery_charge(method_id, article)
        if amount > MAX_UNITS:
            raise Denied("invalid", gettext("That is more than an order can record."), "quantity")
        order = OrderRow(
            buyer_id=owner.id,
            seller_id=article.user_id,
            ad_id=article.id,
            quantity=quantity or 1,
            delivery_method_id=method_id,
            amount=amount,
            currency_id=article.currency_id,
            status=CART,
        )
        if values.read_optional("place", read_bool):
            place_order(actor, store_holding(order))
        return order

    def allowed_actions(self, actor: Actor, owner: User, row: OrderRow) -> list[Action]:
        if not _acts_for(actor, owner):
            return []
        if row.status == CART:
            may_buy = rights_of(owner, actor).value("view_webshop")
            return [Action.PLACE, Action.DISCARD] if may_buy else [Action.DISCARD]
        if row.status != PENDING:
            return []
        return [Action.COMPLETE, Action.CANCEL] if row.seller_id == owner.id else [Action.CANCEL]

    def apply_action(self, action: Action, actor: Actor, row: OrderRow) -> None:
        if action == Action.DISCARD:
            db.session.delete(row)
        elif action == Action.CANCEL:
            cancel_orders([row], actor.network, is_unassigning=False)
        elif action == Action.PLACE:
            place_order(actor, row)
        else:
            complete_order(actor, row)

    def to_json(self, rows: Sequence[OrderRow], actor: Actor) -> list[dict[str, Any]]:
        names = _party_names(rows)
        return [
            {
                "id": row.id,
                "status": row.status,
                "buyer": names[row.buyer_id],
                "seller": names[row.seller_id],
                "article": row.ad_id,
                "quantity": row.quantity,
                "delivery_method": row.delivery_method_id,
                **amount_to_json("amount", row.amount, row.currency_id, actor.network),
                "transfer": row.transfer_id,
            }
            for row in rows
        ]

    def table_cells(self, rows: Sequence[OrderRow], actor: Actor) -> list[list[Cell]]:
        names = _party_names(rows)
        query = sa.select(AdRow.id, AdRow.title).where(is_in(AdRow.id, {row.ad_id for row in rows}))
        titles = {ad.id: ad.title for ad in db.session.execute(query)}
        return [
            [
                Cell(
                    gettext("Article"),
                    gettext("{quantity} × {title}", quantity=row.quantity, title=titles[row.ad_id]),
                ),
                amount_cell(gettext("Amount"), row.amount, row.currency_id, actor.network),
                Cell(gettext("Buyer"), names[row.buyer_id]),
                Cell(gettext("Seller"), names[row.seller_id]),
            ]
            for row in rows
        ]


def _party_names(rows: Sequence[OrderRow]) -> dict[int, str]:
    return usernames(user_id for row in rows for user_id in (row.buyer_id, row.seller_id))


def _acts_for(actor: Actor, owner: User) -> bool:
    return is_owner_or_manager(actor, owner, "user_webshop")


def _read_leading_id(raw: Any) -> int:
    if number := re.match(r"#?([0-9]{1,18})(:|$)", read_scalar(raw)):
        return int(number[1])
    raise Invalid(gettext("Choose from the list, or type a number."))
