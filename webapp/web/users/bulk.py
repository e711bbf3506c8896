"""Changing all the matches of a user search, and folding one product into another."""

from flask import Blueprint, Response, request, url_for

from webapp.access.actor import MANAGE
from webapp.access.labels import permission_label
from webapp.access.user_queries import count_changeable_matches
from webapp.catalog.entities import ADMINISTRATOR, Group
from webapp.changes.commands.base import Command
from webapp.changes.commands.bulk import (
    AssignToMatches,
    MoveMatches,
    UnassignFromMatches,
    UserSearch,
)
from webapp.changes.commands.products import FoldProduct
from webapp.changes.guard.checks import adds_powers
from webapp.text.messages import gettext
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.loading import load_product
from webapp.web.common.rendering import filters_in_url, query_arg, render_page
from webapp.web.forms.fields import ChoiceField, Option, SwitchField, entity_options, group_options
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save
from webapp.web.products.assignments import period_fields
from webapp.web.users.group import describe_omitted_groups
from webapp.web.users.search import user_filter_from_query

blueprint = Blueprint("bulk", __name__)

BULK = has_permission("user_bulk_actions", MANAGE)
_FIELDS_BY_ACTION = {
    "assign": {"product_id", "starts", "ends"},
    "unassign": {"product_id"},
    "move": {"group_id"},
}


@blueprint.route("/users/bulk", methods=["GET", "POST"])
@allow(BULK)
def users() -> Response:
    network = actor().network
    products = [
        product
        for product in network.products
        if product.type != ADMINISTRATOR and actor().may_assign_individually(product)
    ]
    may_move = actor().has("user_change_group", MANAGE)
    groups = group_options(filter(_is_offered, network.groups), network) if may_move else []
    actions = []
    if products:
        actions.append(Option("assign", gettext("Assign a product")))
        actions.append(Option("unassign", gettext("Unassign an individual product")))
    if groups:
        actions.append(Option("move", gettext("Move to a group")))
    fields = {
        "action": ChoiceField(gettext("Action"), "", actions, required=True, live=True),
        "product_id": ChoiceField(
            gettext("Product"), "", entity_options(products), blank=gettext("Choose a product")
        ),
        **period_fields(),
        "group_id": ChoiceField(
            gettext("Group"),
            describe_omitted_groups(actor().may_place_in, groups) if may_move else "",
            groups,
            blank=gettext("Choose a group"),
        ),
    }
    form = Form(fields, {"action": actions[0].value if actions else ""})
    form.concealed = fields.keys() - {"action"} - _FIELDS_BY_ACTION.get(form["action"].data, set())
    back = url_for("user_search.index") + filters_in_url()
    if form.is_ready() and (command := _command(form)):
        if saved := save(
            command,
            gettext("The bulk action is done."),
            back,
            form=form,
            review=lambda _: True,
        ):
            return saved
    match_count = count_changeable_matches(user_filter_from_query(), actor())
    return render_page(
        "users/bulk.html",
        form.status,
        form=form,
        match_count=match_count,
        back=back,
        has_actions=bool(actions),
        omitted_actions=_describe_omitted_actions(assigns=bool(products), moves=bool(groups)),
    )


def _is_offered(group: Group) -> bool:
    """A stronger broker group stays, since the matches may hold its powers already.

    So does a posted group, so that the guard can say why it refuses.
    """
    if not actor().may_place_in(group):
        return False
    if group.type != ADMINISTRATOR or str(group.id) == request.form.get("group_id"):
        return True
    return not adds_powers(actor(), group, None)


def _describe_omitted_actions(*, assigns: bool, moves: bool) -> str:
    if not moves and not actor().has("user_change_group", MANAGE):
        return gettext(
            "Moving to a group is left out, because you lack {permission}.",
            permission=permission_label("user_change_group", MANAGE),
        )
    if not assigns:
        return gettext(
            "Assigning and unassigning are left out, because you have no product under "
            "{permission}.",
            permission=permission_label("user_individual_products"),
        )
    return ""


@blueprint.route("/products/<id:id>/fold", methods=["GET", "POST"])
@allow(BULK)
def fold(id: int) -> Response:
    product = load_product(id)
    targets = [
        other
        for other in actor().network.products
        if other.id != id
        and other.type == product.type
        and product.account_id in (None, other.account_id)
        and actor().may_access_product(MANAGE, other)
    ]
    fields = {
        "into": ChoiceField(
            gettext("Fold into"),
            gettext("Products of the same type, and of the same account if this one gives any."),
            entity_options(targets),
            blank=gettext("Choose a product"),
            required=True,
        ),
        "with_settings": SwitchField(
            gettext("Add this product's settings to it"),
            gettext(
                "The less restrictive value of each pair is kept. "
                "All who hold that product gain them."
            ),
        ),
    }
    form = Form(fields, {"into": query_arg("into"), "with_settings": True})
    if form.is_ready():
        target = actor().network.product(int(form["into"].data))
        saved = save(
            FoldProduct(product_id=id, into_id=target.id, with_settings=form["with_settings"].data),
            gettext("{product} is folded into {target}.", product=product.name, target=target.name),
            url_for("products.basic", id=target.id),
            form=form,
            review=lambda _: True,
        )
        if saved:
            return saved
    return render_page(
        "products/fold.html", form.status, owner=product, form=form, has_targets=bool(targets)
    )


def _command(form: Form) -> Command | None:
    data = form.data
    search = UserSearch.of(user_filter_from_query())
    required_field = "group_id" if data["action"] == "move" else "product_id"
    if not data[required_field]:
        form.reject(required_field, gettext("It is required."))
        return None
    if required_field == "group_id":
        return MoveMatches(search=search, group_id=int(data[required_field]))
    product_id = int(data[required_field])
    if data["action"] == "unassign":
        return UnassignFromMatches(search=search, product_id=product_id)
    return AssignToMatches(
        search=search,
        product_id=product_id,
        starts=data["starts"] or None,
        ends=data["ends"] or None,
    )
