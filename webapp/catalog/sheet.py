"""One product's values, read in the light of its form and of the things that they point at."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.quantities import MAX_DECIMALS, money
from webapp.catalog.setting import Form, Setting
from webapp.catalog.things import ACCOUNT_KEY, Item


@dataclass(frozen=True, eq=False)
class Sheet:
    directory: Directory
    form: Form
    values: Mapping[str, Any]

    def holding(self, values: Mapping[str, Any]) -> "Sheet":
        return replace(self, values=values)

    def shows(self, setting: Setting) -> bool:
        return setting.when is None or setting.when.holds(self)

    def value(self, key: str) -> Any:
        """The stored value or its default. None for a field that is hidden or on another form."""
        setting = self.form.settings.get(key)
        if setting is None or not self.shows(setting):
            return None
        return self.values.get(key, setting.kind.default)

    @cached_property
    def effective(self) -> Mapping[str, Any]:
        """What the product brings to a merge: shown values, account defaults, implied rights."""
        found = {}
        for key, setting in self.form.settings.items():
            if key in self.values or setting.per_account:
                found[key] = self.value(key)
            if setting.implied_when_hidden and not self.shows(setting):
                found[key] = setting.kind.everything(self)
        return {key: value for key, value in found.items() if value is not None}

    @cached_property
    def stakes(self) -> dict[str, Any]:
        """Kept by the resolver: effective values as they are merged, where all holders' agree."""
        return {}

    @property
    def currency(self) -> Item | None:
        """The currency of the product's account. Either may be missing from a faulty draft."""
        account = self.directory.things.get(self.values.get(ACCOUNT_KEY, 0))
        currency_id = account.fields.get("currency", 0) if isinstance(account, Item) else 0
        currency = self.directory.things.get(currency_id)
        return currency if isinstance(currency, Item) else None

    @property
    def decimals(self) -> int:
        return int(self.currency.fields["decimals"]) if self.currency else MAX_DECIMALS

    @property
    def symbol(self) -> str:
        return str(self.currency.fields.get("symbol", "")) if self.currency else ""

    def money(self, amount: Decimal) -> str:
        return money(amount, self.decimals, self.symbol)
