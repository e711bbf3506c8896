"""The labels of user statuses, roles and group types, by their stored key."""

from webapp.catalog.entities import ADMINISTRATOR, BROKER, GROUP_SET, MEMBER
from webapp.text.messages import pgettext
from webapp.users.records import ACTIVE, BLOCKED, DISABLED, PENDING, PURGED, REMOVED

USER_STATUS_LABELS = {
    ACTIVE: pgettext("user status", "Active"),
    PENDING: pgettext("user status", "Pending"),
    BLOCKED: pgettext("user status", "Blocked"),
    DISABLED: pgettext("user status", "Disabled"),
    REMOVED: pgettext("user status", "Removed"),
    PURGED: pgettext("user status", "Purged"),
}
# A product's type is a role too.
ROLE_LABELS = {
    ADMINISTRATOR: pgettext("role", "Administrator"),
    MEMBER: pgettext("role", "Member"),
    BROKER: pgettext("role", "Broker"),
}
GROUP_TYPE_LABELS = {
    ADMINISTRATOR: pgettext("group type", "Administrator group"),
    MEMBER: pgettext("group type", "Member group"),
    BROKER: pgettext("group type", "Broker group"),
    GROUP_SET: pgettext("group type", "Group set"),
}
