"""Orders: a shopping cart, then pending with money and stock set aside, then done or cancelled."""

import re
from collections.abc import Sequence
from types import MappingProxyType
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import MANAGE, Actor
from webapp.catalog.kinds import ALL_GROUPS
from webapp.holdings.ads import ARTICLE, PUBLISHED, is_running
from webapp.holdings.register import (
    Input,
    Register,
    Values,
    may,
    priced,
    require_of_owner,
    require_self_or,
    stored,
)
from webapp.ledger import payments
from webapp.ledger.accounts import Account, open_to, owned_types, rights_of
from webapp.ledger.limits import OverLimit
from webapp.ledger.money import MAX_UNITS, Currency
from webapp.ledger.payments import Payment
from webapp.ledger.transaction import Denied
from webapp.ledger.transfers import reserve
from webapp.models import AccountRow, AdRow, DeliveryMethodRow, OrderRow, UserRow, among, db, now
from webapp.models.bulk import add_to_rows, update_where
from webapp.models.ledger import ORDER_KEY_PREFIX
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.text.quantities import read_integer
from webapp.text.reading import Invalid, read_bool, read_scalar
from webapp.users.records import ACTIVE, User, usernames, users_by_id

CART, PENDING, COMPLETED, CANCELLED = "cart", "pending", "completed", "cancelled"
_MOST_SUGGESTIONS = 150


class Orders(Register[OrderRow]):
    slug, title, noun, model = "orders", "Orders", "order", OrderRow
    manager_keys = ("user_webshop_purchases", "user_webshop_sales")
    columns = MappingProxyType(
        {"article": "Article", "amount": "Amount", "buyer": "Buyer", "seller": "Seller"}
    )

    def visible(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        bought = OrderRow.buyer_id == owner.id
        sold = (OrderRow.seller_id == owner.id) & (OrderRow.status != CART)
        if owner.id == actor.id:
            # Money that is set aside must stay within reach, even once the shop is closed to them.
            is_open = actor.has("view_webshop") or actor.has("enable_webshop")
            is_waiting = (
                sa.select(OrderRow.id).where(bought | sold, OrderRow.status == PENDING).limit(1)
            )
            return bought | sold if is_open or db.session.scalar(is_waiting) else None
        shown = [
            side
            for side, key in zip((bought, sold), self.manager_keys, strict=True)
            if may(actor, owner, key)
        ]
        return sa.or_(*shown) if shown else None

    def inputs(self, actor: Actor, owner: User) -> list[Input]:
        if not (_acts_for(actor, owner) and rights_of(owner, actor).value("view_webshop")):
            return []
        articles = db.session.scalars(
            _on_sale(actor, owner).order_by(AdRow.id.desc()).limit(_MOST_SUGGESTIONS)
        ).all()
        theirs = among(DeliveryMethodRow.user_id, {article.user_id for article in articles})
        methods = db.session.scalars(
            sa.select(DeliveryMethodRow)
            .where(theirs)
            .filter_by(status="active")
            .limit(_MOST_SUGGESTIONS)
        ).all()
        sellers = usernames(article.user_id for article in articles)

        def suggestion(row: Any, name: str) -> tuple[str, str]:
            price = Currency.of(row.currency_id, actor.network).words(row.price)
            return f"{row.id}: {name}", f"{price}, from {sellers[row.user_id]}"

        return [
            Input(
                "article",
                "Article",
                "Choose one, or type its number.",
                True,
                [suggestion(a, a.title) for a in articles],
                "suggest",
            ),
            Input("quantity", "Quantity", "Left blank, one."),
            Input(
                "delivery_method",
                "Delivery method",
                "One of the seller's, if any.",
                False,
                [suggestion(m, m.name) for m in methods],
                "suggest",
            ),
            Input(
                "place",
                "Place the order now",
                "Otherwise it waits in the shopping cart.",
                control="switch",
            ),
        ]

    def create(self, actor: Actor, owner: User, values: Values) -> OrderRow:
        require_self_or(actor, owner, "user_webshop")
        article = _article(actor, owner, values.need("article", _leading_number))
        quantity = values.get("quantity", read_integer)
        if quantity == 0:
            raise Denied("invalid", "Order at least one.", "quantity")
        method_id = values.get("delivery_method", _leading_number)
        amount = (article.price or 0) * (quantity or 1) + _charge(method_id, article)
        if amount > MAX_UNITS:
            raise Denied("invalid", "That is more than an order can record.", "quantity")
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
        if values.get("place", read_bool):
            _place(actor, stored(order))
        return order

    def actions(self, actor: Actor, owner: User, row: OrderRow) -> list[str]:
        if not _acts_for(actor, owner):
            return []
        if row.status == CART:
            may_buy = rights_of(owner, actor).value("view_webshop")
            return ["place", "discard"] if may_buy else ["discard"]
        return ["complete", "cancel"][row.seller_id != owner.id :] if row.status == PENDING else []

    def do(self, action: str, actor: Actor, row: OrderRow) -> None:
        if action == "discard":
            db.session.delete(row)
        elif action == "cancel":
            cancel_orders([row], actor.network, "")
        else:
            (_place if action == "place" else _complete)(actor, row)

    def spell(self, rows: Sequence[OrderRow], actor: Actor) -> list[dict[str, Any]]:
        names = usernames(each for row in rows for each in (row.buyer_id, row.seller_id))
        query = sa.select(AdRow.id, AdRow.title).where(among(AdRow.id, {row.ad_id for row in rows}))
        titles = {ad.id: ad.title for ad in db.session.execute(query)}
        return [
            {
                "id": row.id,
                "status": row.status,
                "buyer": names[row.buyer_id],
                "seller": names[row.seller_id],
                "article": row.ad_id,
                "article_text": f"{row.quantity} × {titles[row.ad_id]}",
                "quantity": row.quantity,
                "delivery_method": row.delivery_method_id,
                **priced("amount", row.amount, row.currency_id, actor),
                "transfer": row.transfer_id,
            }
            for row in rows
        ]


def cancel_orders(orders: Sequence[Any], network: Network, advice: str) -> None:
    """Gives back the money and the stock of pending orders, and tells both sides."""
    add_to_rows(AdRow, "stock", [({"id": order.ad_id}, order.quantity) for order in orders])
    paid_from = (network.item(order.transfer_type_id).fields["from"] for order in orders)
    places = [
        ({"owner_id": o.buyer_id, "type_id": t}, -o.amount)
        for o, t in zip(orders, paid_from, strict=True)
    ]
    add_to_rows(AccountRow, "reserved", places)
    update_where(OrderRow, among(OrderRow.id, (order.id for order in orders)), status=CANCELLED)
    send(
        [
            Notice(
                user_id,
                f"order_canceled_{side}",
                f"The order {order.id} was cancelled.",
                details=advice,
            )
            for order in orders
            for side, user_id in (("buyer", order.buyer_id), ("seller", order.seller_id))
        ]
    )
    publish(_event("order.cancelled", order) for order in orders)


def _place(actor: Actor, order: OrderRow) -> None:
    users = users_by_id([order.buyer_id, order.seller_id])
    buyer, seller = users[order.buyer_id], users[order.seller_id]
    article = _article(actor, buyer, order.ad_id)
    _charge(order.delivery_method_id, article)
    if (article.stock or 0) < order.quantity:
        raise Denied("out_of_stock", f"The stock is down to {article.stock}.", "quantity")
    network = actor.network
    types = [
        each
        for each in payments.usable_types(actor, buyer)
        if Currency.of(each.id, network).item.id == order.currency_id
        and each.fields["to"] in owned_types(seller, network)
        and payments.pays_others(actor, buyer, each)
    ]
    if not types:
        raise Denied(
            "not_granted",
            f"None of your products allows a payment from {buyer.username} to "
            f"{seller.username} in that currency.",
        )
    payment = Payment(types[0], buyer, seller, order.amount)
    payments.authorise(actor, payment)
    source, _ = payments.lock_within_limits(actor, payment)
    reserve(source.id, order.amount)
    article.stock = (article.stock or 0) - order.quantity
    order.status, order.transfer_type_id, order.via = PENDING, payment.type.id, actor.via[0]
    # Period limits count an order from when it left the cart.
    order.created_at = now()
    subject = f"{{user}} placed the order {order.id} for {{amount}} in your name."
    payments.tell_payer(actor, payment, subject, "order_pending_buyer")
    send([Notice(seller.id, "order_created", f"{{user}} placed the order {order.id}.", buyer.id)])
    publish([_event("order.placed", order)])


def _complete(actor: Actor, order: OrderRow) -> None:
    """The buyer agreed when they placed it, but the limits must hold now as well."""
    users, network = users_by_id([order.buyer_id, order.seller_id]), actor.network
    buyer = users[order.buyer_id]
    payment = Payment(
        network.item(order.transfer_type_id or 0),
        buyer,
        users[order.seller_id],
        order.amount,
        f"Order {order.id}",
    )
    as_placed = Actor.by_channel(network, actor.user, order.via or "")
    # Set first, so that the order is not counted as pending beside its own payment.
    order.status = COMPLETED
    try:
        source = _lock_for_completion(as_placed, order, payment)
    except Denied as denied:
        is_private = isinstance(denied, OverLimit) and denied.owner_id == buyer.id
        opened = {account.type.id for account in open_to(actor, buyer)}
        why = (
            "It is over one of the buyer's limits. Try again later, or cancel it."
            if is_private and payment.type.fields["from"] not in opened
            else denied
        )
        raise Denied(denied.reason, f"The order cannot be paid now. {why}") from None
    reserve(source.id, -order.amount)
    order.transfer_id = payments.carry_out(
        as_placed, payment._replace(ordered_at=order.created_at), f"{ORDER_KEY_PREFIX}{order.id}"
    )
    send([Notice(buyer.id, "order_realized_buyer", f"The order {order.id} is completed and paid.")])
    publish([_event("order.completed", order)])


def _lock_for_completion(actor: Actor, order: OrderRow, payment: Payment) -> Account:
    """An order that its own period has no room for, as under a lowered limit, moves to this one."""
    try:
        as_ordered = payment._replace(ordered_at=order.created_at)
        source, _ = payments.lock_within_limits(actor, as_ordered, order.amount)
    except OverLimit:
        source, _ = payments.lock_within_limits(actor, payment, order.amount)
        order.created_at = now()
    return source


def _event(event_type: str, order: Any) -> Event:
    return Event(event_type, {"order": order.id}, order.buyer_id, order.seller_id)


def _acts_for(actor: Actor, owner: User) -> bool:
    return owner.id == actor.id or may(actor, owner, "user_webshop", MANAGE)


def _on_sale(actor: Actor, buyer: User) -> sa.Select[AdRow]:
    groups = rights_of(buyer, actor).value("accessible_groups")
    is_accessible = sa.true() if ALL_GROUPS in groups else among(UserRow.group_id, groups)
    seller = sa.exists().where(UserRow.id == AdRow.user_id, UserRow.status == ACTIVE, is_accessible)
    return sa.select(AdRow).where(
        AdRow.kind == ARTICLE, is_running(PUBLISHED), AdRow.user_id != buyer.id, seller
    )


def _article(actor: Actor, buyer: User, number: int) -> AdRow:
    require_of_owner(actor, buyer, "view_webshop")
    query = _on_sale(actor, buyer).where(AdRow.id == number).with_for_update(of=AdRow)
    if article := db.session.scalar(query.execution_options(populate_existing=True)):
        seller = users_by_id([article.user_id])[article.user_id]
        if rights_of(seller, actor).value("enable_webshop"):
            return article
    raise Denied("invalid", f"No article {number} is on sale to {buyer.username}.", "article")


def _charge(method_id: int | None, article: AdRow) -> int:
    if method_id is None:
        return 0
    query = sa.select(DeliveryMethodRow.price).filter_by(
        id=method_id, user_id=article.user_id, currency_id=article.currency_id, status="active"
    )
    if (price := db.session.scalar(query)) is None:
        raise Denied(
            "invalid", "The seller has no such delivery method in that currency.", "delivery_method"
        )
    return price


def _leading_number(raw: Any) -> int:
    if number := re.match(r"#?([0-9]{1,18})(:|$)", read_scalar(raw)):
        return int(number[1])
    raise Invalid("Choose from the list, or type a number.")
