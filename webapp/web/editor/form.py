"""The form of one section of settings."""

from collections.abc import Iterable, Mapping
from typing import Any

from flask import request

from webapp.catalog import validation
from webapp.catalog.entities import Group, Product
from webapp.catalog.setting import Setting
from webapp.catalog.values import ProductValues
from webapp.web.common.access import actor
from webapp.web.common.rendering import is_swap
from webapp.web.editor.fields import SettingField
from webapp.web.editor.hints import keys_with_hints, need_hints
from webapp.web.forms.form import Form


class SettingsForm(Form):
    """A form with plain fields, if any, followed by settings."""

    def __init__(
        self,
        settings: Iterable[Setting],
        product_values: ProductValues,
        owner: Product | Group,
        plain: Mapping[str, Any] | None = None,
        stored: Mapping[str, Any] | None = None,
    ) -> None:
        setting_fields = {setting.key: SettingField(setting, actor()) for setting in settings}
        super().__init__(
            {**(plain or {}), **setting_fields},
            {**product_values.values, **(stored or {})},
            owner.revision,
        )
        self.product_values = product_values
        self.owner = owner
        self.settings = [field for field in self if isinstance(field, SettingField)]
        self._read_settings()

    def is_ready(self) -> bool:
        is_ready = super().is_ready()
        if self.conflicts:
            self._read_settings()
        elif self.is_posted and "redraw" not in request.form and not is_ready:
            self._add_broken_rules()
        return is_ready

    @property
    def values(self) -> dict[str, Any]:
        return {field.name: field.data for field in self.settings if not field.kind.fixed}

    def _read_settings(self) -> None:
        values = dict(self.product_values.values)
        self.entered_values = self.product_values.with_values(values)
        controllers = {key for field in self.settings for key in field.setting.depends_on}
        for field in self.settings:
            field.read_input(self.entered_values)
            values.pop(field.name, None)
            if field.data is not None:
                values[field.name] = field.data
        for field in self.settings:
            setting = field.setting
            # In a second pass, since a feature may come after the maximum that it needs.
            if (is_swap() or "redraw" in request.form) and field.fill_proposed_value():
                values[field.name] = field.data
            field.live = (
                field.name in controllers
                or bool(setting.needed_by)
                or setting.kind.default_removes_limit
            )
        self._add_warnings()

    def _add_warnings(self) -> None:
        keys = {field.name for field in self.settings}
        live_keys = keys_with_hints(keys)
        # A copy, since what is derived from the values is cached while they are still being read.
        entered = self.entered_values.with_values(dict(self.entered_values.values))
        hints = need_hints(self.owner, entered, keys, actor())
        for field in self.settings:
            field.live = field.live or field.name in live_keys
            if field.is_shown:
                field.warning = hints.get(field.name) or validation.warning(
                    field.setting, entered, self.owner.id, actor().may_see
                )

    def _add_broken_rules(self) -> None:
        """Adds broken integrity rules, so that the page shows all errors at once."""
        for key, message in validation.errors(
            self.product_values.with_values(validation.normalized_values(self.entered_values))
        ):
            if key in self and not self[key].errors:
                self.reject(key, message)
