"""Checks one product's values as a whole: errors, values to clear, and warnings."""

from collections.abc import Callable, Iterator
from typing import Any

from webapp.catalog.conditions import FileNaming
from webapp.catalog.directory import Directory
from webapp.catalog.entities import ACCOUNT_KEY, Entity, Group, Product
from webapp.catalog.kinds import OwnGroup
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.catalog.settings.account_filters import allows_chargeback
from webapp.catalog.values import ProductValues
from webapp.text.messages import gettext, listed, ngettext, pgettext

_PAYMENT_KEYS = {
    "payments_to_users",
    "payments_to_system",
    "payments_to_self",
    "user_payments_to_users",
    "user_payments_to_system",
    "user_payments_to_self",
    "system_to_user_payments",
    "system_to_system_payments",
}
_CHARGEBACK_KEYS = {"user_chargebacks", "system_chargebacks"}


def product_values_of(owner: Product | Group, directory: Directory) -> ProductValues:
    """The values of a product, or an administrator group's own permissions."""
    product_values = ProductValues(
        directory, catalog_of(directory).forms[owner.type], owner.settings
    )
    return _with_all_rights(product_values) if owner.builtin else product_values


def _with_all_rights(empty: ProductValues) -> ProductValues:
    values: dict[str, Any] = {}
    # Conditions and filters see the values that have been added so far.
    so_far = empty.with_values(values)
    for key, setting in empty.form.settings.items():
        if so_far.shows(setting) and (value := setting.kind.least_restrictive(so_far)) is not None:
            values[key] = value
    return empty.with_values(values)


def normalized_values(product_values: ProductValues) -> dict[str, Any]:
    """The values without hidden fields, choices that are not offered, and defaults."""
    values: dict[str, Any] = {}
    # Conditions and filters see the values that have been kept so far.
    so_far = product_values.with_values(values)
    for key, setting in product_values.form.settings.items():
        if product_values.values.get(key) is not None and so_far.shows(setting):
            value = setting.kind.only_offered(product_values.values[key], so_far)
            if value is not None and value != setting.kind.default:
                values[key] = value
    return values


def repaired_values(product_values: ProductValues) -> dict[str, Any]:
    """The values that remain valid after the entities that they point at have changed.

    When a required list becomes empty, the setting that requires it is cleared too.
    """
    values = normalized_values(product_values)
    for key in product_values.values.keys() - values.keys():
        setting = product_values.form.settings.get(key)
        if (
            setting
            and setting.required
            and setting.when
            and product_values.with_values(values).shows(setting)
        ):
            for controller in setting.when.keys:
                values.pop(controller, None)
    return normalized_values(product_values.with_values(values))


def errors(product_values: ProductValues) -> Iterator[tuple[str, str]]:
    """Every broken rule, as the key of the setting and a message."""
    for key in product_values.values.keys() - product_values.form.settings.keys():
        yield key, gettext("It has a value for a custom setting that is no longer on its form.")
    for key, setting in product_values.form.settings.items():
        if product_values.shows(setting):
            yield from ((key, error) for error in _errors_of_shown(setting, product_values))
        elif key in product_values.values:
            condition = _unmet_condition(setting, product_values)
            yield key, gettext("It applies only while {condition}.", condition=condition)


def _unmet_condition(setting: Setting, product_values: ProductValues) -> str:
    assert setting.when
    condition = setting.when.describe(FileNaming(product_values.product_type))
    for controller in (product_values.form.settings[key] for key in setting.when.keys):
        if not product_values.shows(controller):
            return pgettext(
                "while",
                "{condition}, which needs that {other}",
                condition=condition,
                other=_unmet_condition(controller, product_values),
            )
    return condition


def _errors_of_shown(setting: Setting, product_values: ProductValues) -> Iterator[str]:
    kind = setting.kind
    value = product_values.values.get(setting.key)
    if setting.positive_when and setting.positive_when.holds(product_values) and not value:
        condition = setting.positive_when.describe(product_values.form)
        yield gettext("It must be at least 1 while {condition}.", condition=condition)
    elif value is None and setting.required and setting.when:
        condition = setting.when.describe(product_values.form)
        yield gettext("It is required while {condition}.", condition=condition)
    if value is None:
        return
    yield from kind.errors(value, product_values)
    if setting.below and (limit := product_values.value(setting.below)) is not None:
        merged_value = kind.to_merged(value, product_values, OwnGroup())
        merged_limit = kind.to_merged(limit, product_values, OwnGroup())
        if kind.covers(merged_value, merged_limit):
            limit_name = product_values.form.setting_name(setting.below)
            yield gettext("It must be lower than {setting}.", setting=limit_name)


def grants(setting: Setting, product_values: ProductValues) -> bool:
    """Whether the product, taken alone, gives anything through this setting."""
    value = product_values.effective.get(setting.key)
    kind = setting.kind
    return value is not None and kind.grants(kind.to_merged(value, product_values, OwnGroup()))


def _unusable_transfer_types(setting: Setting, product_values: ProductValues) -> str:
    """Why a chosen transfer type will not be offered on the pages; empty if all will be."""
    if setting.key not in _PAYMENT_KEYS | _CHARGEBACK_KEYS:
        return ""
    chosen_ids = product_values.values.get(setting.key) or ()
    chosen = [
        item for item in product_values.directory.items("transfer_types") if item.id in chosen_ids
    ]
    if setting.key in _CHARGEBACK_KEYS:
        names = [item.name for item in chosen if not allows_chargeback(item)]
        message = ngettext(
            "{names} has no “Max chargeback time”, so its payments cannot be charged back.",
            "{names} have no “Max chargeback time”, so their payments cannot be charged back.",
            len(names),
            names=listed(names),
        )
    else:
        names = [item.name for item in chosen if item.fields["requires_authorization"]]
        message = ngettext(
            "{names} requires authorization, which Grantbook leaves to other applications, "
            "so Pay does not offer it.",
            "{names} require authorization, which Grantbook leaves to other applications, "
            "so Pay does not offer them.",
            len(names),
            names=listed(names),
        )
    return message if names else ""


def warning(
    setting: Setting, product_values: ProductValues, product_id: int, sees: Callable[[Entity], bool]
) -> str:
    """Why a valid value may not do what its editor expects."""
    if (
        setting.needed_by
        and setting.needed_by.holds(product_values)
        and not grants(setting, product_values)
    ):
        return gettext(
            "With none here, the feature cannot be used unless another product gives more."
        )
    if unusable := _unusable_transfer_types(setting, product_values):
        return unusable
    if not (setting.per_account and setting.kind.default_removes_limit):
        return ""
    sets_limit = setting.key in product_values.values
    conflicting = [
        other.name if sees(other) else gettext("another product")
        for other in product_values.directory.products
        if other.id != product_id
        and other.account_id == product_values.values.get(ACCOUNT_KEY)
        and (setting.key in other.settings) != sets_limit
    ]
    if not conflicting:
        return ""
    names = listed(conflicting, 3)
    if sets_limit:
        return gettext(
            "For users who hold both, this limit is lifted by {products}.", products=names
        )
    return gettext(
        "For users who hold both, this lifts the limit set by {products}.", products=names
    )
