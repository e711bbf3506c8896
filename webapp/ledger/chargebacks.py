"""Charging a payment back: a new transfer that returns its whole amount, at most once."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.ledger import limit_checks
from webapp.ledger.accounts import (
    Account,
    accounts_open_to,
    lock_accounts,
    owned_types,
    read_account,
)
from webapp.ledger.payment_checks import owner_rights
from webapp.ledger.payment_rights import disabled_items
from webapp.ledger.transaction import Denied, raise_first, transacting
from webapp.ledger.transfer_keys import chargeback_key
from webapp.ledger.transfers import Transfer, TransferEnd, book, find_transfer, read_transfer
from webapp.models import now
from webapp.models.ledger import SYSTEM
from webapp.notifications.codes import NoticeCode
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.text.messages import gettext
from webapp.text.quantities import read_span
from webapp.users.records import User, users_by_id


class Chargeback(NamedTuple):
    """A payment to charge back. A payer or payee of None is a system account."""

    payment: Transfer
    payer: User | None
    payee: User | None


def charge_back(actor: Actor, transfer_id: int) -> int:
    """Returns the money of a payment, and gives the id of the new transfer."""
    with transacting(actor) as actor:
        network = actor.network
        chargeback = load_chargeback(actor, transfer_id)
        raise_first(_denials_without_limits(actor, chargeback))
        payment, payer, payee = chargeback
        source, target = lock_accounts(
            [(payment.target.type.id, payee), (payment.source.type.id, payer)], network
        )
        # Another chargeback of this payment may have been booked while waiting for the locks.
        raise_first(_payment_state_denials(read_transfer(payment.id, network), network))
        raise_first(_limit_denials(actor, source, target, payment.amount))
        chargeback_id = book(
            payment.type,
            source,
            target,
            payment.amount,
            cause="chargeback",
            description=payment.description,
            actor_id=actor.id,
            key=chargeback_key(payment.id),
            limits=limit_checks.chargeback_limit_records(source, owner_rights(source, actor)),
        )
        _announce(payment, chargeback_id)
        return chargeback_id


def load_chargeback(actor: Actor, transfer_id: int) -> Chargeback:
    """A transfer that the actor cannot see gets the same denial as one that does not exist."""
    if transfer := find_transfer(transfer_id, actor.network):
        (chargeback,) = _with_users([transfer])
        if open_accounts(actor, chargeback):
            return chargeback
    raise Denied("not_found", gettext("There is no such transfer in an account that you may open."))


def open_accounts(actor: Actor, chargeback: Chargeback) -> list[Account]:
    """Those of the payment's two accounts that the actor may open, the payee's first."""
    payment, payer, payee = chargeback
    return [
        account
        for end, owner in ((payment.target, payee), (payment.source, payer))
        for account in accounts_open_to(actor, owner)
        if account.id == end.account_id
    ]


def chargeback_denials(actor: Actor, chargeback: Chargeback) -> Iterator[Denied]:
    """Every reason why the chargeback would be denied at this moment."""
    yield from _denials_without_limits(actor, chargeback)
    payment, payer, payee = chargeback
    if not any(_lost_account_denials(chargeback, actor.network)):
        source = read_account(payment.target.type.id, payee, actor.network)
        target = read_account(payment.source.type.id, payer, actor.network)
        yield from _limit_denials(actor, source, target, payment.amount)


def chargeable_ids(actor: Actor, transfers: Sequence[Transfer]) -> set[int]:
    """The ids of those transfers for which to offer a chargeback. Balances are not checked."""
    return {
        chargeback.payment.id
        for chargeback in _with_users(transfers)
        if not any(_denials_without_limits(actor, chargeback))
    }


def _with_users(transfers: Sequence[Transfer]) -> list[Chargeback]:
    users = users_by_id(
        {end.user_id for transfer in transfers for end in (transfer.source, transfer.target)}
    )
    return [
        Chargeback(transfer, users.get(transfer.source.user_id), users.get(transfer.target.user_id))
        for transfer in transfers
    ]


def _denials_without_limits(actor: Actor, chargeback: Chargeback) -> Iterator[Denied]:
    if not _is_granted(actor, chargeback):
        message = gettext(
            "None of your products lets you charge back this payment by {transfer_type}.",
            transfer_type=chargeback.payment.type.name,
        )
        yield Denied("not_granted", message)
    yield from _payment_state_denials(chargeback.payment, actor.network)
    yield from _lost_account_denials(chargeback, actor.network)


def _is_granted(actor: Actor, chargeback: Chargeback) -> bool:
    payment, payer, payee = chargeback
    type_id = payment.type.id
    rights = actor.rights
    if payee is None and type_id in rights.value("system_chargebacks"):
        return True
    if payee and payee.id == actor.id and payment.target.type.id in rights.accounts:
        if type_id in rights.value("chargebacks", payment.target.type.id):
            return True
    return type_id in rights.value("user_chargebacks") and (
        _manages(actor, payer, payment.source) or _manages(actor, payee, payment.target)
    )


def _manages(actor: Actor, owner: User | None, end: TransferEnd) -> bool:
    if owner is None or not actor.reach.includes(owner):
        return False
    return end.type.id in actor.rights.value("user_accounts")


def _payment_state_denials(payment: Transfer, network: Network) -> Iterator[Denied]:
    if payment.cause != "payment":
        message = gettext(
            "Only a payment can be charged back. This transfer is an initial credit, a settled "
            "balance or a chargeback."
        )
        yield Denied("not_a_payment", message)
        return
    if payment.charged_back_by:
        yield Denied("already_charged_back", gettext("This payment is already charged back."))
    for item in disabled_items(payment.type, network):
        yield Denied("disabled", gettext("{name} is disabled.", name=item.name))
    stored_time = payment.type.fields.get("max_chargeback_time")
    time_allowed = read_span(stored_time) if stored_time else None
    if time_allowed is None or not time_allowed.hours:
        message = gettext(
            "{transfer_type} has no “Max chargeback time”, so its payments are final.",
            transfer_type=payment.type.name,
        )
        yield Denied("too_late", message)
    elif now() - payment.at > timedelta(hours=time_allowed.hours):
        message = gettext(
            "This payment is older than the “Max chargeback time” of {transfer_type}: {time}.",
            transfer_type=payment.type.name,
            time=time_allowed.describe(),
        )
        yield Denied("too_late", message)


def _lost_account_denials(chargeback: Chargeback, network: Network) -> Iterator[Denied]:
    payment, payer, payee = chargeback
    for end, owner in ((payment.source, payer), (payment.target, payee)):
        if owner and end.type.id not in owned_types(owner, network):
            message = gettext(
                "{user} has no {account}.", user=owner.username, account=end.type.name
            )
            yield Denied("no_account", message)


def _limit_denials(actor: Actor, source: Account, target: Account, amount: int) -> Iterator[Denied]:
    """`source` gives the money back. Its balance is named only to someone who may open it."""
    for denial in limit_checks.negative_limit_denials(source, owner_rights(source, actor), amount):
        if any(account.id == source.id for account in accounts_open_to(actor, source.owner)):
            yield denial
        else:
            message = gettext(
                "{account} cannot give that much back within its “Negative balance limit”.",
                account=source.title,
            )
            yield Denied(denial.reason, message)
    yield from limit_checks.overflow_denials(source, target, amount)


def _announce(payment: Transfer, chargeback_id: int) -> None:
    amount = payment.currency.format_amount(payment.amount)
    number = str(payment.id)
    payer_id, payee_id = payment.source.user_id, payment.target.user_id
    notices = [
        Notice(
            payer_id,
            "payment_performed_charged_back",
            NoticeCode.PAYMENT_MADE_CHARGED_BACK(number=number, amount=amount),
        ),
        Notice(
            payee_id,
            "payment_received_charged_back",
            NoticeCode.PAYMENT_RECEIVED_CHARGED_BACK(number=number, amount=amount),
        ),
    ]
    send([notice for notice in notices if notice.user_id != SYSTEM])
    data = {
        "transfer": chargeback_id,
        "chargeback_of": payment.id,
        "transfer_type": payment.type.key,
        "amount": payment.currency.to_json(payment.amount),
    }
    publish([Event("payment.charged_back", data, payer_id or None, payee_id or None)])
