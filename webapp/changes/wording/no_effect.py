"""Sentences on the edits that have no effect for some users."""

from webapp.catalog.registry import catalog_of
from webapp.changes.planning.effects.no_effect import (
    EditWithoutEffect,
    NoEffectReason,
    edits_without_effect,
)
from webapp.changes.planning.plan import Plan
from webapp.changes.wording.effects import describe_users
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import Message, Parameter, gettext, listed

_MAX_PRODUCTS_NAMED = 3
_TEMPLATES = {
    NoEffectReason.GRANTED_BY_OTHERS: ngettext_noop(
        "“{setting}” in {name} has no effect for {users}: {products} already grants as much or "
        "more.",
        "“{setting}” in {name} has no effect for {users}: {products} already grant as much or "
        "more.",
    ),
    NoEffectReason.GRANTED_BY_DROPPED_PRODUCT: gettext_noop(
        "“{setting}” in {name} has no effect for {users}: they had as much from a product that "
        "goes."
    ),
    NoEffectReason.LIMITED_BY_OTHER_SETTING: gettext_noop(
        "“{setting}” in {name} has no effect for {users}: it is cut down by another setting, or "
        "nothing that it depends on is granted."
    ),
    NoEffectReason.ASSIGNED_ADDS_NOTHING: gettext_noop(
        "Assigning {name} has no effect for {users}: it adds nothing to what they have."
    ),
    NoEffectReason.UNASSIGNED_STILL_HELD: gettext_noop(
        "Unassigning {name} has no effect for {users}: they hold it by another route."
    ),
    NoEffectReason.UNASSIGNED_ADDED_NOTHING: gettext_noop(
        "Unassigning {name} has no effect for {users}: it added nothing to their other products."
    ),
}


def describe_edits_without_effect(plan: Plan) -> list[str]:
    """One sentence for each edit without effect, in alphabetical order."""
    return sorted(
        _describe(edit, describe_users(transitions, plan.impact), plan)
        for edit, transitions in edits_without_effect(plan).items()
    )


def _describe(edit: EditWithoutEffect, users: str, plan: Plan) -> str:
    entity = plan.after.entities.get(edit.entity_id) or plan.before.entities[edit.entity_id]
    parameters: dict[str, Parameter] = {"name": entity.name, "users": users}
    if edit.key:
        parameters["setting"] = catalog_of(plan.after).settings[edit.key].label
    if edit.granting_ids:
        names = [
            plan.after.entities[product_id].name if product_id else gettext("another product")
            for product_id in edit.granting_ids
        ]
        parameters["products"] = listed(names, _MAX_PRODUCTS_NAMED)
        parameters["count"] = len(names)
    return Message(_TEMPLATES[edit.reason], parameters)
