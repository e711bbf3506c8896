"""Which events an administrator is notified of."""

from webapp.catalog.conditions import IsOn
from webapp.catalog.entities import ADMINISTRATOR
from webapp.catalog.kinds import (
    Flag,
    Grid,
    Pick,
    columns,
)
from webapp.catalog.options import Options, Rows, where
from webapp.catalog.setting import Setting
from webapp.catalog.settings.account_filters import ANY, USER, transfers
from webapp.catalog.settings.filters import USER_GROUPS
from webapp.text.messages import gettext

# The notification types that are chosen item by item.
_CHOSEN_BY_ITEM = {
    "payment_performed": Options("transfer_types"),
    "payment_awaiting_admin_authorization": transfers(ANY, ANY, "authorized"),
    "external_user_payment_performed_failed": transfers(ANY, USER),
    "external_user_payment_expired": transfers(ANY, USER),
    "generated_vouchers_expired": Options("voucher_configurations"),
    "voucher_buying_about_to_expire": Options("voucher_configurations"),
    "user_registration": USER_GROUPS,
    "user_alert": Options("user_alert_types"),
    "system_alert": Options("system_alert_types"),
}

SETTINGS = (
    Setting(
        "admin_notifications_enabled",
        gettext("Notifications"),
        Flag(),
        gettext("Get notifications as an administrator, and choose what a new one starts with."),
        enforced=True,
    ),
    Setting(
        "forward_system_messages",
        gettext("Forward internal messages to email address"),
        Pick("message_categories"),
        gettext("The topics whose incoming messages are copied to e-mail."),
        when=IsOn("admin_notifications_enabled"),
    ),
    Setting(
        "admin_notifications",
        gettext("Notification configuration table"),
        Grid(
            Rows(
                where(
                    "notification_types",
                    gettext("only those for administrators"),
                    audience=ADMINISTRATOR,
                ),
                split_by=_CHOSEN_BY_ITEM,
            ),
            columns(
                enabled=gettext("Enabled"),
                email_by_default=gettext("Default by email"),
                sms_by_default=gettext("Default by SMS"),
            ),
        ),
        gettext("Which events are reported, and by which means from the start."),
        when=IsOn("admin_notifications_enabled"),
        enforced=True,
        answered_only=("sms_by_default",),
        answered_rows=gettext(
            "Grantbook reports new users, imports, payments, pending advertisements, blocked "
            "logins, failed scheduled payments and failed mail. The other rows are for other "
            "applications."
        ),
    ),
)
