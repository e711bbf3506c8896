"""Pages, pictures, translations and print layouts."""

from webapp.catalog.conditions import IsNot
from webapp.catalog.kinds import (
    Level,
    Pick,
)
from webapp.catalog.setting import Setting
from webapp.text.messages import gettext

SETTINGS = (
    Setting(
        "manage_content",
        gettext("Manage content for configurations"),
        Pick("configurations"),
        gettext(
            "Configurations whose pages, banners and menus can be edited. Managing the system "
            "includes them all."
        ),
        when=IsNot("system_configuration", "manage"),
        implied_when_hidden=True,
    ),
    Setting(
        "view_system_images",
        gettext("View system images with categories"),
        Pick("image_categories"),
        gettext("The folders whose pictures can be browsed."),
    ),
    Setting(
        "manage_system_images",
        gettext("Manage system images with categories"),
        Pick("image_categories"),
        gettext("The folders in which pictures can be added and deleted."),
    ),
    Setting(
        "translations",
        gettext("Application & Data translation"),
        Pick("languages"),
        gettext("The languages whose wording can be changed."),
    ),
    Setting(
        "voucher_templates",
        gettext("Voucher templates"),
        Level(),
        gettext("See or edit the layouts that vouchers are printed with."),
    ),
)
