"""Making a payment exactly once."""

from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.ledger.accounts import Account, lock_accounts, owner_id_of
from webapp.ledger.limit_checks import limit_records
from webapp.ledger.money import Currency
from webapp.ledger.payment_checks import (
    authorization_denials,
    limit_denials,
    owner_rights,
    party_denials,
)
from webapp.ledger.payment_notices import send_payment_notices
from webapp.ledger.payment_request import Payment, PaymentRequest, read_payment
from webapp.ledger.transaction import Denied, raise_first, read_input, reload_user, transacting
from webapp.ledger.transfer_keys import request_key
from webapp.ledger.transfers import book, read_transfer
from webapp.models import TransferRow, db
from webapp.models.database import lock_named
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.text.messages import Parameter, gettext
from webapp.text.reading import read_line
from webapp.users.records import User


class PaymentResult(NamedTuple):
    # The id of the transfer, or of the scheduled payment.
    id: int
    # False if an earlier request with the same key made the payment.
    is_new: bool


class PaymentTerms(NamedTuple):
    """What a retry must repeat exactly."""

    transfer_type_id: int
    payer_id: int
    payee_id: int
    amount: int
    description: str


class PayerNotice(NamedTuple):
    """The notice to a payer in whose name a manager or the system has acted."""

    by_manager: NoticeCode
    by_system: NoticeCode
    notification_type: str = "all_non_sms_performed_payments"


_PAID = PayerNotice(NoticeCode.PAID_BY_MANAGER, NoticeCode.PAID_BY_SYSTEM)


def pay(actor: Actor, payer: User | None, request: PaymentRequest, key: str) -> PaymentResult:
    """Pays, unless an earlier request with the same idempotency key did."""
    with transacting(actor) as actor:
        key = claim_key(actor, key)
        payment = read_payment(actor.network, payer and reload_user(payer), request)
        if earlier_id := db.session.scalar(sa.select(TransferRow.id).filter_by(key=key)):
            earlier = read_transfer(earlier_id, actor.network)
            terms = PaymentTerms(
                earlier.type.id,
                earlier.source.user_id,
                earlier.target.user_id,
                earlier.amount,
                earlier.description,
            )
            check_retry(payment, terms)
            return PaymentResult(earlier_id, is_new=False)
        authorize(actor, payment)
        transfer_id = book_payment(actor, payment, key)
        notify_payer(actor, payment, _PAID)
        return PaymentResult(transfer_id, is_new=True)


def authorize(actor: Actor, payment: Payment) -> None:
    """Raises the first denial that does not depend on a limit."""
    raise_first(authorization_denials(actor, payment))


def lock_within_limits(
    actor: Actor, payment: Payment, reserved: int = 0
) -> tuple[Account, Account]:
    """Locks and returns the source and the target. `reserved` is set aside for this payment."""
    raise_first(party_denials(payment, actor.network))
    fields = payment.type.fields
    ends = [(fields["from"], payment.payer), (fields["to"], payment.payee)]
    source, target = lock_accounts(ends, actor.network)
    without_reservation = source._replace(reserved=source.reserved - reserved)
    raise_first(limit_denials(actor, payment, without_reservation, target))
    return source, target


def book_payment(actor: Actor, payment: Payment, key: str) -> int:
    """Checks the limits of an authorized payment, moves the money and returns the transfer's id."""
    source, target = lock_within_limits(actor, payment)
    limits = limit_records(
        source,
        owner_rights(source, actor),
        target,
        owner_rights(target, actor),
        payment.type,
        payment.ordered_at,
    )
    transfer_id = book(
        payment.type,
        source,
        target,
        payment.amount,
        cause="payment",
        description=payment.description,
        actor_id=actor.id,
        key=key,
        limits=limits,
    )
    send_payment_notices(actor, payment)
    data = {
        "transfer": transfer_id,
        "transfer_type": payment.type.key,
        "amount": source.currency.to_json(payment.amount),
    }
    publish([Event("payment.made", data, source.owner_id or None, target.owner_id or None)])
    return transfer_id


def notify_payer(
    actor: Actor, payment: Payment, notice: PayerNotice, **parameters: Parameter
) -> None:
    """Notifies the payer, unless the payer is the actor or a system account."""
    if payment.payer is None or payment.payer.id == actor.id:
        return
    code = notice.by_system if actor.id is None else notice.by_manager
    amount = Currency.of(payment.type.id, actor.network).format_amount(payment.amount)
    subject = code(user=ABOUT_USER, amount=amount, **parameters)
    account_type = actor.network.item(payment.type.fields["from"])
    details = NoticeCode.PAID_FROM_ACCOUNT(account=account_type.name)
    send(
        [Notice(payment.payer.id, notice.notification_type, subject, actor.id, details)],
        actor.network,
    )


def claim_key(actor: Actor, key: str) -> str:
    """Returns the key to store, and locks it so that a simultaneous retry waits for the result."""
    if not read_input("key", read_line, key):
        message = gettext("A payment needs a key, by which a retry is recognised.")
        raise Denied("invalid", message, "key")
    stored_key = request_key(actor.id, key)
    lock_named(f"payment {stored_key}")  # not a message
    return stored_key


def check_retry(payment: Payment, earlier: PaymentTerms) -> None:
    terms = PaymentTerms(
        payment.type.id,
        owner_id_of(payment.payer),
        owner_id_of(payment.payee),
        payment.amount,
        payment.description,
    )
    if terms != earlier:
        raise Denied("key_reused", gettext("That key was used for another payment. Use a new one."))
