"""One product's values, with the form and the directory that are needed to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.entities import ACCOUNT_KEY, Item
from webapp.catalog.kinds import Contribution
from webapp.catalog.setting import Form, Setting
from webapp.catalog.value_reader import ValueReader


@dataclass(frozen=True, eq=False)
class ProductValues(ValueReader):
    directory: Directory
    form: Form
    values: Mapping[str, Any]

    @property
    def product_type(self) -> str:
        return self.form.type

    def with_values(self, values: Mapping[str, Any]) -> "ProductValues":
        return replace(self, values=values)

    def shows(self, setting: Setting) -> bool:
        return setting.when is None or setting.when.holds(self)

    def value(self, key: str) -> Any:
        setting = self.form.settings.get(key)
        if setting is None or not self.shows(setting):
            return None
        return self.values.get(key, setting.kind.default)

    @cached_property
    def effective(self) -> Mapping[str, Any]:
        """What the product brings to a merge: shown values, account defaults, implied rights."""
        effective = {}
        for key, setting in self.form.settings.items():
            if key in self.values or setting.per_account:
                effective[key] = self.value(key)
            if setting.implied_when_hidden and not self.shows(setting):
                effective[key] = setting.kind.least_restrictive(self)
        return {key: value for key, value in effective.items() if value is not None}

    @cached_property
    def contributions(self) -> dict[str, Contribution]:
        """The resolver's cache, by key, of the contributions that are the same for every holder."""
        return {}

    @property
    def currency(self) -> Item | None:
        account = self.directory.entities.get(self.values.get(ACCOUNT_KEY, 0))
        currency_id = account.fields.get("currency", 0) if isinstance(account, Item) else 0
        currency = self.directory.entities.get(currency_id)
        return currency if isinstance(currency, Item) else None
