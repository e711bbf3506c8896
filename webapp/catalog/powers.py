"""Which settings are powers, and which of an administrator's cover those of a broker."""

from typing import NamedTuple

from webapp.catalog.entities import ADMINISTRATOR, BROKER
from webapp.catalog.forms import FORMS
from webapp.catalog.setting import Setting

# These concern only their holder, so they are no powers on any form.
PERSONAL_SETTINGS = frozenset(
    {
        "admin_notifications",
        "admin_notifications_enabled",
        "default_quick_access",
        "manage_my_agreements",
        "manage_my_channels",
        "max_addresses",
        "max_landline_phones",
        "max_mobile_phones",
        "max_profile_images",
        "max_sms_per_month",
        "my_access_clients",
        "my_authorized_applications",
        "my_contact_fields",
        "my_contacts",
        "my_identity_provider_links",
        "my_notification_settings",
        "my_passwords",
        "my_privacy_settings",
        "my_profile_fields",
        "my_quick_access_settings",
        "my_records",
    }
)


class Equivalent(NamedTuple):
    """The administrator's setting that does the job of a broker's."""

    key: str
    # The broker's setting lists groups, and only the administrator's accessible ones are covered.
    is_limited_to_reach: bool = False


# By the key of a power that is not on the administrator's form.
ADMINISTRATOR_EQUIVALENTS = {
    "user_register_groups": Equivalent("user_register", is_limited_to_reach=True),
    # An administrator sees the group of every user whom they reach.
    "user_group_visibility": Equivalent("accessible_groups"),
}


def is_power(setting: Setting, role: str) -> bool:
    """Whether the setting, held in this role, gives rights over others or over the network."""
    if setting.kind.is_obligation or setting.key in PERSONAL_SETTINGS:
        return False
    if role == BROKER:
        return setting.key.startswith("user_") and setting.key in FORMS[BROKER].settings
    return role == ADMINISTRATOR
