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
from webapp.catalog.settings.filters import (
    ANY,
    MANAGED,
    SYSTEM,
    USER,
    USER_ACCOUNT_TYPES,
    of_account,
    transfers,
)

SETTINGS = (
    Setting(
        "user_accounts",
        "Access user accounts",
        Pick(USER_ACCOUNT_TYPES),
        "The accounts of managed users whose balance and history can be opened.",
    ),
    Setting(
        "user_accounts_visibility",
        "User accounts visibility",
        Level(),
        "See or change which accounts a managed user has hidden.",
    ),
    Setting(
        "user_payments_to_users",
        "Payments as user to user",
        Pick(transfers(MANAGED, USER)),
        "The ways to pay another user in a managed user's name.",
    ),
    Setting(
        "user_payments_to_system",
        "Payments as user to system",
        Pick(transfers(MANAGED, SYSTEM)),
        "The ways to pay the organisation in a managed user's name.",
    ),
    Setting(
        "user_payments_to_self",
        "Payments as user to self",
        Pick(transfers(MANAGED, USER, "self")),
        "The ways to move money between a managed user's own accounts.",
    ),
    Setting(
        "user_external_payments",
        "External payments",
        Checks(choices("view cancel")),
        "Follow or withdraw a managed user's payments to people who have not joined.",
    ),
    Setting(
        "user_payments_to_external",
        "Payments as user to external user",
        Pick(transfers(USER, USER)),
        "The ways to pay someone who has not joined, in a managed user's name.",
    ),
    Setting(
        "user_chargebacks",
        "Chargeback of payments to user",
        Pick(transfers(MANAGED, ANY)),
        "A managed user's payments that can be reversed.",
    ),
    Setting(
        "user_tickets",
        "Manage tickets",
        Checks(choices("view cancel")),
        "See or withdraw a managed user's payment tickets.",
    ),
    Setting(
        "user_create_tickets",
        "Create tickets",
        Pick(transfers(USER, USER)),
        "The payments for which a ticket can be issued in a managed user's name.",
    ),
    Setting(
        "user_payment_requests",
        "Payment requests",
        Checks(choices("view accept cancel change_expiration")),
        "What may be done with a managed user's requests for payment.",
    ),
    Setting(
        "user_request_from_system",
        "Request payments from system",
        Pick(transfers(SYSTEM, MANAGED)),
        "The payments to ask the organisation for, in a managed user's name.",
    ),
    Setting(
        "user_request_from_users",
        "Request payments from users",
        Pick(transfers(USER, MANAGED)),
        "The payments to ask other users for, in a managed user's name.",
    ),
    Setting(
        "user_payment_filters",
        "User payment filters",
        Pick(of_account("payment_filters", USER)),
        "Ready-made filters for a managed user's account history.",
    ),
    Setting(
        "user_scheduled_payments",
        "Scheduled payments",
        Checks(choices("view cancel block unblock modify process_installment settle_installment")),
        "What may be done with a managed user's future and instalment payments.",
    ),
    Setting(
        "user_cancel_authorization",
        "Cancel authorization as user",
        Flag(),
        "Withdraw a managed user's payment that is waiting for approval.",
    ),
    Setting(
        "user_batch_payments",
        "User batch payments",
        Level(),
        "Follow, or also start, a managed user's payments from a file.",
    ),
    Setting(
        "user_balance_limits",
        "Account balance limits",
        Level(),
        "See or set a managed user's personal lowest and highest balance.",
    ),
    Setting(
        "user_payment_limits",
        "Payment limits",
        Level(),
        "See or set how much a managed user can pay at once and per period.",
    ),
    Setting(
        "user_export_balances",
        "Include account balance and number in export users",
        Flag(),
        "Add account numbers and balances to a download of users.",
    ),
    Setting(
        "user_authorize_payments",
        "Authorize payments as broker",
        Checks(choices("view authorize", authorize="Authorize or deny")),
        "See, or also approve and deny, members' payments that wait for their broker.",
    ),
    Setting(
        "user_vouchers",
        "Vouchers",
        Grid(
            "voucher_configurations",
            columns("view generate buy send refund redeem top_up cancel", top_up="Top-up")
            + columns(
                "change_expiration notification_settings change_pin", change_pin="Change PIN"
            ),
        ),
        "What may be done with managed users' vouchers, by family.",
    ),
    Setting(
        "user_batch_vouchers",
        "User batch vouchers sending",
        Level(),
        "Follow, or also start, the sending of many vouchers for a managed user.",
    ),
)
