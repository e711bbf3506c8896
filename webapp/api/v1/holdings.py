"""Advertisements, delivery methods, orders, cards, commissions and scheduled payments."""

from typing import Any, Literal, NamedTuple

from flask import request
from pydantic import BaseModel, Field, StrictBool, StrictInt

from webapp.access.actor import Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1.cursors import page_to_json, read_id_cursor
from webapp.api.v1.schemas import Amount, Page, Paging, Rehearsal, Strict
from webapp.api.v1.users import load_user
from webapp.holdings.all_types import HOLDING_TYPES
from webapp.holdings.holding_type import HoldingType
from webapp.holdings.scheduled import ScheduledPayments
from webapp.holdings.scheduling import may_use_scheduled_payments
from webapp.holdings.shop import marketplace
from webapp.holdings.shop.marketplace import AdFilter
from webapp.holdings.wording import ACTION_LABELS, Action, with_number
from webapp.network.snapshot import current_network
from webapp.text.messages import gettext
from webapp.users.records import user_by_name

operations = Operations("Holdings")  # not a message

_OPTIONAL_KEY_HEADER = {  # not a message
    "Idempotency-Key": (False, "Any unique text. A retry with the same key adds nothing more.")
}


class Holding(Strict):
    id: int
    status: str


class NewAd(Strict):
    kind: Literal["advertisement", "article"] = "advertisement"
    title: str
    description: str = ""
    price: Amount | None = None
    currency: str | None = None
    stock: StrictInt | None = None
    until: str | None = Field(None, description="Its last day, as 2030-01-31.")


class AdSearch(Paging):
    q: str = Field("", max_length=200, description="Beginnings of words in the title or text.")
    kind: Literal["advertisement", "article"] | None = None


class Ad(Holding):
    owner: str
    kind: str
    title: str
    description: str
    price: str | None
    currency: str | None
    stock: int | None
    expires_at: str | None


class NewDeliveryMethod(Strict):
    name: str
    price: Amount | None = None
    currency: str | None = None


class DeliveryMethod(Holding):
    name: str
    price: str
    currency: str


class NewOrder(Strict):
    article: StrictInt
    quantity: StrictInt = 1
    delivery_method: StrictInt | None = None
    place: StrictBool = Field(
        False, description="Place it at once, rather than leave it in the shopping cart."
    )


class Order(Holding):
    buyer: str
    seller: str
    article: int
    quantity: int
    delivery_method: int | None
    amount: str
    currency: str
    transfer: int | None


class NewCard(Strict):
    token_type: str
    number: str


class Card(Holding):
    token_type: str | None
    number: str


class NewCommission(Strict):
    broker: str
    transfer_type: str
    rate: Amount
    starts_on: str | None = None
    ends_on: str | None = None


class Commission(Holding):
    broker: str
    member: str
    transfer_type: str
    rate: str
    starts_on: str
    ends_on: str | None


class ScheduledPayment(Holding):
    transfer_type: str
    payer: str | None
    payee: str | None
    amount: str
    currency: str
    due_at: str
    description: str
    failure: str | None
    transfer: int | None


class _Resource(NamedTuple):
    """The routes of one holding type. `plural` names its holdings in the OpenAPI summaries."""

    path: str
    plural: str
    schema: Any

    @property
    def holding_type(self) -> HoldingType[Any]:
        return HOLDING_TYPES[self.path.rpartition("/")[2]]

    def declare_list(self) -> None:
        @operations.add(
            "GET",
            self.path,
            Page[self.schema],  # type: ignore[name-defined]
            query=Paging,
            summary=f"List a user's {self.plural}, the newest first.",
        )
        def list_all(actor: Actor, username: str, query: Paging) -> Any:
            if self.schema is Ad and (published := _ads_beyond_reach(actor, username, query)):
                return published
            owner = load_user(actor, username)
            if not self.holding_type.may_list(actor, owner):
                raise Failure(403, self.holding_type.messages.not_open, reason="not_granted")
            page = self.holding_type.read_newest(actor, owner, read_id_cursor(query), query.limit)
            return page_to_json(page.rows, page.next_before_id)

    def declare_add(self, body_schema: type[BaseModel]) -> None:
        messages = self.holding_type.messages.adding
        assert messages

        @operations.add(
            "POST",
            self.path,
            self.schema,
            body=body_schema,
            query=Rehearsal,
            creates=True,
            headers=_OPTIONAL_KEY_HEADER,
            summary=f"Add to a user's {self.plural}.",
        )
        def add(actor: Actor, username: str, body: BaseModel) -> Reply:
            key = request.headers.get("Idempotency-Key", "").strip()
            owner = load_user(actor, username)
            result = self.holding_type.add_once(actor, owner, body.model_dump(), key)
            if holding := self._read(actor, result.id):
                return Reply(holding, 201 if result.is_new else 200)
            raise Failure(409, with_number(messages.gone, result.id), reason="not_possible")

    def declare_action(self, path: str) -> None:
        action = Action(path.rpartition("/")[2])

        @operations.add(
            "POST",
            path,
            Holding if action is Action.DISCARD else self.schema,
            query=Rehearsal,
            summary=f"{ACTION_LABELS[action]} one of a user's {self.plural}.",
        )
        def act(actor: Actor, username: str, number: int) -> Any:
            self.holding_type.perform_action(actor, load_user(actor, username), number, action)
            return self._read(actor, number) or {"id": number, "status": "discarded"}

    def _read(self, actor: Actor, holding_id: int) -> dict[str, Any] | None:
        # The holding may refer to a list item that is newer than the actor's network.
        current_actor = Actor(current_network(), actor.user, actor.via)
        return self.holding_type.read_json(current_actor, holding_id)


@operations.add("GET", "/ads", Page[Ad], query=AdSearch)
def search_ads(actor: Actor, query: AdSearch) -> Any:
    """Search other users' published advertisements and articles, the newest first."""
    if not marketplace.may_browse(actor):
        message = gettext("None of your products opens other users' advertisements to you.")
        raise Failure(403, message, reason="not_granted")
    return _published_ads(actor, AdFilter(query.q, query.kind or ""), query)


def _ads_beyond_reach(actor: Actor, username: str, query: Paging) -> dict[str, Any] | None:
    """The published ads of somebody else's member, if the actor is a broker who may view them."""
    owner = user_by_name(username)
    if owner is None or not marketplace.may_view_beyond_reach(actor, owner):
        return None
    return _published_ads(actor, AdFilter(owner=owner), query)


def _published_ads(actor: Actor, ad_filter: AdFilter, query: Paging) -> dict[str, Any]:
    page = marketplace.read_newest(actor, ad_filter, read_id_cursor(query), query.limit)
    return page_to_json(page.rows, page.next_before_id)


_ads = _Resource("/users/{username}/ads", "advertisements", Ad)
_ads.declare_list()
_ads.declare_add(NewAd)
_ads.declare_action("/users/{username}/ads/{number}/approve")
_ads.declare_action("/users/{username}/ads/{number}/close")

_delivery_methods = _Resource(  # not a message
    "/users/{username}/delivery-methods", "delivery methods", DeliveryMethod
)
_delivery_methods.declare_list()
_delivery_methods.declare_add(NewDeliveryMethod)
_delivery_methods.declare_action("/users/{username}/delivery-methods/{number}/close")

_orders = _Resource("/users/{username}/orders", "orders", Order)
_orders.declare_list()
_orders.declare_add(NewOrder)
_orders.declare_action("/users/{username}/orders/{number}/place")
_orders.declare_action("/users/{username}/orders/{number}/complete")
_orders.declare_action("/users/{username}/orders/{number}/cancel")
_orders.declare_action("/users/{username}/orders/{number}/discard")

_cards = _Resource("/users/{username}/cards", "cards", Card)
_cards.declare_list()
_cards.declare_add(NewCard)
_cards.declare_action("/users/{username}/cards/{number}/cancel")
_cards.declare_action("/users/{username}/cards/{number}/block")
_cards.declare_action("/users/{username}/cards/{number}/unblock")

_commissions = _Resource("/users/{username}/commissions", "commissions", Commission)
_commissions.declare_list()
_commissions.declare_add(NewCommission)
_commissions.declare_action("/users/{username}/commissions/{number}/end")

_scheduled = _Resource(  # not a message
    "/users/{username}/scheduled-payments", "scheduled payments", ScheduledPayment
)
_scheduled.declare_list()
_scheduled.declare_action("/users/{username}/scheduled-payments/{number}/cancel")
_scheduled.declare_action("/users/{username}/scheduled-payments/{number}/block")
_scheduled.declare_action("/users/{username}/scheduled-payments/{number}/unblock")
_scheduled.declare_action("/users/{username}/scheduled-payments/{number}/pay")

_scheduled_payments = ScheduledPayments()


@operations.add("GET", "/scheduled-payments", Page[ScheduledPayment], query=Paging)
def list_system_scheduled_payments(actor: Actor, query: Paging) -> Any:
    """List the payments scheduled from system accounts, the newest first."""
    if not may_use_scheduled_payments(actor, None, "view"):
        raise Failure(403, _scheduled_payments.messages.not_open, reason="not_granted")
    page = _scheduled_payments.read_newest_of_system(actor, read_id_cursor(query), query.limit)
    return page_to_json(page.rows, page.next_before_id)


def _declare_system_action(path: str) -> None:
    action = Action(path.rpartition("/")[2])

    @operations.add(
        "POST",
        path,
        ScheduledPayment,
        query=Rehearsal,
        summary=f"{ACTION_LABELS[action]} a payment scheduled from a system account.",
    )
    def act(actor: Actor, number: int) -> Any:
        _scheduled_payments.perform_for_system(actor, number, action)
        return _scheduled_payments.read_json(actor, number)


_declare_system_action("/scheduled-payments/{number}/cancel")
_declare_system_action("/scheduled-payments/{number}/block")
_declare_system_action("/scheduled-payments/{number}/unblock")
_declare_system_action("/scheduled-payments/{number}/pay")
