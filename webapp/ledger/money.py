"""Between amounts as people write them and integers of a currency's smallest unit."""

from decimal import Decimal
from typing import Any, NamedTuple

from webapp.catalog.directory import Directory
from webapp.catalog.entities import Item
from webapp.catalog.lists.fields import currency_of
from webapp.text.quantities import money, read_amount

# Well inside 64 bits, so that adding two balances cannot overflow.
MAX_UNITS = 4 * 10**18


class Currency(NamedTuple):
    item: Item

    @classmethod
    def of(cls, item_id: int, directory: Directory) -> "Currency":
        """A currency itself, or that of an account type or a transfer type."""
        item = directory.item(item_id)
        return cls(currency_of(item.fields, directory) or item)

    @property
    def decimals(self) -> int:
        return int(self.item.fields["decimals"])

    def units(self, amount: Decimal | str) -> int:
        return int(Decimal(amount).scaleb(self.decimals))

    def read(self, raw: Any) -> int:
        return self.units(read_amount(raw, self.decimals))

    def spell(self, units: int) -> str:
        return f"{Decimal(units).scaleb(-self.decimals):.{self.decimals}f}"

    def words(self, units: int) -> str:
        amount = Decimal(units).scaleb(-self.decimals)
        return money(amount, self.decimals, self.item.fields.get("symbol", "")).replace(
            "-", "−", 1 if units < 0 else 0
        )
