"""What brokers and administrators may do with managed users' money."""

from webapp.catalog.kinds import (
    Checks,
    Flag,
    Grid,
    Level,
    Pick,
    choices,
    columns,
)
from webapp.catalog.setting import Setting
from webapp.catalog.settings.account_filters import (
    FROM_OR_TO_MANAGED,
    MANAGED,
    SYSTEM,
    USER,
    of_account,
    transfers,
)
from webapp.catalog.settings.filters import USER_ACCOUNT_TYPES
from webapp.text.messages import gettext, pgettext

SETTINGS = (
    Setting(
        "user_accounts",
        gettext("Access user accounts"),
        Pick(USER_ACCOUNT_TYPES),
        gettext("The accounts of managed users whose balance and history can be opened."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_accounts_visibility",
        gettext("User accounts visibility"),
        Level(),
        gettext("See or change which accounts a managed user has hidden."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_payments_to_users",
        gettext("Payments as user to user"),
        Pick(transfers(MANAGED, USER)),
        gettext("The ways to pay another user in a managed user's name."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_payments_to_system",
        gettext("Payments as user to system"),
        Pick(transfers(MANAGED, SYSTEM)),
        gettext("The ways to pay the organisation in a managed user's name."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_payments_to_self",
        gettext("Payments as user to self"),
        Pick(transfers(MANAGED, USER, "self")),
        gettext("The ways to move money between a managed user's own accounts."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_external_payments",
        gettext("External payments"),
        Checks(choices(view=gettext("View"), cancel=pgettext("permission", "Cancel"))),
        gettext("Follow or withdraw a managed user's payments to people who have not joined."),
        over_user=True,
    ),
    Setting(
        "user_payments_to_external",
        gettext("Payments as user to external user"),
        Pick(transfers(USER, USER)),
        gettext("The ways to pay someone who has not joined, in a managed user's name."),
        over_user=True,
    ),
    Setting(
        "user_chargebacks",
        gettext("Chargeback of payments to user"),
        Pick(FROM_OR_TO_MANAGED),
        gettext("Payments from or to a managed user that can be reversed for a limited time."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_tickets",
        gettext("Manage tickets"),
        Checks(choices(view=gettext("View"), cancel=pgettext("permission", "Cancel"))),
        gettext("See or withdraw a managed user's payment tickets."),
        over_user=True,
    ),
    Setting(
        "user_create_tickets",
        gettext("Create tickets"),
        Pick(transfers(USER, USER)),
        gettext("The payments for which a ticket can be issued in a managed user's name."),
        over_user=True,
    ),
    Setting(
        "user_payment_requests",
        gettext("Payment requests"),
        Checks(
            choices(
                view=gettext("View"),
                accept=gettext("Accept"),
                cancel=pgettext("permission", "Cancel"),
                change_expiration=gettext("Change expiration"),
            )
        ),
        gettext("What may be done with a managed user's requests for payment."),
        over_user=True,
    ),
    Setting(
        "user_request_from_system",
        gettext("Request payments from system"),
        Pick(transfers(SYSTEM, MANAGED)),
        gettext("The payments to ask the organisation for, in a managed user's name."),
        over_user=True,
    ),
    Setting(
        "user_request_from_users",
        gettext("Request payments from users"),
        Pick(transfers(USER, MANAGED)),
        gettext("The payments to ask other users for, in a managed user's name."),
        over_user=True,
    ),
    Setting(
        "user_payment_filters",
        gettext("User payment filters"),
        Pick(of_account("payment_filters", USER)),
        gettext("Ready-made filters for a managed user's account history."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_scheduled_payments",
        gettext("Scheduled payments"),
        Checks(
            choices(
                view=gettext("View"),
                cancel=pgettext("permission", "Cancel"),
                block=gettext("Block"),
                unblock=gettext("Unblock"),
                modify=gettext("Modify"),
                process_installment=gettext("Process installment"),
                settle_installment=gettext("Settle installment"),
            )
        ),
        gettext(
            "What may be done with a managed user's future payments. “Process installment” "
            "pays one before its day."
        ),
        over_user=True,
        enforced=True,
        answered_only=("modify", "settle_installment"),
    ),
    Setting(
        "user_cancel_authorization",
        gettext("Cancel authorization as user"),
        Flag(),
        gettext("Withdraw a managed user's payment that is waiting for approval."),
        over_user=True,
    ),
    Setting(
        "user_batch_payments",
        gettext("User batch payments"),
        Level(),
        gettext("Follow, or also start, a managed user's payments from a file."),
        over_user=True,
    ),
    Setting(
        "user_balance_limits",
        gettext("Account balance limits"),
        Level(),
        gettext("See or set a managed user's personal lowest and highest balance."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_payment_limits",
        gettext("Payment limits"),
        Level(),
        gettext("See or set how much a managed user can pay at once and per period."),
        over_user=True,
        enforced=True,
    ),
    Setting(
        "user_export_balances",
        gettext("Include account balance and number in export users"),
        Flag(),
        gettext("Add the balances of the accounts that one may open to a download of users."),
        enforced=True,
    ),
    Setting(
        "user_authorize_payments",
        gettext("Authorize payments as broker"),
        Checks(choices(view=gettext("View"), authorize=gettext("Authorize or deny"))),
        gettext("See, or also approve and deny, members' payments that wait for their broker."),
        over_user=True,
    ),
    Setting(
        "user_vouchers",
        gettext("Vouchers"),
        Grid(
            "voucher_configurations",
            columns(
                view=gettext("View"),
                generate=gettext("Generate"),
                buy=gettext("Buy"),
                send=gettext("Send"),
                refund=pgettext("permission", "Refund"),
                redeem=gettext("Redeem"),
                top_up=gettext("Top-up"),
                cancel=pgettext("permission", "Cancel"),
            )
            + columns(
                change_expiration=gettext("Change expiration"),
                notification_settings=gettext("Notification settings"),
                change_pin=gettext("Change PIN"),
            ),
        ),
        gettext("What may be done with managed users' vouchers, by family."),
        over_user=True,
    ),
    Setting(
        "user_batch_vouchers",
        gettext("User batch vouchers sending"),
        Level(),
        gettext("Follow, or also start, the sending of many vouchers for a managed user."),
        over_user=True,
    ),
)
