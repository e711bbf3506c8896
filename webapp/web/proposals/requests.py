"""Asking for a product: for oneself, or as a broker for a member."""

from typing import Any, NamedTuple

from flask import Blueprint, Response, abort, flash

from webapp.catalog.entities import BROKER, Product
from webapp.changes.approval.records import MAX_REASON_LENGTH
from webapp.changes.approval.requestable import (
    additions_of,
    latest_end,
    may_ask_for,
    present_end,
    requestable_products,
)
from webapp.changes.approval.requesting import request_product, requests_for
from webapp.changes.problems import Conflict, Refused
from webapp.config import current_config
from webapp.network.calendar import format_seconds, read_seconds
from webapp.text.messages import gettext
from webapp.text.quantities import read_span
from webapp.text.reading import read_text
from webapp.users.records import User
from webapp.web.common.access import Rule, actor
from webapp.web.common.personal import personal_route, personal_url, render_personal_page
from webapp.web.common.rendering import redirect_to
from webapp.web.forms.fields import Field
from webapp.web.forms.form import Form
from webapp.web.proposals.pages import rows_of

blueprint = Blueprint("requests", __name__)

_BROKERS = Rule(
    gettext("Only a member, or their broker, can ask for a product."),
    lambda actor: actor.role == BROKER,
)


class Offer(NamedTuple):
    product: Product
    # None while a request for it is waiting.
    url: str | None
    longest_period: str
    held_until: str


@personal_route(blueprint, "/requests", _BROKERS)
def index(owner: User) -> Response:
    network = actor().network
    requests = requests_for(owner)
    waiting_ids = {request.product_id for request in requests if request.is_open}
    products = requestable_products(owner, network) if may_ask_for(actor(), owner) else []
    offers = [
        Offer(
            product,
            None
            if product.id in waiting_ids
            else personal_url("requests.new", owner, product_id=product.id),
            product.max_request_period and read_span(product.max_request_period).describe(),
            format_seconds(end) if (end := present_end(owner, product, network)) else "",
        )
        for product in products
    ]
    return render_personal_page(
        "proposals/requests.html", owner, offers=offers, rows=rows_of(requests)
    )


@personal_route(blueprint, "/requests/<id:product_id>", _BROKERS)
def new(owner: User, product_id: int) -> Response:
    offered = {product.id: product for product in requestable_products(owner, actor().network)}
    if product_id not in offered or not may_ask_for(actor(), owner):
        abort(404)
    product = offered[product_id]
    form = _request_form(product, owner)
    if form.is_ready():
        ends = form.data.get("ends") or None
        try:
            request_product(actor(), owner.id, product.id, form["reason"].data, ends)
        except Refused as refused:
            form.place(refused.problems, None)
            form.refusal_status = 409 if isinstance(refused, Conflict) else 422
        else:
            message = gettext(
                "The request for {product} is sent. A notice will bring the answer.",
                product=product.name,
            )
            flash(message, "success")
            return redirect_to(personal_url("requests.index", owner))
    return render_personal_page(
        "proposals/new_request.html",
        owner,
        form.status,
        product=product,
        additions=additions_of(product, owner, actor()),
        form=form,
        back=personal_url("requests.index", owner),
    )


def _request_form(product: Product, owner: User) -> Form:
    fields: dict[str, Any] = {
        "reason": Field(
            gettext("Reason"),
            gettext("Those who decide will read it."),
            lambda raw: read_text(raw, MAX_REASON_LENGTH),
            required=True,
            control="text",
        )
    }
    if product.account_id:
        return Form(fields)
    if latest := latest_end(owner, product, actor().network):
        help_text = gettext(
            "Leave it empty for as long as is allowed: until {moment}.",
            moment=format_seconds(latest),
        )
    else:
        help_text = gettext(
            "In {time_zone} time. Leave it empty to ask for it without an end.",
            time_zone=str(current_config().time_zone),
        )
    fields["ends"] = Field(gettext("Until"), help_text, read_seconds, control="datetime-local")
    return Form(fields)
