"""Pages, pictures, translations and print layouts."""

from webapp.catalog.conditions import IsNot
from webapp.catalog.kinds import (
    Level,
    Pick,
)
from webapp.catalog.setting import Setting

SETTINGS = (
    Setting(
        "manage_content",
        "Manage content for configurations",
        Pick("configurations"),
        "Configurations whose pages, banners and menus can be edited. Managing the system "
        "includes them all.",
        when=IsNot("system_configuration", "manage"),
        implied_when_hidden=True,
    ),
    Setting(
        "view_system_images",
        "View system images with categories",
        Pick("image_categories"),
        "The folders whose pictures can be browsed.",
    ),
    Setting(
        "manage_system_images",
        "Manage system images with categories",
        Pick("image_categories"),
        "The folders in which pictures can be added and deleted.",
    ),
    Setting(
        "translations",
        "Application & Data translation",
        Pick("languages"),
        "The languages whose wording can be changed.",
    ),
    Setting(
        "voucher_templates",
        "Voucher templates",
        Level(),
        "See or edit the layouts that vouchers are printed with.",
    ),
)
