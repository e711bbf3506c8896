"""What a user's own products say about the fields of their profile."""

from collections.abc import Iterator

from webapp.catalog.entities import Entity, Item
from webapp.catalog.settings import SETTINGS
from webapp.resolver import ActiveProduct
from webapp.text.messages import gettext, quoted
from webapp.users.profile import further_fields
from webapp.users.records import User

# A field holds one value, which needs any of these maximums to be above zero.
_MAXIMUMS = {
    "address": ("max_addresses",),
    "phone": ("max_mobile_phones", "max_landline_phones"),
}
_NO_ALLOWANCE = {
    "address": gettext("No address can be saved, because “Maximum addresses” is 0 for this user."),
    "phone": gettext(
        "No phone number can be saved, because “Maximum mobile phones” and “Maximum landline "
        "phones” are 0 for this user."
    ),
}


def has_tick(owner_rights: ActiveProduct, field: Entity, column: str) -> bool:
    """Whether a column of "My profile fields" is ticked for the profile's owner."""
    return (str(field.id), column) in owner_rights.value("my_profile_fields")


def is_required(field: Item) -> bool:
    return field.key == "username" or bool(field.fields.get("required"))


def has_allowance(owner_rights: ActiveProduct, field: Entity) -> bool:
    """Whether the owner's maximums leave room for a value in this field."""
    keys = _MAXIMUMS.get(field.key)
    return not keys or any(SETTINGS[key].kind.grants(owner_rights.value(key)) for key in keys)


def may_be_private(owner_rights: ActiveProduct, field: Entity) -> bool:
    return has_tick(owner_rights, field, "manage_privacy")


def not_enabled_error(field: Item) -> str:
    return gettext(
        "{field} is not enabled for this user. Enable it under “My profile fields” in one of "
        "their products.",
        field=quoted(field.name),
    )


def value_errors(
    before: User | None, after: User, owner_rights: ActiveProduct, *, by_network_admin: bool = False
) -> Iterator[tuple[Item, str]]:
    """What is wrong with the values that an edit enters. Those that it leaves alone are kept."""
    for field in further_fields(owner_rights.directory):
        old = before.profile.get(str(field.id), "") if before else ""
        new = after.profile.get(str(field.id), "")
        if not has_tick(owner_rights, field, "enabled"):
            # A new user may bring values along from another system, and a network administrator
            # can set them by a network file anyway.
            if before and new != old and not by_network_admin:
                yield field, not_enabled_error(field)
            continue
        if new and new != old and not has_allowance(owner_rights, field):
            yield field, _NO_ALLOWANCE[field.key]
        is_asked = (
            before is None and field.enabled and has_tick(owner_rights, field, "at_registration")
        )
        if not new and is_required(field) and (old or is_asked):
            yield field, gettext("{field} is required.", field=quoted(field.name))


def privacy_errors(
    before: User | None, after: User, owner_rights: ActiveProduct
) -> Iterator[tuple[Item, str]]:
    """The fields that an edit makes private although the owner's products do not allow it."""
    added = after.private_fields.difference(before.private_fields if before else ())
    for field in further_fields(owner_rights.directory):
        if field.id in added and not may_be_private(owner_rights, field):
            message = gettext(
                "{field} cannot be kept private, because no product of this user has “Manage "
                "privacy” for it.",
                field=quoted(field.name),
            )
            yield field, message
