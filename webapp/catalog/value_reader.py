"""What kinds, conditions and option filters may ask about one product.

A product's values are read through its settings' kinds and conditions, which in turn read other
values of that product. This interface lets them do so without importing `ProductValues`.
"""

from abc import ABC, abstractmethod
from decimal import Decimal
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.entities import Item
from webapp.text.quantities import MAX_DECIMALS, money


class ValueReader(ABC):
    directory: Directory

    @property
    @abstractmethod
    def product_type(self) -> str: ...

    @abstractmethod
    def value(self, key: str) -> Any:
        """The stored value or its default. None for a field that is hidden or on another form."""

    @property
    @abstractmethod
    def currency(self) -> Item | None:
        """The currency of the product's account. An invalid draft may lack either."""

    @property
    def decimals(self) -> int:
        return int(self.currency.fields["decimals"]) if self.currency else MAX_DECIMALS

    @property
    def symbol(self) -> str:
        return str(self.currency.fields.get("symbol", "")) if self.currency else ""

    def money(self, amount: Decimal) -> str:
        return money(amount, self.decimals, self.symbol)
