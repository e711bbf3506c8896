"""Whether a user can make a payment, from the ledger's own checks."""

from typing import NamedTuple

from webapp.access.actor import VIEW, Actor
from webapp.catalog.entities import ACCOUNT_KEY, Item
from webapp.ledger.accounts import Account, accounts_open_to, owned_types, read_account
from webapp.ledger.limit_checks import OverLimit, OverMaximum
from webapp.ledger.money import Currency
from webapp.ledger.payment_checks import payment_denials
from webapp.ledger.payment_request import Payment, PaymentRequest, read_payment
from webapp.ledger.payment_rights import disabled_items, granting_setting, is_granted, is_system_end
from webapp.ledger.transaction import Denied
from webapp.text.messages import gettext
from webapp.text.reading import Invalid
from webapp.users.records import User
from webapp.web.common.access import actor
from webapp.web.explore.actions.answer import (
    ActionAnswer,
    Obstacle,
    acting_as,
    find_reached_user,
    link_if_allowed,
    right_link,
    status_link,
    status_obstacles,
    without_repeats,
)
from webapp.web.explore.actions.reach import accessible_group_link, reach_link, role_link
from webapp.web.users.frame import Link

_BALANCE_LIMITS, _PAYMENT_LIMITS = "user_balance_limits", "user_payment_limits"


class _Limits(NamedTuple):
    """One account's balance limits or payment limits, by the setting that shows them."""

    owner_id: int
    account_type_id: int
    setting_key: str


def answer_payment(user: User, payer_name: str, request: PaymentRequest) -> ActionAnswer:
    """Without `payer_name`, the user's own account pays, or the type's system account.

    Raises Invalid if the question cannot be read.
    """
    payment = _read_question(user, payer_name, request)
    hidden = _hidden_limits(payment)
    acting = acting_as(user)
    is_own_payment = payment.payer is not None and payment.payer.id == user.id
    # The ledger reports the status of a payer.
    obstacles = [] if is_own_payment else status_obstacles(user)
    for denial in payment_denials(acting, payment):
        if isinstance(denial, OverLimit) and _limits_of(denial) in hidden:
            continue
        # The payer is told that there is no such user, but the asker knows better.
        is_about_access = denial.reason == "group_not_accessible"
        message = denial.without_names if is_about_access else denial.message
        obstacles.append(Obstacle(message, _fix(denial, acting, user, payment)))
    return ActionAnswer(
        _describe(user, payment), without_repeats(obstacles), list(dict.fromkeys(hidden.values()))
    )


def _read_question(user: User, payer_name: str, request: PaymentRequest) -> Payment:
    network = actor().network
    transfer_type = network.item(network.lookup("transfer_types", request.transfer_type).id)
    payer: User | None = user
    if payer_name:
        payer = find_reached_user(payer_name)
    elif is_system_end(transfer_type, "from", network):
        payer = None
    if request.to:
        find_reached_user(request.to)
    try:
        return read_payment(network, payer, request)
    except Denied as denied:
        raise Invalid(denied.message) from None


def _describe(user: User, payment: Payment) -> str:
    network = actor().network
    amount = Currency.of(payment.type.id, network).format_amount(payment.amount)
    payee = payment.payee.username if payment.payee else _account_type(payment, "to").name
    if payment.payer and payment.payer.id != user.id:
        return gettext(
            "Can {user} pay {amount} to {payee} by {transfer_type}, in the name of {payer}?",
            user=user.username,
            amount=amount,
            payee=payee,
            transfer_type=payment.type.name,
            payer=payment.payer.username,
        )
    return gettext(
        "Can {user} pay {amount} to {payee} by {transfer_type}?",
        user=user.username,
        amount=amount,
        payee=payee,
        transfer_type=payment.type.name,
    )


def _account_type(payment: Payment, end: str) -> Item:
    return actor().network.item(payment.type.fields[end])


def _limits_of(denial: OverLimit) -> _Limits:
    key = _PAYMENT_LIMITS if isinstance(denial, OverMaximum) else _BALANCE_LIMITS
    return _Limits(denial.owner_id, denial.account_type_id, key)


def _hidden_limits(payment: Payment) -> dict[_Limits, str]:
    """The limits on the payment that the asker may not see, each with a sentence that says so."""
    network = actor().network
    source = read_account(payment.type.fields["from"], payment.payer, network)
    target = read_account(payment.type.fields["to"], payment.payee, network)
    return {
        _Limits(account.owner_id, account.type.id, key): reason
        for account, key in (
            (source, _BALANCE_LIMITS),
            (source, _PAYMENT_LIMITS),
            (target, _BALANCE_LIMITS),
        )
        if (reason := _reason_for_hiding(account, key))
    }


def _reason_for_hiding(account: Account, setting_key: str) -> str:
    asker, owner = actor(), account.owner
    if owner is None:
        is_open = account.type.id in asker.rights.value("system_accounts")
    elif account.type.id not in owned_types(owner, asker.network):
        return ""
    else:
        is_open = any(each.type.id == account.type.id for each in accounts_open_to(asker, owner))
    if not is_open:
        return gettext("The balance and the limits of {account}.", account=account.title)
    if owner is None or asker.has(setting_key, VIEW):
        return ""
    if setting_key == _BALANCE_LIMITS:
        return gettext("The balance limits of {account}.", account=account.title)
    return gettext("The payment limits of {account}.", account=account.title)


def _fix(denial: Denied, acting: Actor, user: User, payment: Payment) -> Link | None:
    if isinstance(denial, OverLimit):
        return _account_link(denial, payment)
    end, party = ("to", payment.payee) if denial.field == "to" else ("from", payment.payer)
    match denial.reason:
        case "user_not_active" if party:
            return status_link(party)
        case "no_account" if party:
            return right_link(party, ACCOUNT_KEY, _account_type(payment, end).key)
        case "beyond_reach" if party:
            return reach_link(user, party)
        case "group_not_accessible" if party and payment.payer:
            return accessible_group_link(payment.payer, acting.network.group(party.group_id))
        case "group_not_accessible" if party:
            return reach_link(user, party)
        case "disabled":
            return _item_link(
                next(iter(disabled_items(payment.type, acting.network)), payment.type)
            )
        case "not_granted":
            return _grant_link(acting, user, payment)
        case "wrong_channel" if party and denial.field != "transfer_type":
            label = gettext("Products of {user}", user=party.username)
            return link_if_allowed(label, "assignments.of_user", id=party.id)
    return _item_link(payment.type)


def _grant_link(acting: Actor, user: User, payment: Payment) -> Link | None:
    key = granting_setting(acting, payment.payer, payment.type, payment.direction)
    if key is None:
        return _item_link(payment.type)
    if key not in acting.rights.settings:
        return role_link(user)
    if not is_granted(acting, payment.payer, payment.type, payment.direction):
        return right_link(user, key, payment.type.key)
    if payment.payer is None:
        return right_link(user, "system_accounts", _account_type(payment, "from").key)
    return _item_link(payment.type)


def _account_link(denial: OverLimit, payment: Payment) -> Link | None:
    """The account's page gives its limits, where they come from, and the form for personal ones."""
    parties = {party.id: party for party in (payment.payer, payment.payee) if party}
    account = read_account(denial.account_type_id, parties.get(denial.owner_id), actor().network)
    label = gettext("Limits of {account}", account=account.title)
    if account.owner:
        return link_if_allowed(
            label, "accounts.user_account", id=account.owner_id, type_id=account.type.id
        )
    return _item_link(payment.type if isinstance(denial, OverMaximum) else account.type)


def _item_link(item: Item) -> Link | None:
    if not actor().may_access_item(VIEW, item):
        return None
    label = gettext("Open {name}", name=item.name)
    return link_if_allowed(label, "lists.edit", name=item.collection, id=item.id)
