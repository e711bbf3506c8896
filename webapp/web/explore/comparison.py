"""Comparing two products, groups or users, and the overview of what is assigned where."""

from typing import NamedTuple

from flask import Blueprint, Response

from webapp.access.actor import VIEW
from webapp.catalog.entities import MEMBER, PRODUCT_TYPES_OF, ROLES, Cohort, Group, Product
from webapp.decisions.comparison import compare as compare_products
from webapp.network.calendar import format_period
from webapp.resolver import ActiveProduct
from webapp.text.messages import quoted
from webapp.text.reading import matches
from webapp.users.records import user_by_name
from webapp.web.common.access import actor, allow, any_of
from webapp.web.common.paging import page_of
from webapp.web.common.rendering import arg, number_in, searchable
from webapp.web.explore.rights import SEES_RIGHTS
from webapp.web.forms.fields import Chooser, Option, group_options, under_their_sets
from webapp.web.products.search import SEES_PRODUCTS

blueprint = Blueprint("comparison", __name__)

PRODUCTS_ACROSS = 20


class Side(NamedTuple):
    name: str
    active: ActiveProduct | None = None
    error: str = ""


@blueprint.get("/compare")
@allow(any_of(SEES_PRODUCTS, SEES_RIGHTS))
def compare() -> Response:
    who, sides = actor(), [_side("a"), _side("b")]
    options = [
        Option(str(p.id), p.name, "Products")
        for p in who.network.products
        if who.may_product(VIEW, p)
    ]
    options += group_options(filter(actor().sees_rights_of, who.network.groups), who.network)
    first, second = (side.active for side in sides)
    verdict, lines = compare_products(first, second) if first and second else (None, [])
    choosers = {
        name: Chooser(name, options, arg(name), "Choose one") if options else None for name in "ab"
    }
    return searchable(
        "explore/compare.html",
        "explore/contrast.html",
        sides=sides,
        verdict=verdict,
        lines=lines,
        choosers=choosers,
    )


@blueprint.get("/overview")
@allow(SEES_PRODUCTS)
def overview() -> Response:
    who, network = actor(), actor().network
    products = [
        p for p in network.products if who.may_product(VIEW, p) and matches(arg("products"), p.name)
    ]
    products.sort(key=lambda product: (*ROLES[1:], ROLES[0]).index(product.type))
    groups = (
        g
        for g in network.groups
        if not g.builtin
        and who.sees(g)
        and matches(arg("q"), g.name, *network.names([g.set_id or 0]))
    )
    skipped = min(number_in(arg("across")) or 0, max(0, len(products) - 1))
    return searchable(
        "explore/overview.html",
        "explore/matrix.html",
        found=page_of(under_their_sets(groups, network)),
        products=products[skipped : skipped + PRODUCTS_ACROSS],
        earlier=max(0, skipped - PRODUCTS_ACROSS) if skipped else None,
        further=skipped + PRODUCTS_ACROSS if products[skipped + PRODUCTS_ACROSS :] else None,
        cell=_cell,
    )


def _cell(group: Group, product: Product) -> tuple[str, str]:
    """A mark and its words. The group's own assignment is shown before its set's."""
    for via, assigned in reversed(actor().network.levels(Cohort(group.id))):
        if product.id in assigned.products and product.type in PRODUCT_TYPES_OF[group.type]:
            period = format_period(assigned.entries[product.id])
            mark, words = ("●", "Assigned") if via == group else ("○", "From the group set")
            return ("◐" if period else mark), f"{words} {period}".strip()
    return "", ""


def _side(name: str) -> Side:
    who, network = actor(), actor().network
    if username := arg(f"{name}_user"):
        user = user_by_name(username)
        if user and who.has("user_view_permissions") and who.reach.includes(user):
            return Side(user.username, network.active(user.cohort))
        return Side(
            username, error=f"There is no user {quoted(username)} whose permissions you may see."
        )
    entity = network.entities.get(number_in(arg(name)) or 0)
    if isinstance(entity, Product) and who.may_product(VIEW, entity):
        return Side(entity.name, network.resolve_product(entity))
    if isinstance(entity, Group) and actor().sees_rights_of(entity):
        return Side(
            entity.name, network.active(Cohort(entity.id), role=MEMBER if entity.is_set else None)
        )
    return Side("")
