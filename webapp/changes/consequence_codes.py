"""The sentence for each kind of consequence."""

from webapp.text.message_codes import MessageCode, gettext_noop, ngettext_noop


class ConsequenceCode(MessageCode):
    ADS_DISABLED = ngettext_noop(
        "{count} advertisement is disabled.", "{count} advertisements are disabled."
    )
    DELIVERY_METHODS_DISABLED = ngettext_noop(
        "{count} delivery method is disabled.", "{count} delivery methods are disabled."
    )
    CARDS_CANCELLED = ngettext_noop("{count} card is cancelled.", "{count} cards are cancelled.")
    COMMISSIONS_ENDED = ngettext_noop(
        "{count} commission is ended.", "{count} commissions are ended."
    )
    ORDERS_CANCELLED = ngettext_noop(
        "{count} pending order is cancelled: reserved money and stock return, and buyer and "
        "seller are told.",
        "{count} pending orders are cancelled: reserved money and stock return, and buyer and "
        "seller are told.",
    )
    CARTS_DELETED = ngettext_noop(
        "{count} shopping cart is deleted.", "{count} shopping carts are deleted."
    )
    SCHEDULED_PAYMENTS_CANCELLED = ngettext_noop(
        "{count} scheduled payment is cancelled, and the other party is told.",
        "{count} scheduled payments are cancelled, and the other party is told.",
    )
    POSITIVE_BALANCES_SETTLED = ngettext_noop(
        "{count} positive balance of {account}, {total} in all, is settled with {system_account}.",
        "{count} positive balances of {account}, {total} in all, are settled with "
        "{system_account}.",
    )
    NEGATIVE_BALANCES_SETTLED = ngettext_noop(
        "{count} negative balance of {account}, {total} in all, is settled with {system_account}.",
        "{count} negative balances of {account}, {total} in all, are settled with "
        "{system_account}.",
    )
    CREDIT_PAID = ngettext_noop(
        "An initial credit of {amount} is paid from {source} to {count} user.",
        "An initial credit of {amount} is paid from {source} to {count} users.",
    )
    CREDIT_PARTLY_PAID = ngettext_noop(
        "An initial credit of {amount} is paid from {source} to {count} user. The full {full} "
        "would pass their “{limit}”.",
        "An initial credit of {amount} is paid from {source} to {count} users. The full {full} "
        "would pass their “{limit}”.",
    )
    CREDIT_WITHOUT_ROOM = ngettext_noop(
        "No initial credit is paid to {count} user, now or later: their “{limit}” leaves no room.",
        "No initial credit is paid to {count} users, now or later: their “{limit}” leaves no room.",
    )
    CREDIT_WITHOUT_TRANSFER_TYPE = ngettext_noop(
        "No initial credit is paid to {count} user, now or later: the product with the largest,"
        " {full}, names no transfer type for it.",
        "No initial credit is paid to {count} users, now or later: the product with the "
        "largest, {full}, names no transfer type for it.",
    )
    LOGGED_OUT = gettext_noop("Whoever loses an account is logged out.")
