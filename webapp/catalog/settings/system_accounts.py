"""What an administrator may do with the organisation's own accounts."""

from webapp.catalog.conditions import IsNotEmpty
from webapp.catalog.kinds import (
    Checks,
    Flag,
    Ladder,
    Pick,
    choices,
)
from webapp.catalog.options import where
from webapp.catalog.setting import Setting
from webapp.catalog.settings.account_filters import (
    ANY,
    BETWEEN_SYSTEM_ACCOUNTS,
    CHOSEN_SYSTEM,
    SYSTEM,
    USER,
    of_account,
    transfers,
)
from webapp.text.messages import gettext, pgettext

SETTINGS = (
    Setting(
        "system_accounts",
        gettext("System accounts"),
        Pick(where("account_types", gettext("only system accounts"), nature="system")),
        gettext("The organisation's accounts whose balance and history can be opened."),
        enforced=True,
    ),
    Setting(
        "system_to_system_payments",
        gettext("System to system payments"),
        Pick(BETWEEN_SYSTEM_ACCOUNTS),
        gettext("The ways to move money between the organisation's accounts."),
        enforced=True,
    ),
    Setting(
        "system_to_user_payments",
        gettext("System to user payments"),
        Pick(transfers(CHOSEN_SYSTEM, USER)),
        gettext(
            "The ways to pay a user from the organisation's accounts. Setting an "
            "initial credit needs"
            " this too."
        ),
        enforced=True,
    ),
    Setting(
        "system_chargebacks",
        gettext("Chargeback of payments to system"),
        Pick(transfers(ANY, SYSTEM)),
        gettext("Payments to the organisation that can be reversed."),
        enforced=True,
    ),
    Setting(
        "system_payment_filters",
        gettext("System payment filters"),
        Pick(of_account("payment_filters", CHOSEN_SYSTEM)),
        gettext("Ready-made filters for the history of a system account."),
        enforced=True,
    ),
    Setting(
        "system_payment_requests",
        gettext("System payment requests"),
        Checks(
            choices(
                view=gettext("View"),
                accept=gettext("Accept"),
                cancel=pgettext("permission", "Cancel"),
                change_expiration=gettext("Change expiration"),
            )
        ),
        gettext("What may be done with requests that the organisation should pay."),
    ),
    Setting(
        "system_request_from_users",
        gettext("Request payments from users"),
        Pick(transfers(USER, SYSTEM)),
        gettext("The payments that the organisation can ask a user for."),
    ),
    Setting(
        "system_external_payments",
        gettext("System external payments"),
        Checks(choices(view=gettext("View"), cancel=pgettext("permission", "Cancel"))),
        gettext("Follow or withdraw the organisation's payments to people who have not joined."),
    ),
    Setting(
        "system_to_external_payments",
        gettext("System to external user payments"),
        Pick(transfers(CHOSEN_SYSTEM, USER)),
        gettext("The ways for the organisation to pay someone who has not joined."),
    ),
    Setting(
        "system_scheduled_payments",
        gettext("System scheduled payments"),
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
            "What may be done with future payments out of the chosen system accounts. "
            "“Process installment” pays one before its day."
        ),
        when=IsNotEmpty("system_accounts"),
        greyed_when_hidden=True,
        enforced=True,
        answered_only=("modify", "settle_installment"),
    ),
    Setting(
        "system_cancel_authorization",
        gettext("Cancel system payments authorization"),
        Flag(),
        gettext("Withdraw a payment by the organisation that is waiting for approval."),
    ),
    Setting(
        "account_fee_charges",
        gettext("Account fee charges"),
        Ladder(
            choices(
                none=gettext("None"), view=gettext("View"), charge=pgettext("permission", "Charge")
            ),
            widget="radios",
        ),
        gettext(
            "Follow, or also start, the levying of fees. This covers every fee in the network."
        ),
    ),
)
