"""What brokers and administrators may do with managed users' advertisements and records."""

from webapp.catalog.conditions import IsNot
from webapp.catalog.kinds import (
    Flag,
    Grid,
    Level,
    Pick,
    columns,
)
from webapp.catalog.options import Options
from webapp.catalog.setting import Setting
from webapp.catalog.settings.filters import (
    RECORD_COLUMNS,
    records,
)

SETTINGS = (
    Setting(
        "user_ads",
        "Advertisements",
        Level(),
        "See or edit users' advertisements. A broker sees everyone's, and edits only their "
        "members'.",
        over_user=True,
        open_step="view",
        enforced=True,
    ),
    Setting(
        "user_webshop",
        "Web shop",
        Level(),
        "See or edit users' shop articles. A broker sees everyone's, and edits only their "
        "members'.",
        over_user=True,
        open_step="view",
        enforced=True,
    ),
    Setting(
        "user_pending_ads",
        "Pending ads",
        Level(),
        "See, or also approve, advertisements that wait for authorization.",
        when=IsNot("user_ads", "none"),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_webshop_settings",
        "User webshop settings",
        Level(),
        "See or change a managed user's shop set-up, such as delivery methods.",
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_webshop_purchases",
        "User webshop purchases",
        Flag(),
        "See the orders that a managed user placed.",
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_webshop_sales",
        "User webshop sales",
        Flag(),
        "See the orders that a managed user received.",
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_pending_webshop",
        "User webshop pending ads",
        Level(),
        "See, or also approve, shop articles that wait for authorization.",
        when=IsNot("user_webshop", "none"),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_ad_fields",
        "Ad fields",
        Grid("ad_fields", columns("view manage")),
        "The custom fields to see or edit on managed users' advertisements.",
        over_user=True,
    ),
    Setting(
        "user_ad_interests",
        "Ad interests",
        Level(),
        "See or edit a managed user's saved advertisement searches.",
        over_user=True,
    ),
    Setting(
        "user_ad_favorites",
        "Advertisement favorites",
        Flag(),
        "See the advertisements that a managed user bookmarked.",
        over_user=True,
    ),
    Setting(
        "user_references",
        "Manage references",
        Flag(),
        "Correct or delete the recommendations of managed users.",
        over_user=True,
    ),
    Setting(
        "user_payment_feedbacks",
        "Manage payment feedbacks",
        Flag(),
        "Correct or delete the trade ratings of managed users.",
        over_user=True,
    ),
    Setting(
        "user_notification_settings",
        "User notification settings",
        Level(),
        "See or change which notifications a managed user gets.",
        over_user=True,
    ),
    Setting(
        "user_records",
        "User records",
        Grid(records("user"), RECORD_COLUMNS),
        "What may be done with records about managed users, by record type and by field.",
        over_user=True,
    ),
    Setting(
        "user_documents",
        "Individual documents",
        Level(),
        "Read, or also file, a managed user's personal documents.",
        over_user=True,
    ),
    Setting(
        "manage_shared_documents",
        "Manage shared documents with categories",
        Pick(
            Options(
                "document_categories",
                "categories that can also be viewed",
                lambda item, sheet: item.id in (sheet.value("view_shared_documents") or ()),
                ("view_shared_documents",),
            )
        ),
        "The categories in which shared documents can be added, replaced and deleted.",
    ),
)
