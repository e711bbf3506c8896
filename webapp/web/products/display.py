"""What the templates of products need: labels, and the actions to offer."""

from typing import NamedTuple

from webapp.access.actor import MANAGE
from webapp.catalog.enforcement import (
    ANSWERED_ONLY_BADGE,
    ANSWERED_ONLY_HELP,
    describe_answered_parts,
)
from webapp.catalog.entities import Product
from webapp.web.common.access import actor
from webapp.web.products.labels import (
    PRODUCT_TYPE_BADGES,
    PRODUCT_TYPE_LABELS,
)
from webapp.web.products.search import may_change_product
from webapp.web.products.summary import product_summary


class ProductActions(NamedTuple):
    may_copy: bool
    may_change: bool


def product_actions(product: Product) -> ProductActions:
    return ProductActions(
        actor().may_access_all_products(MANAGE, product.type), may_change_product(product)
    )


def account_name(product: Product) -> str:
    return actor().network.entities[product.account_id].name if product.account_id else ""


TEMPLATE_GLOBALS = {
    "PRODUCT_TYPE_LABELS": PRODUCT_TYPE_LABELS,
    "PRODUCT_TYPE_BADGES": PRODUCT_TYPE_BADGES,
    "product_actions": product_actions,
    "account_name": account_name,
    "product_summary": product_summary,
    "ANSWERED_ONLY_BADGE": ANSWERED_ONLY_BADGE,
    "ANSWERED_ONLY_HELP": ANSWERED_ONLY_HELP,
    "describe_answered_parts": describe_answered_parts,
}
