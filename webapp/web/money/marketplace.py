"""The marketplace: a searchable list of other users' advertisements and articles."""

from flask import Blueprint, Response

from webapp.holdings.shop import marketplace
from webapp.holdings.shop.marketplace import AdFilter
from webapp.users.records import User
from webapp.web.common.access import actor, allow, any_of, has_permission
from webapp.web.common.paging import page_number
from webapp.web.common.rendering import query_arg, render_search_page

blueprint = Blueprint("marketplace", __name__)


@blueprint.get("/marketplace")
@allow(any_of(*map(has_permission, marketplace.BROWSING_KEYS)))
def index() -> Response:
    return render_marketplace()


def render_marketplace(owner: User | None = None) -> Response:
    kinds = marketplace.visible_kinds(actor())
    kind = query_arg("kind") if query_arg("kind") in kinds else ""
    ad_filter = AdFilter(query_arg("q"), kind, owner)
    return render_search_page(
        "money/marketplace.html",
        "money/marketplace_results.html",
        kinds=kinds,
        ad_filter=ad_filter,
        listings=marketplace.read_listings(actor(), ad_filter, page_number()),
    )
