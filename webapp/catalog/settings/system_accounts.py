"""What an administrator may do with the organisation's own accounts."""

from webapp.catalog.conditions import IsSet
from webapp.catalog.kinds import (
    Checks,
    Flag,
    Ladder,
    Pick,
    choices,
)
from webapp.catalog.options import where
from webapp.catalog.setting import Setting
from webapp.catalog.settings.filters import (
    ANY,
    CHOSEN_SYSTEM,
    SYSTEM,
    USER,
    either_way,
    of_account,
    transfers,
)

SETTINGS = (
    Setting(
        "system_accounts",
        "System accounts",
        Pick(where("account_types", "system accounts", nature="system")),
        "The organisation's accounts whose balance and history can be opened.",
        enforced=True,
    ),
    Setting(
        "system_to_system_payments",
        "System to system payments",
        Pick(either_way(CHOSEN_SYSTEM, SYSTEM)),
        "The ways to move money between the organisation's accounts.",
        enforced=True,
    ),
    Setting(
        "system_to_user_payments",
        "System to user payments",
        Pick(transfers(CHOSEN_SYSTEM, USER)),
        "The ways to pay a user from the organisation's accounts. Setting an initial credit needs"
        " this too.",
        enforced=True,
    ),
    Setting(
        "system_chargebacks",
        "Chargeback of payments to system",
        Pick(transfers(ANY, SYSTEM)),
        "Payments to the organisation that can be reversed.",
    ),
    Setting(
        "system_payment_filters",
        "System payment filters",
        Pick(of_account("payment_filters", CHOSEN_SYSTEM)),
        "Ready-made filters for the history of a system account.",
    ),
    Setting(
        "system_payment_requests",
        "System payment requests",
        Checks(choices("view accept cancel change_expiration")),
        "What may be done with requests that the organisation should pay.",
    ),
    Setting(
        "system_request_from_users",
        "Request payments from users",
        Pick(transfers(USER, SYSTEM)),
        "The payments that the organisation can ask a user for.",
    ),
    Setting(
        "system_external_payments",
        "System external payments",
        Checks(choices("view cancel")),
        "Follow or withdraw the organisation's payments to people who have not joined.",
    ),
    Setting(
        "system_to_external_payments",
        "System to external user payments",
        Pick(transfers(CHOSEN_SYSTEM, USER)),
        "The ways for the organisation to pay someone who has not joined.",
    ),
    Setting(
        "system_scheduled_payments",
        "System scheduled payments",
        Checks(choices("view cancel block unblock modify process_installment settle_installment")),
        "What may be done with future payments out of the chosen system accounts.",
        when=IsSet("system_accounts", "is not empty"),
        greyed_when_hidden=True,
        enforced=True,
    ),
    Setting(
        "system_cancel_authorization",
        "Cancel system payments authorization",
        Flag(),
        "Withdraw a payment by the organisation that is waiting for approval.",
    ),
    Setting(
        "account_fee_charges",
        "Account fee charges",
        Ladder(choices("none view charge"), widget="radios"),
        "Follow, or also start, the levying of fees. This covers every fee in the network.",
    ),
)
