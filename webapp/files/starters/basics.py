"""The usual basics that a new product of each type can start from."""

from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER, Product
from webapp.catalog.validation import product_values_of, repaired_values

_OWN_LOGIN = {"login": ["change", "at_registration"]}
_OWN_FIELDS = {
    "username": ["enabled", "at_registration", "visible"],
    "name": ["enabled", "at_registration", "visible", "editable"],
    "email": ["enabled", "at_registration", "visible", "editable"],
}
_LISTED = ["visible", "user_list", "user_keywords"]
_EMAILED = ["enabled", "email", "email_by_default"]
_LOOKING_AFTER_USERS = {
    "user_profile_fields": {
        "username": _LISTED,
        "name": [*_LISTED, "editable"],
        "email": [*_LISTED, "editable"],
    },
    "user_view_permissions": True,
    "user_passwords": {"login": ["unblock", "reset"]},
}

# As a network file writes them. They name only built-in items, so they suit any network.
_BASICS: dict[str, dict[str, Any]] = {
    MEMBER: {
        "accessible_groups": "all",
        "search_groups": "all",
        "view_profile_groups": "all",
        "other_profile_fields": {"username": _LISTED, "name": _LISTED},
        "my_profile_fields": _OWN_FIELDS,
        "my_passwords": _OWN_LOGIN,
        "show_brokers": "all",
        "my_notification_settings": True,
        "notifications": {
            "payment_received": _EMAILED,
            "broker_assigned": _EMAILED,
            "password_status_changed": _EMAILED,
            "user_status_changed": _EMAILED,
        },
    },
    BROKER: {
        **_LOOKING_AFTER_USERS,
        "my_profile_fields": _OWN_FIELDS,
        "my_passwords": _OWN_LOGIN,
        "user_brokers": "view",
        "notifications": {"member_assigned": _EMAILED, "member_unassigned": _EMAILED},
    },
    ADMINISTRATOR: {
        **_LOOKING_AFTER_USERS,
        "my_profile_fields": _OWN_FIELDS,
        "my_passwords": _OWN_LOGIN,
        "accessible_groups": "all",
        "user_register": True,
        "user_brokers": "manage",
        "user_change_group": "manage",
        "user_pending": "manage",
        "user_block": True,
        "user_logs": True,
    },
}


def usual_basics(product_type: str, network: Directory) -> dict[str, Any]:
    """The settings as a product stores them."""
    empty = product_values_of(Product(0, "", "", product_type), network)
    values = {
        key: empty.form.settings[key].kind.read(written, empty)
        for key, written in _BASICS[product_type].items()
    }
    return repaired_values(empty.with_values(values))
