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

SETTINGS = (
    Setting(
        "system_configuration",
        "System configuration",
        Level(),
        "See or edit the system's set-up: channels, languages, record types, scripts and the like.",
        enforced=True,
    ),
    Setting(
        "manage_configurations",
        "Manage specific configurations",
        Pick("configurations"),
        "Configurations that can be edited even without managing the whole system.",
        enforced=True,
    ),
    Setting(
        "account_configuration",
        "Account configuration",
        Level(),
        "See or edit currencies, account types, transfer types, fees and what goes with them.",
        enforced=True,
    ),
    Setting(
        "user_configuration",
        "User configuration",
        Level(),
        "See or edit all products, groups and user-related lists. Manage reaches every group.",
        enforced=True,
    ),
    Setting(
        "accessible_groups_products",
        "Accessible groups",
        Level(),
        "See or edit all member and broker products. Assigning them reaches accessible groups "
        "only.",
        enforced=True,
    ),
    Setting(
        "product_management",
        "Product management",
        Grid(USER_PRODUCTS, columns("view manage")),
        "Single products to see or edit. Managing the user configuration includes them all.",
        when=IsNot("user_configuration", "manage"),
        implied_when_hidden=True,
        enforced=True,
    ),
    Setting(
        "ad_configuration",
        "Advertisement configuration",
        Level(),
        "See or edit how advertisements are structured, not the advertisements themselves.",
        enforced=True,
    ),
)
