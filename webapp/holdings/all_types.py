"""Every type of holding, by the name that it has in addresses."""

from collections.abc import Mapping
from typing import Any

from webapp.holdings.cards import Cards
from webapp.holdings.commissions import Commissions
from webapp.holdings.holding_type import HoldingType
from webapp.holdings.scheduled import ScheduledPayments
from webapp.holdings.shop.ads import Ads
from webapp.holdings.shop.delivery_methods import DeliveryMethods
from webapp.holdings.shop.orders import Orders

_ALL: list[HoldingType[Any]] = [
    ScheduledPayments(),
    Ads(),
    DeliveryMethods(),
    Orders(),
    Cards(),
    Commissions(),
]
HOLDING_TYPES: Mapping[str, HoldingType[Any]] = {
    holding_type.slug: holding_type for holding_type in _ALL
}
