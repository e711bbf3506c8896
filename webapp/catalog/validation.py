"""Judging one product's values as a whole: what is wrong, what to clear, what to warn of."""

from collections.abc import Callable, Iterator
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.kinds import Standpoint
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.catalog.sheet import Sheet
from webapp.catalog.text import listed, quoted
from webapp.catalog.things import ACCOUNT_KEY, Group, Product, Thing


def sheet_of(owner: Product | Group, directory: Directory) -> Sheet:
    """The values of a product, or an administrator group's own permissions."""
    sheet = Sheet(directory, catalog_of(directory).forms[owner.type], owner.settings)
    return _with_everything(sheet) if owner.builtin else sheet


def _with_everything(empty: Sheet) -> Sheet:
    values: dict[str, Any] = {}
    growing = empty.holding(values)
    for key, setting in empty.form.settings.items():
        if growing.shows(setting) and (value := setting.kind.everything(growing)) is not None:
            values[key] = value
    return empty.holding(values)


def tidied(sheet: Sheet) -> dict[str, Any]:
    """The values without hidden fields, choices that are not on offer, and mere defaults."""
    values: dict[str, Any] = {}
    growing = sheet.holding(values)
    for key, setting in sheet.form.settings.items():
        if sheet.values.get(key) is not None and growing.shows(setting):
            value = setting.kind.on_offer(sheet.values[key], growing)
            if value is not None and value != setting.kind.default:
                values[key] = value
    return values


def repaired(sheet: Sheet) -> dict[str, Any]:
    """Tidied after things changed under it. An emptied required list switches its field off."""
    values = tidied(sheet)
    for key in sheet.values.keys() - values.keys():
        setting = sheet.form.settings.get(key)
        if setting and setting.required and setting.when and sheet.holding(values).shows(setting):
            values = {k: value for k, value in values.items() if k not in setting.when.keys}
    return tidied(sheet.holding(values))


def faults(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Every broken rule, as the key of the setting and a sentence."""
    for key in sheet.values.keys() - sheet.form.settings.keys():
        yield key, "It has a value for a custom setting that is no longer on its form."
    for key, setting in sheet.form.settings.items():
        if sheet.shows(setting):
            yield from ((key, fault) for fault in _faults_of_shown(setting, sheet))
        elif key in sheet.values:
            yield key, f"It applies only while {_unmet_condition(setting, sheet)}."


def _unmet_condition(setting: Setting, sheet: Sheet) -> str:
    assert setting.when
    words = setting.when.spell(sheet.form)
    for controller in (sheet.form.settings[key] for key in setting.when.keys):
        if not sheet.shows(controller):
            return f"{words}, which needs that {_unmet_condition(controller, sheet)}"
    return words


def _faults_of_shown(setting: Setting, sheet: Sheet) -> Iterator[str]:
    kind, value = setting.kind, sheet.values.get(setting.key)
    if setting.positive_when and setting.positive_when.holds(sheet) and not value:
        yield f"It must be at least 1 while {setting.positive_when.describe(sheet.form)}."
    elif value is None and setting.required and setting.when:
        yield f"It is required while {setting.when.describe(sheet.form)}."
    if value is None:
        return
    yield from kind.faults(value, sheet)
    if setting.below and (limit := sheet.value(setting.below)) is not None:
        if kind.covers(*(kind.lift(each, sheet, Standpoint()) for each in (value, limit))):
            yield f"It must be lower than {quoted(sheet.form.settings[setting.below].label)}."


def grants(setting: Setting, sheet: Sheet) -> bool:
    """Whether the product, taken alone, gives anything through this setting."""
    value = sheet.effective.get(setting.key)
    kind = setting.kind
    return value is not None and kind.grants(kind.lift(value, sheet, Standpoint()))


def warning(setting: Setting, sheet: Sheet, product_id: int, sees: Callable[[Thing], bool]) -> str:
    """Why a valid value may not do what its editor expects."""
    if setting.needed_by and setting.needed_by.holds(sheet) and not grants(setting, sheet):
        return "With none here, the feature cannot be used unless another product gives more."
    if not (setting.per_account and setting.kind.default_lifts):
        return ""
    is_open = setting.key not in sheet.values
    rivals = [
        other.name if sees(other) else "another product"
        for other in sheet.directory.products
        if other.id != product_id
        and other.account_id == sheet.values.get(ACCOUNT_KEY)
        and (setting.key not in other.settings) != is_open
    ]
    if not rivals:
        return ""
    if is_open:
        return f"For users who hold both, this lifts the limit set by {listed(rivals, 3)}."
    return f"For users who hold both, this limit is lifted by {listed(rivals, 3)}."
