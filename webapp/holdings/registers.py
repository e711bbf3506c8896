"""Every sort of holding, by the name that it has in addresses."""

from collections.abc import Mapping
from typing import Any

from webapp.holdings.ads import Ads
from webapp.holdings.cards import Cards
from webapp.holdings.commissions import Commissions
from webapp.holdings.delivery_methods import DeliveryMethods
from webapp.holdings.orders import Orders
from webapp.holdings.register import Register
from webapp.holdings.scheduled import ScheduledPayments

_ALL: list[Register[Any]] = [
    ScheduledPayments(),
    Ads(),
    DeliveryMethods(),
    Orders(),
    Cards(),
    Commissions(),
]
REGISTERS: Mapping[str, Register[Any]] = {register.slug: register for register in _ALL}
