"""Advertisements, delivery methods, orders, cards, commissions and scheduled payments."""

from collections.abc import Sequence
from typing import Any, Literal

from flask import request
from pydantic import BaseModel, Field, StrictBool, StrictInt

from webapp.access.actor import Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1.money import newest_first
from webapp.api.v1.schemas import Amount, Page, Paging, Rehearsal, Strict
from webapp.api.v1.users import load_user
from webapp.holdings.register import Register
from webapp.holdings.registers import REGISTERS
from webapp.models import db
from webapp.network.snapshot import current_network

operations = Operations("Holdings")

_MAY_HAVE_KEY = {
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


class Ad(Holding):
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


def _declare(slug: str, shown: Any, new: type[BaseModel] | None, actions: Sequence[str]) -> None:
    register, path = REGISTERS[slug], f"/users/{{username}}/{slug}"

    @operations.add(
        "GET",
        path,
        Page[shown],
        query=Paging,
        summary=f"List a user's {register.title.lower()}, the newest first.",
    )
    def list_all(actor: Actor, username: str, query: Paging) -> Any:
        visible = register.visible(actor, load_user(actor, username))
        if visible is None:
            raise Failure(
                403,
                f"None of your products opens these {register.title.lower()} to you.",
                reason="not_granted",
            )
        return newest_first(
            register.model, visible, query, lambda rows: _spell(register, rows, actor)
        )

    if new:

        @operations.add(
            "POST",
            path,
            shown,
            body=new,
            query=Rehearsal,
            creates=True,
            headers=_MAY_HAVE_KEY,
            summary=f"Add to a user's {register.title.lower()}.",
        )
        def add(actor: Actor, username: str, body: BaseModel) -> Reply:
            key = request.headers.get("Idempotency-Key", "").strip()
            owner = load_user(actor, username)
            number, is_new = register.add_once(actor, owner, body.model_dump(), key)
            if added := _read(register, number, actor):
                return Reply(added, 201 if is_new else 200)
            raise Failure(
                409,
                f"That key added the {register.noun} {number}, which is gone.",
                reason="not_possible",
            )

    for action in actions:

        def act(actor: Actor, username: str, number: int, action: str = action) -> Any:
            register.act(actor, load_user(actor, username), number, action)
            return _read(register, number, actor) or {"id": number, "status": "discarded"}

        operations.add(
            "POST",
            f"{path}/{{number}}/{action}",
            Holding if action == "discard" else shown,
            query=Rehearsal,
            summary=f"{action.capitalize()} one of a user's {register.title.lower()}.",
        )(act)


def _spell(register: Register[Any], rows: Sequence[Any], actor: Actor) -> list[dict[str, Any]]:
    return [
        {k: v for k, v in entry.items() if not k.endswith("_text")}
        for entry in register.spell(rows, actor)
    ]


def _read(register: Register[Any], number: int, actor: Actor) -> dict[str, Any] | None:
    row = db.session.get(register.model, number, populate_existing=True)
    return (
        _spell(register, [row], Actor(current_network(), actor.user, actor.via))[0] if row else None
    )


_declare("ads", Ad, NewAd, ["approve", "close"])
_declare("delivery-methods", DeliveryMethod, NewDeliveryMethod, ["close"])
_declare("orders", Order, NewOrder, ["place", "complete", "cancel", "discard"])
_declare("cards", Card, NewCard, ["cancel"])
_declare("commissions", Commission, NewCommission, ["end"])
_declare("scheduled-payments", ScheduledPayment, None, ["cancel"])
