"""Telling the payee and the administrators of a payment."""

from collections.abc import Iterator

from webapp.access.actor import Actor
from webapp.ledger.money import Currency
from webapp.ledger.payment_request import Payment
from webapp.notifications.administrators import notified_administrators
from webapp.notifications.choices import type_for
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network


def send_payment_notices(actor: Actor, payment: Payment) -> None:
    network = actor.network
    amount = Currency.of(payment.type.id, network).format_amount(payment.amount)
    send(
        [*_to_payee(payment, amount, network), *_to_administrators(actor, payment, amount)], network
    )


def _to_payee(payment: Payment, amount: str, network: Network) -> Iterator[Notice]:
    payer, payee = payment.payer, payment.payee
    if payee is None:
        return
    if payer is None:
        account = network.item(payment.type.fields["from"]).name
        subject = NoticeCode.SYSTEM_PAYMENT_RECEIVED(account=account, amount=amount)
        yield Notice(payee.id, "payment_received", subject)
    elif payer.id != payee.id:
        subject = NoticeCode.PAYMENT_RECEIVED(user=ABOUT_USER, amount=amount)
        yield Notice(payee.id, "payment_received", subject, payer.id)


def _to_administrators(actor: Actor, payment: Payment, amount: str) -> Iterator[Notice]:
    """Each notice names one side only, since the other may be outside the reader's reach."""
    payer, payee = payment.payer, payment.payee
    notice_type = type_for("payment_performed", payment.type)
    parameters = {"amount": amount, "transfer_type": payment.type.name}
    for administrators in notified_administrators(actor.network, actor.id):
        if payer and administrators.reach.includes(payer):
            subject = NoticeCode.USER_PAID(user=ABOUT_USER, **parameters)
            yield from administrators.notices(notice_type, subject, payer)
        elif payee and administrators.reach.includes(payee):
            subject = NoticeCode.USER_WAS_PAID(user=ABOUT_USER, **parameters)
            yield from administrators.notices(notice_type, subject, payee)
        elif not (payer or payee):
            yield from administrators.notices(notice_type, NoticeCode.SYSTEM_PAID(**parameters))
