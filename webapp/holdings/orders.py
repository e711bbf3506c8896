"""Orders: a shopping cart, then pending with money and stock set aside, then done or cancelled."""

import re
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.kinds import ALL_GROUPS
from webapp.holdings.ads import ARTICLE, PUBLISHED, is_running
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
from webapp.holdings.marketplace import is_in_visible_currency
from webapp.holdings.permissions import (
    has_right_over,
    is_owner_or_manager,
    require_owner_grants,
    require_owner_or_manager,
)
from webapp.holdings.wording import Action, AddingMessages, HoldingMessages
from webapp.ledger import payments
from webapp.ledger.accounts import Account, accounts_open_to, owned_types, rights_of
from webapp.ledger.limit_checks import OverLimit
from webapp.ledger.money import MAX_UNITS, Currency
from webapp.ledger.payment_request import Payment
from webapp.ledger.payment_rights import granted_types, is_usable, pays_others
from webapp.ledger.transaction import Denied
from webapp.ledger.transfer_keys import order_key
from webapp.ledger.transfers import reserve
from webapp.models import AccountRow, AdRow, DeliveryMethodRow, OrderRow, UserRow, db, is_in, now
from webapp.models.bulk import add_to_rows, update_where
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import gettext, sentences
from webapp.text.quantities import read_integer
from webapp.text.reading import Invalid, read_bool, read_scalar
from webapp.users.records import ACTIVE, User, usernames, users_by_id

CART = "cart"
PENDING = "pending"
COMPLETED = "completed"
CANCELLED = "cancelled"
_PLACED_FOR_BUYER = payments.PayerNotice(
    NoticeCode.ORDERED_BY_MANAGER, NoticeCode.ORDERED_BY_SYSTEM, "order_pending_buyer"
)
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
            _select_on_sale(actor, owner).order_by(AdRow.id.desc()).limit(_MAX_SUGGESTIONS)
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
        article = _lock_article(actor, owner, values.read_required("article", _read_leading_id))
        quantity = values.read_optional("quantity", read_integer)
        if quantity == 0:
            raise Denied("invalid", gettext("Order at least one."), "quantity")
        method_id = values.read_optional("delivery_method", _read_leading_id)
        amount = (article.price or 0) * (quantity or 1) + _delivery_charge(method_id, article)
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
            _place(actor, store_holding(order))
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
            _place(actor, row)
        else:
            _complete(actor, row)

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


def cancel_orders(orders: Sequence[Any], network: Network, *, is_unassigning: bool) -> None:
    """Gives back the money and the stock of pending orders, and notifies both sides."""
    add_to_rows(AdRow, "stock", [({"id": order.ad_id}, order.quantity) for order in orders])
    releases = []
    for order in orders:
        account_type_id = network.item(order.transfer_type_id).fields["from"]
        releases.append(({"owner_id": order.buyer_id, "type_id": account_type_id}, -order.amount))
    add_to_rows(AccountRow, "reserved", releases)
    update_where(OrderRow, is_in(OrderRow.id, (order.id for order in orders)), status=CANCELLED)
    advice = NoticeCode.CONTACT_ADMINISTRATOR() if is_unassigning else ""
    notices = []
    for order in orders:
        subject = NoticeCode.ORDER_CANCELLED(number=str(order.id))
        notices.append(Notice(order.buyer_id, "order_canceled_buyer", subject, details=advice))
        notices.append(Notice(order.seller_id, "order_canceled_seller", subject, details=advice))
    send([notice._replace(is_mandatory=is_unassigning) for notice in notices], network)
    publish(_event("order.cancelled", order) for order in orders)


def _place(actor: Actor, order: OrderRow) -> None:
    users = users_by_id([order.buyer_id, order.seller_id])
    buyer, seller = users[order.buyer_id], users[order.seller_id]
    article = _lock_article(actor, buyer, order.ad_id)
    _delivery_charge(order.delivery_method_id, article)
    if (article.stock or 0) < order.quantity:
        raise Denied(
            "out_of_stock",
            gettext("The stock is down to {stock}.", stock=article.stock or 0),
            "quantity",
        )
    network = actor.network
    types = [
        transfer_type
        for transfer_type in granted_types(actor, buyer)
        if Currency.of(transfer_type.id, network).item.id == order.currency_id
        and transfer_type.fields["to"] in owned_types(seller, network)
        and pays_others(actor, buyer, transfer_type)
    ]
    if not types:
        raise Denied(
            "not_granted",
            gettext(
                "None of your products allows a payment from {buyer} to {seller} in that currency.",
                buyer=buyer.username,
                seller=seller.username,
            ),
        )
    # If none is usable, authorizing the first one says why.
    transfer_type = next((item for item in types if is_usable(actor, buyer, item)), types[0])
    payment = Payment(transfer_type, buyer, seller, order.amount)
    payments.authorize(actor, payment)
    source, _ = payments.lock_within_limits(actor, payment)
    reserve(source.id, order.amount)
    article.stock = (article.stock or 0) - order.quantity
    order.status = PENDING
    order.transfer_type_id = payment.type.id
    order.via = actor.via[0]
    # Period limits count an order from when it left the cart.
    order.created_at = now()
    payments.notify_payer(actor, payment, _PLACED_FOR_BUYER, number=str(order.id))
    subject = NoticeCode.ORDER_PLACED(user=ABOUT_USER, number=str(order.id))
    notices = [Notice(seller.id, "order_created", subject, buyer.id)]
    if not article.stock:
        sold_out = NoticeCode.ARTICLE_SOLD_OUT(number=str(article.id))
        notices.append(Notice(seller.id, "article_out_of_stock", sold_out))
    send(notices, network)
    publish([_event("order.placed", order)])


def _complete(actor: Actor, order: OrderRow) -> None:
    """Pays a pending order. The buyer has agreed already, but the limits are checked again."""
    network = actor.network
    users = users_by_id([order.buyer_id, order.seller_id])
    buyer = users[order.buyer_id]
    payment = Payment(
        network.item(order.transfer_type_id or 0),
        buyer,
        users[order.seller_id],
        order.amount,
        gettext("Order {number}", number=str(order.id)),
    )
    as_placed = Actor.by_channel(network, actor.user, order.via or "")
    # Set first, so that the order is not counted as pending beside its own payment.
    order.status = COMPLETED
    try:
        source = _lock_for_completion(as_placed, order, payment)
    except Denied as denied:
        is_buyers_limit = isinstance(denied, OverLimit) and denied.owner_id == buyer.id
        open_type_ids = {account.type.id for account in accounts_open_to(actor, buyer)}
        explanation = denied.message
        if is_buyers_limit and payment.type.fields["from"] not in open_type_ids:
            explanation = gettext(
                "It is over one of the buyer's limits. Try again later, or cancel it."
            )
        message = sentences(gettext("The order cannot be paid now."), explanation)
        raise Denied(denied.reason, message) from None
    reserve(source.id, -order.amount)
    order.transfer_id = payments.book_payment(
        as_placed, payment._replace(ordered_at=order.created_at), order_key(order.id)
    )
    subject = NoticeCode.ORDER_COMPLETED(number=str(order.id))
    notices = [
        Notice(buyer.id, "order_realized_buyer", subject),
        Notice(order.seller_id, "order_realized_seller", subject),
    ]
    send(notices, network)
    publish([_event("order.completed", order)])


def _lock_for_completion(actor: Actor, order: OrderRow, payment: Payment) -> Account:
    """Locks the accounts. If the order's own period has no room, it counts in the current one."""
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
    return is_owner_or_manager(actor, owner, "user_webshop")


def _select_on_sale(actor: Actor, buyer: User) -> sa.Select[AdRow]:
    rights = rights_of(buyer, actor)
    groups = rights.value("accessible_groups")
    is_accessible = sa.true() if ALL_GROUPS in groups else is_in(UserRow.group_id, groups)
    seller = sa.exists().where(UserRow.id == AdRow.user_id, UserRow.status == ACTIVE, is_accessible)
    return sa.select(AdRow).where(
        AdRow.kind == ARTICLE,
        is_running(PUBLISHED),
        AdRow.user_id != buyer.id,
        seller,
        is_in_visible_currency(rights, actor),
    )


def _lock_article(actor: Actor, buyer: User, number: int) -> AdRow:
    require_owner_grants(actor, buyer, "view_webshop")
    query = _select_on_sale(actor, buyer).where(AdRow.id == number).with_for_update(of=AdRow)
    if article := db.session.scalar(query.execution_options(populate_existing=True)):
        seller = users_by_id([article.user_id])[article.user_id]
        if rights_of(seller, actor).value("enable_webshop"):
            return article
    raise Denied(
        "invalid",
        gettext(
            "No article {number} is on sale to {user}.", number=str(number), user=buyer.username
        ),
        "article",
    )


def _delivery_charge(method_id: int | None, article: AdRow) -> int:
    if method_id is None:
        return 0
    query = sa.select(DeliveryMethodRow.price).filter_by(
        id=method_id, user_id=article.user_id, currency_id=article.currency_id, status="active"
    )
    if (price := db.session.scalar(query)) is None:
        raise Denied(
            "invalid",
            gettext("The seller has no such delivery method in that currency."),
            "delivery_method",
        )
    return price


def _read_leading_id(raw: Any) -> int:
    if number := re.match(r"#?([0-9]{1,18})(:|$)", read_scalar(raw)):
        return int(number[1])
    raise Invalid(gettext("Choose from the list, or type a number."))
