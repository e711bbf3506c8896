"""Comparing two products, groups or users, and the overview of what is assigned where."""

from typing import NamedTuple

from flask import Blueprint, Response

from webapp.access.actor import VIEW
from webapp.catalog.entities import MEMBER, PRODUCT_TYPES_OF, Cohort, Group, Product
from webapp.decisions.comparison import NARROWER, NEITHER, SAME, WIDER
from webapp.decisions.comparison import compare as compare_products
from webapp.network.calendar import format_period
from webapp.resolver import ActiveProduct
from webapp.text.messages import gettext, pgettext, quoted
from webapp.text.reading import matches
from webapp.users.records import user_by_name
from webapp.web.common.access import actor, allow, any_of
from webapp.web.common.paging import page_of
from webapp.web.common.rendering import parse_int, query_arg, render_search_page
from webapp.web.explore.right_picker import PRODUCT_TYPE_ORDER
from webapp.web.explore.rights import SEES_RIGHTS
from webapp.web.forms.fields import Option, SearchableSelect, group_options, sorted_by_group_set
from webapp.web.products.search import SEES_PRODUCTS

blueprint = Blueprint("comparison", __name__)

PRODUCTS_ACROSS = 20


class Cell(NamedTuple):
    """How a group has a product, in the overview."""

    mark: str
    label: str


class Side(NamedTuple):
    """One of the two products, groups or users that are compared."""

    name: str
    active: ActiveProduct | None = None
    error: str = ""


@blueprint.get("/compare")
@allow(any_of(SEES_PRODUCTS, SEES_RIGHTS))
def compare() -> Response:
    network = actor().network
    sides = [_side("a"), _side("b")]
    options = [
        Option(str(product.id), product.name, gettext("Products"))
        for product in network.products
        if actor().may_access_product(VIEW, product)
    ]
    options += group_options(filter(actor().may_see_rights_of, network.groups), network)
    first, second = (side.active for side in sides)
    verdict, lines = compare_products(first, second) if first and second else (None, [])
    choosers = {
        name: SearchableSelect(name, options, query_arg(name), gettext("Choose one"))
        if options
        else None
        for name in ("a", "b")
    }
    return render_search_page(
        "explore/compare.html",
        "explore/contrast.html",
        sides=sides,
        verdict=_describe_verdict(verdict, sides[0].name, sides[1].name) if verdict else None,
        lines=lines,
        choosers=choosers,
    )


def _describe_verdict(verdict: str, first: str, second: str) -> str:
    names = {"first": first, "second": second}
    return {
        SAME: gettext("The same: {first} and {second} allow exactly the same.", **names),
        WIDER: gettext("Wider: {first} allows all that {second} does, and more.", **names),
        NARROWER: gettext("Narrower: {second} allows all that {first} does, and more.", **names),
        NEITHER: gettext(
            "Neither is wider: {first} and {second} each allow something that the other does not.",
            **names,
        ),
    }[verdict]


@blueprint.get("/overview")
@allow(SEES_PRODUCTS)
def overview() -> Response:
    network = actor().network
    products = [
        p
        for p in network.products
        if actor().may_access_product(VIEW, p) and matches(query_arg("products"), p.name)
    ]
    products.sort(key=lambda product: PRODUCT_TYPE_ORDER.index(product.type))
    groups = (
        g
        for g in network.groups
        if not g.builtin
        and actor().may_see(g)
        and matches(query_arg("q"), g.name, *network.names([g.set_id or 0]))
    )
    skipped = min(parse_int(query_arg("across")) or 0, max(0, len(products) - 1))
    return render_search_page(
        "explore/overview.html",
        "explore/matrix.html",
        found=page_of(sorted_by_group_set(groups, network)),
        products=products[skipped : skipped + PRODUCTS_ACROSS],
        earlier=max(0, skipped - PRODUCTS_ACROSS) if skipped else None,
        further=skipped + PRODUCTS_ACROSS if products[skipped + PRODUCTS_ACROSS :] else None,
        cell=_cell,
    )


def _cell(group: Group, product: Product) -> Cell | None:
    """The overview's cell. The group's own assignment is shown rather than its group set's."""
    if product.type not in PRODUCT_TYPES_OF[group.type]:
        return None
    for assigned_to, assignments in reversed(actor().network.levels(Cohort(group.id))):
        if product.id not in assignments.products:
            continue
        period = format_period(assignments.entries[product.id])
        if assigned_to == group:
            if period:
                return Cell("◐", gettext("Assigned {period}", period=period))
            return Cell("●", pgettext("product of a group", "Assigned"))
        if period:
            return Cell("◐", gettext("From the group set {period}", period=period))
        return Cell("○", gettext("From the group set"))
    return None


def _side(name: str) -> Side:
    network = actor().network
    if username := query_arg(f"{name}_user"):
        user = user_by_name(username)
        if user and actor().has("user_view_permissions") and actor().reach.includes(user):
            return Side(user.username, network.active(user.cohort))
        return Side(
            username,
            error=gettext(
                "There is no user {name} whose permissions you may see.", name=quoted(username)
            ),
        )
    entity = network.entities.get(parse_int(query_arg(name)) or 0)
    if isinstance(entity, Product) and actor().may_access_product(VIEW, entity):
        return Side(entity.name, network.resolve_product(entity))
    if isinstance(entity, Group) and actor().may_see_rights_of(entity):
        return Side(
            entity.name, network.active(Cohort(entity.id), role=MEMBER if entity.is_set else None)
        )
    return Side("")
