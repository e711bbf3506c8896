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
from webapp.catalog.settings.filters import RECORD_COLUMNS, records
from webapp.text.messages import gettext

SETTINGS = (
    Setting(
        "user_ads",
        gettext("Advertisements"),
        Level(),
        gettext(
            "See or edit users' advertisements. A broker sees everyone's, and edits only their "
            "members'."
        ),
        over_user=True,
        open_step="view",
        enforced=True,
    ),
    Setting(
        "user_webshop",
        gettext("Web shop"),
        Level(),
        gettext(
            "See or edit users' shop articles. A broker sees everyone's, and edits only their "
            "members'."
        ),
        over_user=True,
        open_step="view",
        enforced=True,
    ),
    Setting(
        "user_pending_ads",
        gettext("Pending ads"),
        Level(),
        gettext("See, or also approve, advertisements that wait for authorization."),
        when=IsNot("user_ads", "none"),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_webshop_settings",
        gettext("User webshop settings"),
        Level(),
        gettext("See or change a managed user's shop set-up, such as delivery methods."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_webshop_purchases",
        gettext("User webshop purchases"),
        Flag(),
        gettext("See the orders that a managed user placed."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_webshop_sales",
        gettext("User webshop sales"),
        Flag(),
        gettext("See the orders that a managed user received."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_pending_webshop",
        gettext("User webshop pending ads"),
        Level(),
        gettext("See, or also approve, shop articles that wait for authorization."),
        when=IsNot("user_webshop", "none"),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_ad_fields",
        gettext("Ad fields"),
        Grid("ad_fields", columns(view=gettext("View"), manage=gettext("Manage"))),
        gettext("The custom fields to see or edit on managed users' advertisements."),
        over_user=True,
    ),
    Setting(
        "user_ad_interests",
        gettext("Ad interests"),
        Level(),
        gettext("See or edit a managed user's saved advertisement searches."),
        over_user=True,
    ),
    Setting(
        "user_ad_favorites",
        gettext("Advertisement favorites"),
        Flag(),
        gettext("See the advertisements that a managed user bookmarked."),
        over_user=True,
    ),
    Setting(
        "user_references",
        gettext("Manage references"),
        Flag(),
        gettext("Correct or delete the recommendations of managed users."),
        over_user=True,
    ),
    Setting(
        "user_payment_feedbacks",
        gettext("Manage payment feedbacks"),
        Flag(),
        gettext("Correct or delete the trade ratings of managed users."),
        over_user=True,
    ),
    Setting(
        "user_notification_settings",
        gettext("User notification settings"),
        Level(),
        gettext("See or change which of a managed user's notices come by e-mail."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_records",
        gettext("User records"),
        Grid(records("user"), RECORD_COLUMNS),
        gettext("What may be done with records about managed users, by record type and by field."),
        over_user=True,
    ),
    Setting(
        "user_documents",
        gettext("Individual documents"),
        Level(),
        gettext("Read, or also file, a managed user's personal documents."),
        over_user=True,
    ),
    Setting(
        "manage_shared_documents",
        gettext("Manage shared documents with categories"),
        Pick(
            Options(
                "document_categories",
                gettext("only categories that can also be viewed"),
                lambda item, product_values: (
                    item.id in (product_values.value("view_shared_documents") or ())
                ),
                ("view_shared_documents",),
            )
        ),
        gettext("The categories in which shared documents can be added, replaced and deleted."),
    ),
)
