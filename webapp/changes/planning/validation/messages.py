"""Validation messages that differ by type or status, each written whole."""

from webapp.text.message_codes import gettext_noop
from webapp.text.messages import gettext

# By the type of the product or group.
TYPE_IS_FIXED = {
    "member": gettext("Its type is member, and cannot change after it was created."),
    "broker": gettext("Its type is broker, and cannot change after it was created."),
    "administrator": gettext("Its type is administrator, and cannot change after it was created."),
    "set": gettext("Its type is set, and cannot change after it was created."),
}

# By the type of the product and the type of the group.
WRONG_PRODUCT_FOR_GROUP = {
    ("administrator", "member"): gettext_noop(
        "The administrator product {name} cannot be assigned to member groups."
    ),
    ("broker", "member"): gettext_noop(
        "The broker product {name} cannot be assigned to member groups."
    ),
    ("administrator", "broker"): gettext_noop(
        "The administrator product {name} cannot be assigned to broker groups."
    ),
    ("member", "administrator"): gettext_noop(
        "The member product {name} cannot be assigned to administrator groups."
    ),
    ("broker", "administrator"): gettext_noop(
        "The broker product {name} cannot be assigned to administrator groups."
    ),
    ("administrator", "set"): gettext_noop(
        "The administrator product {name} cannot be assigned to a group set."
    ),
}

# By the type of the product and the role of the user.
WRONG_PRODUCT_FOR_USER = {
    ("administrator", "member"): gettext_noop(
        "The administrator product {name} cannot be assigned to a member."
    ),
    ("broker", "member"): gettext_noop("The broker product {name} cannot be assigned to a member."),
    ("administrator", "broker"): gettext_noop(
        "The administrator product {name} cannot be assigned to a broker."
    ),
}

# By the old and the new status.
WRONG_NEXT_STATUS = {
    ("active", "pending"): gettext("A user who is active cannot become pending."),
    ("pending", "blocked"): gettext("A user who is pending cannot become blocked."),
    ("pending", "disabled"): gettext("A user who is pending cannot become disabled."),
    ("pending", "removed"): gettext("A user who is pending cannot become removed."),
    ("pending", "purged"): gettext("A user who is pending cannot become purged."),
    ("blocked", "pending"): gettext("A user who is blocked cannot become pending."),
    ("disabled", "pending"): gettext("A user who is disabled cannot become pending."),
    ("removed", "active"): gettext("A user who is removed cannot become active."),
    ("removed", "pending"): gettext("A user who is removed cannot become pending."),
    ("removed", "blocked"): gettext("A user who is removed cannot become blocked."),
    ("removed", "disabled"): gettext("A user who is removed cannot become disabled."),
    ("purged", "active"): gettext("A user who is purged cannot become active."),
    ("purged", "pending"): gettext("A user who is purged cannot become pending."),
    ("purged", "blocked"): gettext("A user who is purged cannot become blocked."),
    ("purged", "disabled"): gettext("A user who is purged cannot become disabled."),
    ("purged", "removed"): gettext("A user who is purged cannot become removed."),
}

NEXT_STATUS_HINTS = {
    "active": gettext("They can become blocked or disabled or removed."),
    "pending": gettext("They can become active."),
    "blocked": gettext("They can become active or disabled or removed."),
    "disabled": gettext("They can become active or blocked or removed."),
    "removed": gettext("They can become purged."),
    "purged": gettext("Purging is final."),
}

CANNOT_BECOME_ADMINISTRATOR = {
    "removed": gettext("A removed user cannot become an administrator."),
    "purged": gettext("A purged user cannot become an administrator."),
}
