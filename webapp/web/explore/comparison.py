"""Comparing two products, groups or users, and the overview of what is assigned where."""

from typing import NamedTuple

from flask import Blueprint, Response

from webapp.access.actor import VIEW
from webapp.catalog.entities import MEMBER, PRODUCT_TYPES_OF, Cohort, Group, Product
from webapp.decisions.comparison import NARROWER, NEITHER, SAME, WIDER, Contrast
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

_MAX_PRODUCT_COLUMNS = 20


class Cell(NamedTuple):
    """How a group has a product, in the overview."""

    mark: str
    label: str


class Side(NamedTuple):
    """One of the two products, groups or users that are compared."""

    name: str
    active: ActiveProduct | None = None
    error: str = ""


class SideControls(NamedTuple):
    """The fields for choosing one side."""

    # None if the actor may see no product or group.
    select: SearchableSelect | None
    select_label: str
    user_field: str
    user_label: str


@blueprint.get("/compare")
@allow(any_of(SEES_PRODUCTS, SEES_RIGHTS))
def compare() -> Response:
    first = _read_side("a")
    second = _read_side("b")
    verdict = None
    contrasts: list[Contrast] = []
    if first.active and second.active:
        outcome, contrasts = compare_products(first.active, second.active)
        verdict = _describe_verdict(outcome, first.name, second.name)
    options = _comparable_options()
    return render_search_page(
        "explore/compare.html",
        "explore/contrast.html",
        first=first,
        second=second,
        verdict=verdict,
        contrasts=contrasts,
        controls=_side_controls(options),
        offers_entities=bool(options),
        offers_users=SEES_RIGHTS.test(actor()),
    )


def _comparable_options() -> list[Option]:
    network = actor().network
    products = [
        Option(str(product.id), product.name, gettext("Products"))
        for product in network.products
        if actor().may_access_product(VIEW, product)
    ]
    return products + group_options(filter(actor().may_see_rights_of, network.groups), network)


def _side_controls(options: list[Option]) -> list[SideControls]:
    def select(field: str) -> SearchableSelect | None:
        if not options:
            return None
        return SearchableSelect(field, options, query_arg(field), gettext("Choose one"))

    first_user = gettext("Or first user name") if options else gettext("First user name")
    second_user = gettext("Or second user name") if options else gettext("Second user name")
    return [
        SideControls(select("a"), gettext("First product or group"), "a_user", first_user),
        SideControls(select("b"), gettext("Second product or group"), "b_user", second_user),
    ]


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
        product
        for product in network.products
        if actor().may_access_product(VIEW, product)
        and matches(query_arg("products"), product.name)
    ]
    products.sort(key=lambda product: PRODUCT_TYPE_ORDER.index(product.type))
    groups = (
        group
        for group in network.groups
        if not group.builtin
        and actor().may_see(group)
        and matches(query_arg("q"), group.name, *network.names([group.set_id or 0]))
    )
    start = min(parse_int(query_arg("across")) or 0, max(0, len(products) - 1))
    end = start + _MAX_PRODUCT_COLUMNS
    return render_search_page(
        "explore/overview.html",
        "explore/matrix.html",
        page=page_of(sorted_by_group_set(groups, network)),
        products=products[start:end],
        previous_start=max(0, start - _MAX_PRODUCT_COLUMNS) if start else None,
        next_start=end if end < len(products) else None,
        cell_of=_cell,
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


def _read_side(field: str) -> Side:
    network = actor().network
    if username := query_arg(f"{field}_user"):
        user = user_by_name(username)
        if user and SEES_RIGHTS.test(actor()) and actor().reach.includes(user):
            return Side(user.username, network.active(user.cohort))
        return Side(
            username,
            error=gettext(
                "There is no user {name} whose permissions you may see.", name=quoted(username)
            ),
        )
    entity = network.entities.get(parse_int(query_arg(field)) or 0)
    if isinstance(entity, Product) and actor().may_access_product(VIEW, entity):
        return Side(entity.name, network.resolve_product(entity))
    if isinstance(entity, Group) and actor().may_see_rights_of(entity):
        return Side(
            entity.name, network.active(Cohort(entity.id), role=MEMBER if entity.is_set else None)
        )
    return Side("")
