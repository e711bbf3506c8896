"""Converting between amounts as people write them and integers of a currency's smallest unit."""

from decimal import Decimal
from typing import Any, NamedTuple

from webapp.catalog.directory import Directory
from webapp.catalog.entities import Item
from webapp.catalog.lists.fields import currency_of
from webapp.text.messages import FormattedAmount
from webapp.text.quantities import money, read_amount

# Well inside 64 bits, so that adding two balances cannot overflow.
MAX_UNITS = 4 * 10**18


class Currency(NamedTuple):
    item: Item

    @classmethod
    def of(cls, item_id: int, directory: Directory) -> "Currency":
        """The currency with that id, or the currency of that account type or transfer type."""
        item = directory.item(item_id)
        return cls(currency_of(item.fields, directory) or item)

    @property
    def decimals(self) -> int:
        return int(self.item.fields["decimals"])

    def units(self, amount: Decimal | str) -> int:
        return int(Decimal(amount).scaleb(self.decimals))

    def read(self, raw: Any) -> int:
        return self.units(read_amount(raw, self.decimals))

    def to_json(self, units: int) -> str:
        """The amount for programs, such as "-1200.50"."""
        return f"{Decimal(units).scaleb(-self.decimals):.{self.decimals}f}"

    def format_amount(self, units: int) -> FormattedAmount:
        """The amount for people, with thousands separators and the symbol."""
        amount = Decimal(units).scaleb(-self.decimals)
        return money(amount, self.decimals, self.item.fields.get("symbol", ""))
