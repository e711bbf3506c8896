"""What an administrator is told of."""

from webapp.catalog.conditions import IsSet
from webapp.catalog.kinds import (
    Flag,
    Grid,
    Pick,
    columns,
)
from webapp.catalog.options import Options, Rows, where
from webapp.catalog.setting import Setting
from webapp.catalog.settings.filters import (
    ANY,
    USER,
    USER_GROUPS,
    transfers,
)
from webapp.catalog.things import ADMINISTRATOR

# The notification types that are chosen item by item.
_CARRIED = {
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
        "Notifications",
        Flag(),
        "Get notifications as an administrator, and choose what a new one starts with.",
    ),
    Setting(
        "forward_system_messages",
        "Forward internal messages to email address",
        Pick("message_categories"),
        "The topics whose incoming messages are copied to e-mail.",
        when=IsSet("admin_notifications_enabled"),
    ),
    Setting(
        "admin_notifications",
        "Notification configuration table",
        Grid(
            Rows(
                where("notification_types", "those for administrators", audience=ADMINISTRATOR),
                carried=_CARRIED,
            ),
            columns(
                "enabled email_by_default sms_by_default",
                email_by_default="Default by email",
                sms_by_default="Default by SMS",
            ),
        ),
        "Which events are reported, and by which means from the start.",
        when=IsSet("admin_notifications_enabled"),
    ),
)
