"""The settings of a product, or of an administrator group."""

from dataclasses import replace
from typing import Any

from webapp.catalog.validation import normalized_values, product_values_of
from webapp.changes.commands.base import Command
from webapp.changes.planning.draft import Draft
from webapp.changes.wording.differences import setting_differences
from webapp.text.messages import gettext

# In the settings of a product or group that is yet to be created, this stands for its own id.
# It is above every real id and quantity, and still exact as a JSON number.
OWN_ID = 2**53 - 1


class SaveSettings(Command):
    """Sets some settings, None for unset. Whatever that hides, in any section, is cleared."""

    owner_id: int
    revision: int
    values: dict[str, Any]

    def edit(self, draft: Draft) -> None:
        owner = draft.product_or_group(self.owner_id, self.revision)
        stored = product_values_of(owner, draft.base.hiding(draft.actor.hidden_groups))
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


def with_own_id(value: Any, own_id: int) -> Any:
    """Stored settings with `OWN_ID` replaced, in lists and as the row of a grid."""
    if isinstance(value, dict):
        return {
            str(own_id) if key == str(OWN_ID) else key: with_own_id(each, own_id)
            for key, each in value.items()
        }
    if isinstance(value, list):
        return [with_own_id(each, own_id) for each in value]
    return own_id if value == OWN_ID else value
