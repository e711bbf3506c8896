"""Which parts of the set-up an administrator may see and edit."""

from webapp.catalog.conditions import IsNot
from webapp.catalog.kinds import (
    Grid,
    Level,
    Pick,
    columns,
)
from webapp.catalog.setting import Setting
from webapp.catalog.settings.filters import USER_PRODUCTS
from webapp.text.messages import gettext

SETTINGS = (
    Setting(
        "system_configuration",
        gettext("System configuration"),
        Level(),
        gettext(
            "See or edit the system's set-up: channels, languages, record types, "
            "scripts and the like."
        ),
        enforced=True,
    ),
    Setting(
        "manage_configurations",
        gettext("Manage specific configurations"),
        Pick("configurations"),
        gettext("Configurations that can be edited even without managing the whole system."),
        enforced=True,
    ),
    Setting(
        "account_configuration",
        gettext("Account configuration"),
        Level(),
        gettext(
            "See or edit currencies, account types, transfer types, fees and what goes with them."
        ),
        enforced=True,
    ),
    Setting(
        "user_configuration",
        gettext("User configuration"),
        Level(),
        gettext(
            "See or edit all products, groups and user-related lists. Manage reaches every group."
        ),
        enforced=True,
    ),
    Setting(
        "accessible_groups_products",
        gettext("Accessible groups"),
        Level(),
        gettext(
            "See or edit all member and broker products. Assigning them reaches accessible groups "
            "only."
        ),
        enforced=True,
    ),
    Setting(
        "product_management",
        gettext("Product management"),
        Grid(USER_PRODUCTS, columns(view=gettext("View"), manage=gettext("Manage"))),
        gettext(
            "Single products to see or edit. Managing the user configuration includes them all."
        ),
        when=IsNot("user_configuration", "manage"),
        implied_when_hidden=True,
        enforced=True,
    ),
    Setting(
        "ad_configuration",
        gettext("Advertisement configuration"),
        Level(),
        gettext(
            "See or edit how advertisements are structured, not the advertisements themselves."
        ),
        enforced=True,
    ),
)
