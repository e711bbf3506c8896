"""The handlers under /products."""

from typing import Any

from webapp.access.actor import MANAGE, VIEW, Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1 import changes, schemas
from webapp.api.v1.changes import IF_MATCH, MAY_MATCH, run
from webapp.api.v1.entities import common
from webapp.api.v1.schemas import Changing, Page, Paging, Plan
from webapp.catalog.entities import (
    MEMBER,
    PRODUCTS,
    Product,
)
from webapp.changes.commands.products import DeleteProduct
from webapp.changes.commands.settings import OWN_ID
from webapp.text.messages import gettext, quoted

operations = Operations("Configuration")  # not a message


def load_product(actor: Actor, key: str) -> Product:
    product = actor.network.find(PRODUCTS, key)
    if isinstance(product, Product) and actor.may_access_product(VIEW, product):
        return product
    raise Failure(404, gettext("There is no product {name} that you may see.", name=quoted(key)))


@operations.add("GET", "/products", Page[schemas.Product], query=Paging)
def list_products(actor: Actor, query: Paging) -> Any:
    """List products."""
    visible = [
        product for product in actor.network.products if actor.may_access_product(VIEW, product)
    ]
    return common.page(actor, visible, query)


@operations.add("POST", "/products", Plan, body=schemas.NewProduct, query=Changing, creates=True)
def create_product(actor: Actor, body: schemas.NewProduct, query: Changing) -> Reply:
    """Create a product."""
    if not actor.may_access_all_products(MANAGE, MEMBER):
        raise Failure(403, gettext("To create a product you need “User configuration: Manage”."))
    return common.create(actor, Product(OWN_ID, "", "", body.type), body, query)


@operations.add("GET", "/products/{key}", schemas.Product)
def read_product(actor: Actor, key: str) -> Reply:
    """Read a product."""
    return common.read(actor, load_product(actor, key))


@operations.add(
    "PATCH", "/products/{key}", Plan, body=schemas.ProductPatch, query=Changing, headers=IF_MATCH
)
def update_product(actor: Actor, key: str, body: schemas.ProductPatch, query: Changing) -> Reply:
    """Change some fields of a product."""
    return common.update(actor, load_product(actor, key), body, query)


@operations.add("DELETE", "/products/{key}", Plan, query=Changing, headers=MAY_MATCH)
def delete_product(actor: Actor, key: str, query: Changing) -> Reply:
    """Delete a product."""
    product = load_product(actor, key)
    changes.check_version(product.revision, required=False)
    return run(actor, DeleteProduct(product_id=product.id, revision=product.revision), query)
