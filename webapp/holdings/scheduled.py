"""Payments that wait for their day."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from types import MappingProxyType
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.holdings.register import Input, Register, Values, priced, stored
from webapp.ledger import payments
from webapp.ledger.money import Currency
from webapp.ledger.payments import Payment, Request
from webapp.ledger.transaction import Denied, fresh, transacting
from webapp.models import ScheduledPaymentRow, among, db, now
from webapp.models.bulk import update_where
from webapp.models.ledger import SYSTEM
from webapp.network.calendar import format_moment, moment_to_json
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.text.messages import quoted
from webapp.users.records import ACTIVE, User, usernames, users_by_id

SCHEDULED, PAID, FAILED, CANCELLED = "scheduled", "paid", "failed", "cancelled"


def may_scheduled(actor: Actor, payer: User | None, check: str) -> bool:
    if payer is None:
        return check in actor.rights.value("system_scheduled_payments")
    if payer.id == actor.id:
        return check in actor.rights.value("my_scheduled_payments")
    return actor.reach.includes(payer) and check in actor.rights.value("user_scheduled_payments")


def schedule(
    actor: Actor, payer: User | None, request: Request, due_at: datetime, key: str
) -> tuple[int, bool]:
    """Like `pay`. Rights are checked now and again when it is due; limits only then."""
    with transacting(actor) as actor:
        key = payments.claim_key(actor, key)
        payment = payments.read_payment(actor, payer and fresh(payer), request)
        if old := db.session.scalar(sa.select(ScheduledPaymentRow).filter_by(key=key)):
            payments.check_retry(
                payment,
                old.transfer_type_id,
                old.payer_id,
                old.payee_id,
                old.amount,
                old.description,
            )
            return old.id, False
        payments.authorise(actor, payment)
        if not may_scheduled(actor, payment.payer, "view"):
            raise Denied("not_granted", "None of your products grants “Scheduled payments”.", "due")
        if due_at <= now():
            raise Denied("invalid", "That moment has passed. Leave it blank to pay now.", "due")
        payer_id, payee_id = (
            user.id if user else SYSTEM for user in (payment.payer, payment.payee)
        )
        row = ScheduledPaymentRow(
            payer_id=payer_id,
            payee_id=payee_id,
            transfer_type_id=payment.type.id,
            amount=payment.amount,
            description=payment.description,
            due_at=due_at,
            actor_id=actor.id,
            via=actor.via[0],
            key=key,
            status=SCHEDULED,
        )
        subject = (
            f"{{user}} scheduled a payment of {{amount}} in your name for {format_moment(due_at)}."
        )
        payments.tell_payer(actor, payment, subject)
        return stored(row).id, True


def pay_due() -> Counter[str]:
    """Each in a transaction of its own, whose lock on the row lets only one runner pay it."""
    outcomes: Counter[str] = Counter()
    is_due = (ScheduledPaymentRow.status == SCHEDULED) & (ScheduledPaymentRow.due_at <= now())
    query = (
        sa.select(ScheduledPaymentRow)
        .where(is_due)
        .order_by(ScheduledPaymentRow.due_at, ScheduledPaymentRow.id)
    )
    while True:
        with transacting(Actor.system()) as runner:
            row = db.session.scalar(query.limit(1).with_for_update(skip_locked=True))
            if row is None:
                return outcomes
            _settle(row, runner.network)
            outcomes[row.status] += 1


def _settle(row: ScheduledPaymentRow, network: Network) -> None:
    users = users_by_id([row.payer_id, row.payee_id, row.actor_id or 0])
    payment = Payment(
        network.item(row.transfer_type_id),
        users.get(row.payer_id),
        users.get(row.payee_id),
        row.amount,
        row.description,
    )
    actor = Actor.by_channel(network, users.get(row.actor_id or 0), row.via)
    try:
        # A refusal must leave no account row behind.
        with db.session.begin_nested():
            if actor.user and actor.user.status != ACTIVE:
                raise Denied("user_not_active", "Whoever scheduled it is no longer active.")
            payments.authorise(actor, payment)
            transfer_id = payments.carry_out(actor, payment, f"scheduled {row.id}")
        row.status, row.transfer_id = PAID, transfer_id
        subject = "{user} paid {amount} in your name, as scheduled."
        payments.tell_payer(actor, payment, subject, "scheduled_payment_installment_processed")
    except Denied as denied:
        row.status, row.failure = FAILED, _without_names(str(denied), payment)
        subject = f"{_title(row, network)} failed."
        send(
            [
                Notice(each, "scheduled_payment_failed", subject, details=row.failure)
                for each in {row.payer_id, row.actor_id or 0}
                if each
            ]
        )
        publish([_event("scheduled_payment.failed", row)])


def _without_names(message: str, payment: Payment) -> str:
    """What is stored must hold no user name, which a purge could not find."""
    for user, role in ((payment.payer, "the payer"), (payment.payee, "the payee")):
        if user:
            name = re.escape(user.username)
            message = message.replace(
                f"There is no user {quoted(user.username)} in", f"{role} is not in"
            )
            message = re.sub(rf"(^|(?<= of )){name}(?= )", role, message)
    return message[0].upper() + message[1:]


def cancel_scheduled(rows: Sequence[Any], network: Network, unaware: Sequence[set[int]]) -> None:
    """`unaware` has, for each, the parties who are to be told."""
    update_where(
        ScheduledPaymentRow,
        among(ScheduledPaymentRow.id, (row.id for row in rows)),
        status=CANCELLED,
    )
    send(
        [
            Notice(
                each,
                "incoming_scheduled_payment_canceled"
                if each == row.payee_id
                else "scheduled_payment_failed",
                f"{_title(row, network)} was cancelled.",
            )
            for row, parties in zip(rows, unaware, strict=True)
            for each in parties - {SYSTEM}
        ]
    )
    publish(_event("scheduled_payment.cancelled", row) for row in rows)


def _title(row: Any, network: Network) -> str:
    amount = Currency.of(row.transfer_type_id, network).words(row.amount)
    return f"The scheduled payment {row.id} of {amount}, due {format_moment(row.due_at)},"


def _event(event_type: str, row: Any) -> Event:
    return Event(
        event_type, {"scheduled_payment": row.id}, row.payer_id or None, row.payee_id or None
    )


def of_system(actor: Actor) -> sa.ColumnElement[bool]:
    return (ScheduledPaymentRow.payer_id == SYSTEM) & _paid_from(actor, "system_accounts")


def cancel_for_system(actor: Actor, row_id: int) -> None:
    with transacting(actor) as actor:
        register = ScheduledPayments()
        row = register.locked(row_id, of_system(actor))
        if row.status != SCHEDULED or not may_scheduled(actor, None, "cancel"):
            raise Denied("not_possible", f"You cannot cancel this payment, which is {row.status}.")
        register.do("cancel", actor, row)


def _paid_from(actor: Actor, key: str) -> sa.ColumnElement[bool]:
    types = (
        t.id
        for t in actor.network.items("transfer_types")
        if t.fields["from"] in actor.rights.value(key)
    )
    return among(ScheduledPaymentRow.transfer_type_id, types)


class ScheduledPayments(Register[ScheduledPaymentRow]):
    slug, title, noun, model = (
        "scheduled-payments",
        "Scheduled payments",
        "scheduled payment",
        ScheduledPaymentRow,
    )
    manager_keys = ("user_scheduled_payments",)
    origin = "To schedule one, fill in “Pay on” when you pay. Only the payee sees incoming ones."
    columns = MappingProxyType(
        {"amount": "Amount", "due_at": "Due", "payer": "From", "payee": "To", "failure": "Note"}
    )

    def visible(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        if not may_scheduled(actor, owner, "view"):
            return None
        outgoing = ScheduledPaymentRow.payer_id == owner.id
        if owner.id == actor.id:
            return outgoing | (ScheduledPaymentRow.payee_id == owner.id)
        return outgoing & _paid_from(actor, "user_accounts")

    def inputs(self, actor: Actor, owner: User) -> list[Input]:
        return []

    def create(self, actor: Actor, owner: User, values: Values) -> ScheduledPaymentRow:
        raise Denied("invalid", "Schedule a payment by giving it a due date when you pay.")

    def actions(self, actor: Actor, owner: User, row: ScheduledPaymentRow) -> list[str]:
        is_theirs = row.status == SCHEDULED and row.payer_id == owner.id
        return ["cancel"] if is_theirs and may_scheduled(actor, owner, "cancel") else []

    def do(self, action: str, actor: Actor, row: ScheduledPaymentRow) -> None:
        cancel_scheduled([row], actor.network, [{row.payer_id, row.payee_id} - {actor.id or 0}])

    def spell(self, rows: Sequence[ScheduledPaymentRow], actor: Actor) -> list[dict[str, Any]]:
        names, network = (
            usernames(each for row in rows for each in (row.payer_id, row.payee_id)),
            actor.network,
        )
        spelled = []
        for row in rows:
            transfer_type = network.item(row.transfer_type_id)
            entry: dict[str, Any] = {
                "id": row.id,
                "status": row.status,
                "transfer_type": transfer_type.key,
            }
            for party, end, user_id in (
                ("payer", "from", row.payer_id),
                ("payee", "to", row.payee_id),
            ):
                entry[party] = names.get(user_id)
                entry[f"{party}_text"] = names.get(
                    user_id, network.item(transfer_type.fields[end]).name
                )
            entry |= priced("amount", row.amount, transfer_type.id, actor)
            entry |= {
                "due_at": moment_to_json(row.due_at),
                "due_at_text": format_moment(row.due_at),
            }
            # The reason can give away the payer's balance.
            failure = None if actor.id == row.payee_id != row.payer_id else row.failure
            entry |= {
                "description": row.description,
                "failure": failure,
                "transfer": row.transfer_id,
            }
            spelled.append(entry | {"failure_text": failure or row.description})
        return spelled
