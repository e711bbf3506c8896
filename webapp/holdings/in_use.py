"""Which types of holding apply to a user, so that pages need not offer the others."""

from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.caching import cached
from webapp.holdings.all_types import HOLDING_TYPES
from webapp.holdings.cards import Cards, token_types
from webapp.holdings.holding_type import HoldingType
from webapp.holdings.scheduled import ScheduledPayments
from webapp.holdings.shop.ads import Ads
from webapp.holdings.shop.delivery_methods import DeliveryMethods
from webapp.holdings.shop.orders import Orders
from webapp.ledger.accounts import rights_of
from webapp.models import db
from webapp.resolver import Network
from webapp.users.records import User


def applicable_types(
    actor: Actor, owner: User, also_slug: str | None = None
) -> list[HoldingType[Any]]:
    """The types that the actor may list, and that the owner can use or already has some of."""
    conditions = {
        slug: condition
        for slug, holding_type in HOLDING_TYPES.items()
        if (condition := holding_type.visible_condition(actor, owner)) is not None
    }
    slugs = _usable_slugs(actor, owner) | {also_slug}
    if others := [slug for slug in conditions if slug not in slugs]:
        tests = (
            sa.select(HOLDING_TYPES[slug].model.id).where(conditions[slug]).exists()
            for slug in others
        )
        has_some = db.session.execute(sa.select(*tests)).one()
        slugs |= {slug for slug, exists in zip(others, has_some, strict=True) if exists}
    return [HOLDING_TYPES[slug] for slug in conditions if slug in slugs]


def _usable_slugs(actor: Actor, owner: User) -> set[str]:
    """What the owner's products open. No setting opens commissions, which a manager sets up."""
    rights = rights_of(owner, actor)
    sells = rights.value("enable_webshop")
    is_usable = {
        ScheduledPayments.slug: rights.accounts and rights.value("my_scheduled_payments"),
        Ads.slug: sells or rights.value("enable_ads"),
        DeliveryMethods.slug: sells,
        Orders.slug: sells or (rights.value("view_webshop") and _has_web_shops(actor.network)),
        Cards.slug: token_types(rights),
    }
    return {slug for slug, usable in is_usable.items() if usable}


@cached
def _has_web_shops(network: Network) -> bool:
    return any(product.settings.get("enable_webshop") for product in network.products)
