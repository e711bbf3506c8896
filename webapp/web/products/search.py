"""The product search."""

from flask import Blueprint, Response, g, request, url_for

from webapp.access.actor import MANAGE, VIEW, Actor
from webapp.catalog.caching import cached
from webapp.catalog.entities import ROLES, Group, Product
from webapp.changes.guard.reach import products_held_beyond_reach
from webapp.models import UserRow, among
from webapp.network.cohorts import individually_assigned
from webapp.text.reading import matches
from webapp.web.common.access import actor, allow, any_of, has_permission
from webapp.web.common.paging import page_of
from webapp.web.common.rendering import arg, number_in, searchable
from webapp.web.forms.fields import Chooser, entity_options, known_group_options

blueprint = Blueprint("product_search", __name__)

SEES_PRODUCTS = any_of(
    has_permission("user_configuration"),
    has_permission("accessible_groups_products"),
    has_permission("product_management"),
)


@blueprint.app_template_global()
def may_change(product: Product) -> bool:
    """Whether the guard lets the actor edit, fold or delete it."""
    who = actor()
    if who.configures_users or not who.may_product(MANAGE, product):
        return who.configures_users
    if "held_beyond_reach" not in g:
        g.held_beyond_reach = products_held_beyond_reach(who)
    return product.id not in g.held_beyond_reach


@blueprint.get("/products")
@allow(SEES_PRODUCTS)
def index() -> Response:
    who, network = actor(), actor().network
    is_advanced = (arg("switch") or arg("mode")) == "advanced"
    types = [each for each in ROLES if each in request.args.getlist("type")]
    query, account_id = arg("q"), number_in(arg("account"))
    assigned = _assigned(who, is_individual=is_advanced and bool(arg("individual")))
    found = [
        product
        for product in _listed(who)
        if product.type in (types or ROLES)
        and account_id in (None, product.account_id)
        and (assigned is None or product.id in assigned)
        and (not query or matches(query, product.name, product.key))
    ]
    accounts = (item for item in network.items("account_types") if item.fields["nature"] == "user")
    return searchable(
        "products/search.html",
        "products/results.html",
        found=page_of(found),
        types=types,
        roles=ROLES,
        is_advanced=is_advanced,
        creatable=[
            (role.capitalize(), url_for("products.new", type=role))
            for role in ROLES
            if who.may_all_products(MANAGE, role)
        ],
        group=lambda: Chooser("group", known_group_options(who), arg("group"), "All"),
        account=Chooser("account", entity_options(accounts), arg("account"), "All"),
    )


@cached
def _listed(who: Actor) -> list[Product]:
    products = (each for each in who.network.products if who.may_product(VIEW, each))
    return sorted(products, key=lambda product: ROLES.index(product.type))


def _assigned(who: Actor, *, is_individual: bool) -> frozenset[int] | set[int] | None:
    """The products that the group and the individual filter leave; None if neither is set."""
    group = who.network.entities.get(number_in(arg("group")) or 0)
    if arg("group") and not (isinstance(group, Group) and who.sees(group)):
        return set()
    if not is_individual:
        return group.products if isinstance(group, Group) else None
    in_group = [among(UserRow.group_id, who.network.expand([group.id]))] if group else []
    return individually_assigned(who.reach.condition(), *in_group)
