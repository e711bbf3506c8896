"""The user search, which is also a broker's list of members."""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa
from flask import Blueprint, Response

from webapp.catalog.things import BROKER, Cohort, Group, Product
from webapp.models import UserRow
from webapp.network.actor import Actor
from webapp.network.cohorts import census
from webapp.network.profile import profile_values, text_fields
from webapp.network.user_search import UserFilter, may_filter_by
from webapp.network.users import User, users_by_id
from webapp.web.access import MANAGERS, actor, allow
from webapp.web.fields import Chooser, Option, group_options, thing_options
from webapp.web.paging import Page, page_of_query, rows_needed
from webapp.web.rendering import arg, number_in, searchable

blueprint = Blueprint("user_search", __name__)


@blueprint.app_template_global()
def group_words(user: User) -> str:
    """As much of a user's group as the actor may know."""
    who = actor()
    group = who.network.group(user.group_id)
    if who.role != BROKER or who.has("user_group_visibility", "group"):
        return group.name
    return (
        "".join(who.network.names([group.set_id or 0])) if who.has("user_group_visibility") else ""
    )


@blueprint.get("/users")
@allow(MANAGERS)
def index() -> Response:
    who = actor()
    listed = [
        f for f in text_fields(who.network) if f.key != "username" and who.may_field("user_list", f)
    ]
    return searchable(
        "users/search.html",
        "users/results.html",
        found=_page(asked_filter().first_ids(who, rows_needed())),
        columns=listed[:3],
        values_of=lambda user: profile_values(user, who.network),
        choosers=lambda: _choosers(who),
    )


def asked_filter() -> UserFilter:
    return UserFilter(
        arg("q"),
        number_in(arg("group")),
        arg("status"),
        arg("broker"),
        number_in(arg("product")),
        bool(arg("individually")),
    )


def page_of_users(condition: sa.ColumnElement[bool]) -> Page[User]:
    return _page(sa.select(UserRow.id).where(condition).order_by(UserRow.folded_username))


def _page(ids: sa.Select[int]) -> Page[User]:
    found = page_of_query(ids, UserRow.id)
    return found.holding(list(users_by_id(found.rows).values()))


def _choosers(who: Actor) -> dict[str, Any]:
    network = who.network
    groups: Iterable[Group] = network.groups
    products: Iterable[Product] = filter(who.sees, network.products)
    if who.role == BROKER:
        # A broker learns of no group or product but through their own members.
        cohorts: list[Cohort] = [each.cohort for each in census(who.reach.condition())]
        group_ids = {each.group_id for each in cohorts}
        group_ids |= {network.group(each).set_id or 0 for each in group_ids}
        product_ids = {each for cohort in cohorts for each in network.assigned(cohort)}
        groups = (group for group in groups if group.id in group_ids)
        products = (product for product in network.products if product.id in product_ids)
    offered = group_options((group for group in groups if may_filter_by(group, who)), network)
    statuses = [Option(status, status.capitalize()) for status in who.reach.statuses]
    return {
        "group": Chooser("group", offered, arg("group"), "All") if offered else None,
        "status": Chooser("status", statuses, arg("status"), "All"),
        "product": Chooser("product", thing_options(products), arg("product"), "All")
        if who.has("user_view_permissions")
        else None,
    }
