"""Checks one product's values as a whole: errors, values to clear, and warnings."""

from collections.abc import Callable, Iterator
from typing import Any

from webapp.catalog.conditions import FileNaming
from webapp.catalog.directory import Directory
from webapp.catalog.entities import ACCOUNT_KEY, Group, Product, Thing
from webapp.catalog.kinds import Standpoint
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.catalog.values import Sheet
from webapp.text.messages import gettext, listed, pgettext


def sheet_of(owner: Product | Group, directory: Directory) -> Sheet:
    """The values of a product, or an administrator group's own permissions."""
    sheet = Sheet(directory, catalog_of(directory).forms[owner.type], owner.settings)
    return _with_all_rights(sheet) if owner.builtin else sheet


def _with_all_rights(empty: Sheet) -> Sheet:
    values: dict[str, Any] = {}
    # Conditions and filters see the values that have been added so far.
    so_far = empty.holding(values)
    for key, setting in empty.form.settings.items():
        if so_far.shows(setting) and (value := setting.kind.least_restrictive(so_far)) is not None:
            values[key] = value
    return empty.holding(values)


def tidied(sheet: Sheet) -> dict[str, Any]:
    """The values without hidden fields, choices that are not offered, and defaults."""
    values: dict[str, Any] = {}
    # Conditions and filters see the values that have been kept so far.
    so_far = sheet.holding(values)
    for key, setting in sheet.form.settings.items():
        if sheet.values.get(key) is not None and so_far.shows(setting):
            value = setting.kind.on_offer(sheet.values[key], so_far)
            if value is not None and value != setting.kind.default:
                values[key] = value
    return values


def repaired(sheet: Sheet) -> dict[str, Any]:
    """The values that remain valid after the things that they point at have changed.

    When a required list becomes empty, the setting that requires it is cleared too.
    """
    values = tidied(sheet)
    for key in sheet.values.keys() - values.keys():
        setting = sheet.form.settings.get(key)
        if setting and setting.required and setting.when and sheet.holding(values).shows(setting):
            for controller in setting.when.keys:
                values.pop(controller, None)
    return tidied(sheet.holding(values))


def faults(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Every broken rule, as the key of the setting and a message."""
    for key in sheet.values.keys() - sheet.form.settings.keys():
        yield key, gettext("It has a value for a custom setting that is no longer on its form.")
    for key, setting in sheet.form.settings.items():
        if sheet.shows(setting):
            yield from ((key, error) for error in _errors_of_shown(setting, sheet))
        elif key in sheet.values:
            condition = _unmet_condition(setting, sheet)
            yield key, gettext("It applies only while {condition}.", condition=condition)


def _unmet_condition(setting: Setting, sheet: Sheet) -> str:
    assert setting.when
    condition = setting.when.describe(FileNaming(sheet.product_type))
    for controller in (sheet.form.settings[key] for key in setting.when.keys):
        if not sheet.shows(controller):
            return pgettext(
                "while",
                "{condition}, which needs that {other}",
                condition=condition,
                other=_unmet_condition(controller, sheet),
            )
    return condition


def _errors_of_shown(setting: Setting, sheet: Sheet) -> Iterator[str]:
    kind = setting.kind
    value = sheet.values.get(setting.key)
    if setting.positive_when and setting.positive_when.holds(sheet) and not value:
        condition = setting.positive_when.describe(sheet.form)
        yield gettext("It must be at least 1 while {condition}.", condition=condition)
    elif value is None and setting.required and setting.when:
        condition = setting.when.describe(sheet.form)
        yield gettext("It is required while {condition}.", condition=condition)
    if value is None:
        return
    yield from kind.faults(value, sheet)
    if setting.below and (limit := sheet.value(setting.below)) is not None:
        merged_value = kind.to_merged(value, sheet, Standpoint())
        merged_limit = kind.to_merged(limit, sheet, Standpoint())
        if kind.covers(merged_value, merged_limit):
            limit_name = sheet.form.setting_name(setting.below)
            yield gettext("It must be lower than {setting}.", setting=limit_name)


def grants(setting: Setting, sheet: Sheet) -> bool:
    """Whether the product, taken alone, gives anything through this setting."""
    value = sheet.effective.get(setting.key)
    kind = setting.kind
    return value is not None and kind.grants(kind.to_merged(value, sheet, Standpoint()))


def warning(setting: Setting, sheet: Sheet, product_id: int, sees: Callable[[Thing], bool]) -> str:
    """Why a valid value may not do what its editor expects."""
    if setting.needed_by and setting.needed_by.holds(sheet) and not grants(setting, sheet):
        return gettext(
            "With none here, the feature cannot be used unless another product gives more."
        )
    if not (setting.per_account and setting.kind.default_lifts):
        return ""
    sets_limit = setting.key in sheet.values
    conflicting = [
        other.name if sees(other) else gettext("another product")
        for other in sheet.directory.products
        if other.id != product_id
        and other.account_id == sheet.values.get(ACCOUNT_KEY)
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
