"""Assigning and unassigning a product, for the handlers of groups, group sets and users."""

from webapp.access.actor import Actor
from webapp.api.operation import Reply
from webapp.api.request import Failure
from webapp.api.v1 import schemas
from webapp.api.v1.changes import run
from webapp.api.v1.schemas import Changing
from webapp.catalog.entities import (
    PRODUCTS,
    Group,
    Product,
)
from webapp.changes.commands.assignments import AssignProduct, UnassignProduct
from webapp.network.calendar import read_seconds
from webapp.text.messages import gettext, quoted
from webapp.users.records import User


def assign(
    actor: Actor, holder: Group | User, product_key: str, timing: schemas.Timing, query: Changing
) -> Reply:
    command = AssignProduct(
        holder_id=holder.id,
        product_id=_load_product(actor, product_key).id,
        starts=read_seconds(timing.starts) if timing.starts else None,
        ends=read_seconds(timing.ends) if timing.ends else None,
    )
    return run(actor, command, query)


def unassign(actor: Actor, holder: Group | User, product_key: str, query: Changing) -> Reply:
    product = _load_product(actor, product_key)
    return run(actor, UnassignProduct(holder_id=holder.id, product_id=product.id), query)


def _load_product(actor: Actor, key: str) -> Product:
    product = actor.network.find(PRODUCTS, key)
    if not isinstance(product, Product) or not actor.may_see(product):
        raise Failure(
            404, gettext("There is no product {name} that you may see.", name=quoted(key))
        )
    return product
