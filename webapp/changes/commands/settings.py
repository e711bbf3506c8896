"""The settings of a product, or of an administrator group."""

from dataclasses import replace
from typing import Any

from webapp.catalog.kinds.single import Fixed, One
from webapp.catalog.setting import Setting
from webapp.catalog.validation import normalized_values, product_values_of
from webapp.catalog.values import ProductValues
from webapp.changes.commands.base import Command
from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Conflict, Problem
from webapp.changes.wording.differences import setting_differences
from webapp.text.messages import gettext, quoted

# In the settings of a product or group that is yet to be created, this stands for its own id.
# It is above every real id and quantity, and still exact as a JSON number.
OWN_ID = 2**53 - 1


class SaveSettings(Command):
    """Sets some settings; None unsets one. Settings that become hidden are cleared."""

    owner_id: int
    revision: int
    values: dict[str, Any]

    def edit(self, draft: Draft) -> None:
        owner = draft.product_or_group(self.owner_id, self.revision)
        stored = product_values_of(owner, draft.base.hiding(draft.actor.hidden_groups))
        self._refuse_deleted_choices(product_values_of(owner, draft.base))
        merged = {**owner.settings, **self.values}
        typed = {key: value for key, value in merged.items() if value is not None}
        kept = normalized_values(stored.with_values(typed))
        draft.put(replace(owner, settings=kept))
        for difference in setting_differences(stored, stored.with_values(kept)):
            key = difference.field.removeprefix("settings.")
            if typed.get(key) not in (kept.get(key), stored.form.settings[key].kind.default):
                draft.side_effects.append(
                    gettext(
                        "No longer on offer, and so cleared: {difference}",
                        difference=str(difference),
                    )
                )

    def _refuse_deleted_choices(self, stored: ProductValues) -> None:
        """Normalizing would drop such a choice silently, and save less than was asked for."""
        problems = []
        for key, value in self.values.items():
            setting = stored.form.settings.get(key)
            if not value:
                continue
            if setting is None:
                problems.append(Problem(gettext("That setting has been deleted.")))
            elif _names_deleted_entity(setting, value, stored):
                message = gettext(
                    "A choice in {setting} has been deleted.", setting=quoted(setting.label)
                )
                problems.append(Problem(message, self.owner_id, f"settings.{key}"))
        if problems:
            raise Conflict(problems)


def _names_deleted_entity(setting: Setting, value: Any, stored: ProductValues) -> bool:
    if isinstance(setting.kind, Fixed | One):
        return value not in stored.directory.entities
    if not isinstance(value, list | dict):
        return False
    # Whatever the test, `filtered` leaves out the entities that do not exist.
    existing = setting.kind.filtered(value, lambda entity: True, stored)
    return bool(set(value).difference(existing or ()))


def with_own_id(value: Any, own_id: int) -> Any:
    """Stored settings with `OWN_ID` replaced, in lists and as the row of a grid."""
    if isinstance(value, dict):
        return {
            str(own_id) if key == str(OWN_ID) else key: with_own_id(part, own_id)
            for key, part in value.items()
        }
    if isinstance(value, list):
        return [with_own_id(part, own_id) for part in value]
    return own_id if value == OWN_ID else value
