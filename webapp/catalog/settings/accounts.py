"""The account that a member product gives, its limits, and the payments allowed."""

from webapp.catalog.conditions import IsNot, IsSet
from webapp.catalog.kinds import (
    Amount,
    Ceiling,
    Checks,
    Choice,
    Duty,
    Either,
    Fixed,
    Flag,
    Grid,
    Ladder,
    Level,
    One,
    PaymentCeiling,
    Pick,
    choices,
    columns,
)
from webapp.catalog.options import where
from webapp.catalog.setting import Setting
from webapp.catalog.settings.account_filters import ANY, OWN, SYSTEM, USER, of_account, transfers
from webapp.catalog.settings.filters import USER_ACCOUNT_TYPES, scoped
from webapp.text.messages import gettext, pgettext

_HAS_ACCOUNT = IsSet("user_account")
_CAN_BE_VISIBLE = IsNot("account_visibility", "never")

SETTINGS = (
    Setting(
        "user_account",
        gettext("User account"),
        Fixed(USER_ACCOUNT_TYPES),
        gettext(
            "The account that holders of this product own. It is chosen at creation "
            "and never changes."
        ),
        auxiliary=True,
        enforced=True,
    ),
    Setting(
        "account_visibility",
        gettext("Account visibility (general)"),
        Either(
            choices(
                never=gettext("Never visible"),
                when_negative_limit=gettext("Only with a negative balance limit"),
                when_transactions=gettext("Only if transactions on account"),
                always=gettext("Always visible"),
            ),
            cases={
                "never": [],
                "when_negative_limit": ["limit"],
                "when_transactions": ["transactions"],
                "when_negative_limit_or_transactions": ["limit", "transactions"],
                "always": ["limit", "transactions", "otherwise"],
            },
            default="always",
            combined=Choice(
                "when_negative_limit_or_transactions",
                gettext("With a negative balance limit or transactions"),
            ),
        ),
        gettext("When the owner sees this account."),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "account_personal_visibility",
        gettext("Account visibility (personal setting)"),
        Ladder(
            choices(
                not_used=gettext("Not used (cannot hide)"),
                default_hidden=gettext("Configurable by user (default: hidden)"),
                default_visible=gettext("Configurable by user (default: visible)"),
            )
        ),
        gettext("Whether the owner can hide the account, and whether it starts out hidden."),
        when=_CAN_BE_VISIBLE,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "account_shown_to_others",
        gettext("Show account to other users (in profile)"),
        Either(
            choices(
                hidden=gettext("Hidden"),
                balance=gettext("Show balance only"),
                activity=gettext("Show activity only"),
                balance_and_activity=gettext("Show balance and activity"),
            ),
            cases={
                "hidden": [],
                "balance": ["balance"],
                "activity": ["activity"],
                "balance_and_activity": ["balance", "activity"],
            },
            default="hidden",
        ),
        gettext(
            "What visitors to the owner's profile learn about this account. Mind their privacy."
        ),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "payment_filters",
        gettext("Payment filters"),
        Pick(of_account("payment_filters", OWN)),
        gettext("Ready-made filters for the account's history."),
        when=_CAN_BE_VISIBLE,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "initial_credit",
        gettext("Initial credit"),
        Amount(),
        gettext(
            "Paid once, when an active user first owns this account. The largest "
            "among their products"
            " wins."
        ),
        when=_HAS_ACCOUNT,
        per_account=True,
        everywhere=True,
        enforced=True,
    ),
    Setting(
        "initial_credit_transfer_type",
        gettext("Initial credit transfer type"),
        One(transfers(SYSTEM, OWN), follows="initial_credit"),
        gettext("How the initial credit is paid, and so from which system account."),
        when=_HAS_ACCOUNT,
        per_account=True,
        everywhere=True,
        enforced=True,
    ),
    Setting(
        "negative_limit",
        gettext("Default negative balance limit"),
        Amount(negative=True),
        gettext("How far below zero payments can take the balance. Left blank, not at all."),
        when=_HAS_ACCOUNT,
        per_account=True,
        everywhere=True,
        enforced=True,
    ),
    Setting(
        "max_personal_negative_limit",
        gettext("Max personalized negative balance limit"),
        Amount(negative=True),
        gettext("The furthest below zero that one user's personal limit can be set."),
        when=_HAS_ACCOUNT,
        per_account=True,
        everywhere=True,
        enforced=True,
    ),
    Setting(
        "positive_limit",
        gettext("Default positive balance limit"),
        Ceiling(),
        gettext("The balance above which the account refuses incoming payments."),
        when=_HAS_ACCOUNT,
        per_account=True,
        everywhere=True,
        enforced=True,
    ),
    Setting(
        "max_per_payment",
        gettext("Default max amount per payment"),
        PaymentCeiling(),
        gettext(
            "The most that one payment can be. An amount overrules the transfer type's own maximum."
        ),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "max_per_day",
        gettext("Default max amount per day"),
        PaymentCeiling(),
        gettext("The most that can be paid out of the account in a calendar day."),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "max_per_week",
        gettext("Default max amount per week"),
        PaymentCeiling(),
        gettext("The most that can be paid out of the account in a calendar week."),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "max_per_month",
        gettext("Default max amount per month"),
        PaymentCeiling(),
        gettext("The most that can be paid out of the account in a calendar month."),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "max_per_year",
        gettext("Default max amount per year"),
        PaymentCeiling(),
        gettext("The most that can be paid out of the account in a calendar year."),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "payments_to_system",
        gettext("System payments"),
        Pick(transfers(OWN, SYSTEM)),
        gettext("The ways in which the owner can pay the organisation."),
        when=_HAS_ACCOUNT,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "payments_to_users",
        gettext("User payments"),
        Pick(transfers(OWN, USER, "direct")),
        gettext("The ways in which the owner can pay other users."),
        when=_CAN_BE_VISIBLE,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "payments_to_self",
        gettext("Self payments"),
        Pick(transfers(OWN, USER, "self")),
        gettext("The ways in which the owner can move money to another account of their own."),
        when=_CAN_BE_VISIBLE,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "payments_to_external",
        gettext("External user payments"),
        Pick(transfers(OWN, USER)),
        gettext("The ways to pay someone who has not joined yet, by e-mail address or phone."),
        when=_HAS_ACCOUNT,
        per_account=True,
    ),
    Setting(
        "receive_pos_payments",
        gettext("Receive payments (POS)"),
        Pick(transfers(USER, OWN)),
        gettext("The ways to charge a customer who identifies themselves at the till."),
        when=_HAS_ACCOUNT,
        per_account=True,
    ),
    Setting(
        "receive_ticket_payments",
        gettext("Receive payments (tickets)"),
        Pick(transfers(USER, OWN)),
        gettext("The ways to be paid by issuing a ticket, such as a QR code."),
        when=_HAS_ACCOUNT,
        per_account=True,
    ),
    Setting(
        "make_ticket_payments",
        gettext("Make payments (tickets)"),
        Pick(transfers(OWN, ANY)),
        gettext("The ways to pay a ticket that someone else issued."),
        when=_HAS_ACCOUNT,
        per_account=True,
    ),
    Setting(
        "chargebacks",
        gettext("Chargeback of payments"),
        Pick(transfers(USER, OWN, "chargeback")),
        gettext("Received payments that the owner can send back within the chargeback time."),
        when=_CAN_BE_VISIBLE,
        per_account=True,
        enforced=True,
    ),
    Setting(
        "request_from_system",
        gettext("Request payments from system"),
        Pick(transfers(SYSTEM, OWN)),
        gettext("The payments that the owner can ask the organisation for."),
        when=_HAS_ACCOUNT,
        per_account=True,
    ),
    Setting(
        "request_from_users",
        gettext("Request payments from users"),
        Pick(transfers(USER, OWN)),
        gettext("The payments that the owner can ask other users for."),
        when=_HAS_ACCOUNT,
        per_account=True,
    ),
    Setting(
        "receive_payment_requests",
        gettext("Receive payment requests"),
        Pick(transfers(OWN, ANY)),
        gettext("The payments that others can ask the owner for."),
        when=_HAS_ACCOUNT,
        per_account=True,
    ),
    Setting(
        "account_fees",
        gettext("Charge account fees"),
        Duty(of_account("account_fees", OWN)),
        gettext(
            "Fees levied on this account. A fee applies if any of the owner's products has it."
        ),
        when=_HAS_ACCOUNT,
        per_account=True,
        everywhere=True,
    ),
    Setting(
        "visible_transaction_fields",
        gettext("Visible transaction fields"),
        Pick("transaction_fields"),
        gettext("The custom fields shown on a payment."),
    ),
    Setting(
        "visible_voucher_fields",
        gettext("Visible voucher fields"),
        Pick("voucher_fields"),
        gettext("The custom fields shown on a voucher."),
    ),
    Setting(
        "my_tickets",
        gettext("Manage tickets"),
        Checks(choices(view=gettext("View"), cancel=pgettext("permission", "Cancel"))),
        gettext("What users may do with the payment tickets that they issued."),
    ),
    Setting(
        "my_payment_requests",
        gettext("Payment requests"),
        Checks(
            choices(
                view=gettext("View"),
                accept=gettext("Accept"),
                cancel=pgettext("permission", "Cancel"),
                change_expiration=gettext("Change expiration"),
            )
        ),
        gettext("What users may do with requests for payment, sent or received."),
    ),
    Setting(
        "my_scheduled_payments",
        gettext("Scheduled payments"),
        Checks(
            choices(
                view=gettext("View"),
                cancel=pgettext("permission", "Cancel"),
                block=gettext("Block"),
                unblock=gettext("Unblock"),
                pay_now=gettext("Pay now"),
                process_installment=gettext("Process installment"),
                settle_installment=gettext("Settle installment"),
            )
        ),
        gettext("What users may do with their own future and instalment payments."),
        enforced=True,
        answered_only=("process_installment", "settle_installment"),
    ),
    Setting(
        "my_payment_authorization",
        gettext("Payment authorization"),
        Checks(
            choices(
                view=gettext("View"),
                cancel=pgettext("permission", "Cancel"),
                authorize=gettext("Authorize"),
            )
        ),
        gettext(
            "See payments awaiting approval, withdraw one's own, or approve as payer or payee."
        ),
    ),
    Setting(
        "my_external_payments",
        gettext("External user payments"),
        Checks(choices(view=gettext("View"), cancel=pgettext("permission", "Cancel"))),
        gettext("Follow or withdraw payments sent to people who have not joined yet."),
    ),
    Setting(
        "my_batch_payments",
        gettext("Batch payments"),
        Flag(),
        gettext("Pay many people at once from an uploaded file."),
    ),
    Setting(
        "transfer_status_flows",
        gettext("Transfer status flows"),
        Grid(
            "transfer_status_flows",
            columns(visible=gettext("Visible"), editable=gettext("Editable")),
        ),
        gettext("Which status tracks of a transfer can be seen, and which moved along."),
    ),
    Setting(
        "transfer_custom_operations",
        gettext("Run transfer custom operations"),
        Pick(scoped("custom_operations", "transfer")),
        gettext("Scripted actions that can be run on a transfer."),
    ),
    Setting(
        "custom_web_services",
        gettext("Run custom web services"),
        Pick(
            where(
                "custom_web_services",
                gettext("only services that run as a registered user"),
                run_as="user",
            )
        ),
        gettext("Scripted endpoints that can be called as this user."),
    ),
    Setting(
        "my_vouchers",
        gettext("Vouchers"),
        Grid(
            "voucher_configurations",
            columns(
                enabled=gettext("Enabled"),
                view=gettext("View vouchers"),
                buy=gettext("Buy"),
                send=gettext("Send"),
                send_batch=gettext("Send batch"),
                refund=pgettext("permission", "Refund"),
                view_transactions=gettext("View transactions"),
                redeem=gettext("Redeem"),
                top_up=gettext("Top-up"),
            ),
        ),
        gettext("What users may do with each family of vouchers."),
    ),
    Setting(
        "operator_payments",
        gettext("Allow operator to receive / make payments"),
        Flag(),
        gettext("Let the user's operators pay and be paid in their name."),
    ),
    Setting(
        "authorization_roles",
        gettext("Authorization roles"),
        Grid("authorization_roles", columns(view=gettext("View"), manage=gettext("Manage"))),
        gettext("The approval roles whose waiting payments can be seen or decided."),
    ),
    Setting(
        "voucher_types",
        gettext("Voucher types"),
        Level(),
        gettext("See or edit the models from which vouchers are issued."),
    ),
    Setting(
        "voucher_configurations",
        gettext("Accessible voucher configurations"),
        Pick("voucher_configurations"),
        gettext("The voucher families whose types are within reach."),
        when=IsNot("voucher_types", "none"),
    ),
    Setting(
        "archived_accounts",
        gettext("View archived accounts"),
        Flag(),
        gettext("Look up transactions that were moved to the archive."),
    ),
)
