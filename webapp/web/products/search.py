"""The product search."""

from collections import Counter
from collections.abc import Sequence

from flask import Blueprint, Response, g, request, url_for

from webapp.access.actor import MANAGE, VIEW, Actor
from webapp.access.individual_products import (
    individually_assigned_in_reach,
)
from webapp.catalog.caching import cached
from webapp.catalog.entities import ROLES, Group, Product
from webapp.changes.guard.reach import products_held_beyond_reach
from webapp.decisions.product_counts import count_holders, count_holders_if_few
from webapp.text.messages import gettext
from webapp.text.reading import matches
from webapp.web.common.access import actor, allow, any_of, has_permission
from webapp.web.common.paging import page_of
from webapp.web.common.rendering import (
    is_swap,
    parse_int,
    query_arg,
    render_page,
    render_search_page,
)
from webapp.web.forms.fields import SearchableSelect, entity_options, known_group_options
from webapp.web.products.labels import (
    PRODUCT_TYPE_LABELS,
)

blueprint = Blueprint("product_search", __name__)

SEES_PRODUCTS = any_of(
    has_permission("user_configuration"),
    has_permission("accessible_groups_products"),
    has_permission("product_management"),
)


def may_change_product(product: Product) -> bool:
    """Whether the guard lets the actor edit, fold or delete the product."""
    if actor().may_configure_users:
        return True
    if not actor().may_access_product(MANAGE, product):
        return False
    if "held_beyond_reach" not in g:
        g.held_beyond_reach = products_held_beyond_reach(actor())
    return product.id not in g.held_beyond_reach


@blueprint.get("/products")
@allow(SEES_PRODUCTS)
def index() -> Response:
    network = actor().network
    is_advanced = (query_arg("switch") or query_arg("mode")) == "advanced"
    types = [role for role in ROLES if role in request.args.getlist("type")]
    query = query_arg("q")
    account_id = parse_int(query_arg("account"))
    assigned = _assigned_product_ids(
        actor(), is_individual=is_advanced and bool(query_arg("individual"))
    )
    products = [
        product
        for product in _visible_products(actor())
        if product.type in (types or ROLES)
        and account_id in (None, product.account_id)
        and (assigned is None or product.id in assigned)
        and (not query or matches(query, product.name, product.key))
    ]
    accounts = (item for item in network.items("account_types") if item.fields["nature"] == "user")
    found = page_of(products)
    shows_holders = actor().has("user_view_permissions")
    holder_counts = _holder_counts(found.rows) if shows_holders else None
    if shows_holders and is_swap() and query_arg("count"):
        return render_page("products/holder_counts.html", found=found, holder_counts=holder_counts)
    return render_search_page(
        "products/search.html",
        "products/results.html",
        found=found,
        shows_holders=shows_holders,
        holder_counts=holder_counts,
        deletable_ids={product.id for product in found.rows if may_change_product(product)},
        has_products=bool(network.products),
        types=types,
        is_advanced=is_advanced,
        creatable=[
            (PRODUCT_TYPE_LABELS[role], url_for("products.new", type=role))
            for role in ROLES
            if actor().may_access_all_products(MANAGE, role)
        ],
        group=lambda: SearchableSelect(
            "group", known_group_options(actor()), query_arg("group"), gettext("All")
        ),
        account=SearchableSelect(
            "account", entity_options(accounts), query_arg("account"), gettext("All")
        ),
    )


def _holder_counts(products: Sequence[Product]) -> Counter[int] | None:
    """None if there are too many users to wait for. The page then asks again, with `count`."""
    count = count_holders if query_arg("count") else count_holders_if_few
    return count((product.id for product in products), actor())


@cached
def _visible_products(viewer: Actor) -> list[Product]:
    products = (
        product for product in viewer.network.products if viewer.may_access_product(VIEW, product)
    )
    return sorted(products, key=lambda product: ROLES.index(product.type))


def _assigned_product_ids(
    viewer: Actor, *, is_individual: bool
) -> frozenset[int] | set[int] | None:
    """The ids that pass the group filter and the individual filter; None if neither is set."""
    group = viewer.network.entities.get(parse_int(query_arg("group")) or 0)
    if query_arg("group") and not (isinstance(group, Group) and viewer.may_see(group)):
        return set()
    if not is_individual:
        return group.products if isinstance(group, Group) else None
    return individually_assigned_in_reach(viewer, group.id if group else None)
