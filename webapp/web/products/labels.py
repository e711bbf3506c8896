"""What people read for each type of product."""

from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER
from webapp.text.messages import gettext, pgettext

PRODUCT_TYPE_LABELS = {
    MEMBER: pgettext("type of product", "Member"),
    BROKER: pgettext("type of product", "Broker"),
    ADMINISTRATOR: pgettext("type of product", "Administrator"),
}
PRODUCT_TYPE_BADGES = {
    MEMBER: gettext("Member product"),
    BROKER: gettext("Broker product"),
    ADMINISTRATOR: gettext("Administrator product"),
}
PRODUCT_TYPE_HEADINGS = {
    MEMBER: gettext("Member products"),
    BROKER: gettext("Broker products"),
    ADMINISTRATOR: gettext("Administrator products"),
}
NEW_PRODUCT_TITLES = {
    MEMBER: gettext("New member product"),
    BROKER: gettext("New broker product"),
    ADMINISTRATOR: gettext("New administrator product"),
}
