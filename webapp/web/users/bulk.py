"""Changing all the matches of a user search, and folding one product into another."""

from flask import Blueprint, Response, url_for

from webapp.access.actor import MANAGE
from webapp.catalog.entities import ADMINISTRATOR
from webapp.changes.commands.base import Command
from webapp.changes.commands.bulk import (
    AssignToMatches,
    MoveMatches,
    UnassignFromMatches,
    UserSearch,
)
from webapp.changes.commands.products import FoldProduct
from webapp.models import UserRow
from webapp.users.records import GONE, count_users
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.loading import load_product
from webapp.web.common.rendering import arg, filters_in_url, page
from webapp.web.forms.fields import ChoiceField, Option, SwitchField, entity_options, group_options
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save
from webapp.web.products.assignments import period_fields
from webapp.web.users.search import asked_filter

blueprint = Blueprint("bulk", __name__)

BULK = has_permission("user_bulk_actions", MANAGE)
_NEEDS = {
    "assign": {"product_id", "starts", "ends"},
    "unassign": {"product_id"},
    "move": {"group_id"},
}


@blueprint.route("/users/bulk", methods=["GET", "POST"])
@allow(BULK)
def users() -> Response:
    who, network = actor(), actor().network
    products = [
        p for p in network.products if p.type != ADMINISTRATOR and who.may_assign_individually(p)
    ]
    groups = (
        list(filter(who.may_place_in, network.groups))
        if who.has("user_change_group", MANAGE)
        else []
    )
    actions = [
        Option("assign", "Assign a product"),
        Option("unassign", "Unassign an individual product"),
    ] * bool(products)
    actions += [Option("move", "Move to a group")] * bool(groups)
    fields = {
        "action": ChoiceField("Action", "", actions, required=True, live=True),
        "product_id": ChoiceField(
            "Product", "", entity_options(products), blank="Choose a product"
        ),
        **period_fields(),
        "group_id": ChoiceField(
            "Group", "", group_options(groups, network), blank="Choose a group"
        ),
    }
    form = Form(fields, {"action": actions[0].value if actions else ""})
    form.concealed = fields.keys() - {"action"} - _NEEDS.get(form["action"].data, set())
    back = url_for("user_search.index") + filters_in_url()
    if form.is_ready() and (command := _command(form)):
        if saved := save(
            command,
            "The bulk action is done.",
            back,
            form=form,
            review=lambda _: True,
        ):
            return saved
    matching = count_users(asked_filter().condition(who), UserRow.status.not_in(GONE))
    return page(
        "users/bulk.html",
        form.status,
        form=form,
        matching=matching,
        back=back,
        has_actions=bool(actions),
    )


@blueprint.route("/products/<id:id>/fold", methods=["GET", "POST"])
@allow(BULK)
def fold(id: int) -> Response:
    product, who = load_product(id), actor()
    targets = [
        other
        for other in who.network.products
        if other.id != id
        and other.type == product.type
        and product.account_id in (None, other.account_id)
        and who.may_product(MANAGE, other)
    ]
    fields = {
        "into": ChoiceField(
            "Fold into",
            "Products of the same type, and of the same account if this one gives any.",
            entity_options(targets),
            blank="Choose a product",
            required=True,
        ),
        "with_settings": SwitchField(
            "Add this product's settings to it",
            "The less restrictive value of each pair is kept. All who hold that product gain them.",
        ),
    }
    form = Form(fields, {"into": arg("into"), "with_settings": True})
    if form.is_ready():
        target = who.network.product(int(form["into"].data))
        saved = save(
            FoldProduct(product_id=id, into_id=target.id, with_settings=form["with_settings"].data),
            f"{product.name} is folded into {target.name}.",
            url_for("products.basic", id=target.id),
            form=form,
            review=lambda _: True,
        )
        if saved:
            return saved
    return page(
        "products/fold.html", form.status, owner=product, form=form, has_targets=bool(targets)
    )


def _command(form: Form) -> Command | None:
    data, search = form.data, UserSearch.of(asked_filter())
    needed = "group_id" if data["action"] == "move" else "product_id"
    if not data[needed]:
        form.reject(needed, "It is required.")
        return None
    if needed == "group_id":
        return MoveMatches(search=search, group_id=int(data[needed]))
    product_id = int(data[needed])
    if data["action"] == "unassign":
        return UnassignFromMatches(search=search, product_id=product_id)
    return AssignToMatches(
        search=search,
        product_id=product_id,
        starts=data["starts"] or None,
        ends=data["ends"] or None,
    )
