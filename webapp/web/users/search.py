"""The user search, which is also a broker's list of members."""

from typing import Any

import sqlalchemy as sa
from flask import Blueprint, Response

from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter, may_filter_by
from webapp.catalog.caching import cached
from webapp.catalog.directory import display_order
from webapp.catalog.entities import BROKER
from webapp.models import UserRow
from webapp.network.cohorts import census
from webapp.users.profile import profile_values, text_fields
from webapp.users.records import User, users_by_id
from webapp.web.common.access import MANAGERS, actor, allow
from webapp.web.common.paging import Page, page_of_query, rows_needed
from webapp.web.common.rendering import arg, number_in, searchable
from webapp.web.forms.fields import (
    Chooser,
    Option,
    entity_options,
    group_options,
    known_group_options,
)

blueprint = Blueprint("user_search", __name__)


@blueprint.app_template_global()
def group_words(user: User) -> str:
    """As much of a user's group as the actor may know."""
    group = actor().visible_group_of(user)
    return group.name if group else ""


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
        shows_group=who.sees_user_groups(sets=True),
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
    return _page(sa.select(UserRow.id).where(condition).order_by(UserRow.sort_key))


def _page(ids: sa.Select[int]) -> Page[User]:
    found = page_of_query(ids, UserRow.id)
    return found.with_rows(list(users_by_id(found.rows).values()))


@cached
def _known_product_options(who: Actor) -> list[Option]:
    return entity_options(filter(who.sees, who.network.products))


def _choosers(who: Actor) -> dict[str, Any]:
    if who.role == BROKER:
        offered, products = _brokers_options(who)
    else:
        offered = known_group_options(who)
        products = _known_product_options(who)
    statuses = [Option(status, status.capitalize()) for status in who.reach.statuses]
    return {
        "group": Chooser("group", offered, arg("group"), "All") if offered else None,
        "status": Chooser("status", statuses, arg("status"), "All"),
        "product": Chooser("product", products, arg("product"), "All")
        if who.has("user_view_permissions")
        else None,
    }


def _brokers_options(who: Actor) -> tuple[list[Option], list[Option]]:
    """A broker learns of no group or product but through their own members."""
    network = who.network
    cohorts = [each.cohort for each in census(who.reach.condition())]
    group_ids = {via.id for cohort in cohorts for via, _ in network.levels(cohort) if via}
    groups = (group for group in map(network.group, group_ids) if may_filter_by(group, who))
    products = {each for cohort in cohorts for each in network.assigned(cohort)}
    by_name = sorted(map(network.product, products), key=display_order)
    return group_options(sorted(groups, key=display_order), network), entity_options(by_name)
