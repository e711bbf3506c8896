"""Payments that wait for their day."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.holdings.fields import (
    HoldingField,
    SubmittedValues,
)
from webapp.holdings.holding_type import (
    Cell,
    HoldingType,
    TableRow,
    amount_cell,
    amount_to_json,
    store_holding,
)
from webapp.holdings.wording import Action, HoldingMessages
from webapp.ledger import payments
from webapp.ledger.accounts import owner_id_of
from webapp.ledger.money import Currency
from webapp.ledger.payment_request import Payment, PaymentRequest, read_payment
from webapp.ledger.payments import PayerNotice, PaymentResult, PaymentTerms
from webapp.ledger.transaction import Denied, reload_user, transacting
from webapp.ledger.transfer_keys import scheduled_payment_key
from webapp.models import ScheduledPaymentRow, db, is_in, now
from webapp.models.bulk import update_where
from webapp.models.ledger import SYSTEM
from webapp.network.calendar import format_moment, moment_to_json
from webapp.network.paging import CursorPage, Page, read_cursor_page
from webapp.notifications.administrators import send_user_alert
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.events import Event, publish
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import gettext, sentences
from webapp.users.records import ACTIVE, User, user_by_id, usernames, users_by_id

SCHEDULED = "scheduled"
BLOCKED = "blocked"
PAID = "paid"
FAILED = "failed"
CANCELLED = "cancelled"
# A payment with one of these statuses may still be made.
WAITING = (SCHEDULED, BLOCKED)
_ACTIONS_BY_STATUS = {
    SCHEDULED: (Action.PAY, Action.BLOCK, Action.CANCEL),
    BLOCKED: (Action.UNBLOCK, Action.CANCEL),
}
_SCHEDULED_NOTICE = PayerNotice(NoticeCode.SCHEDULED_BY_MANAGER, NoticeCode.SCHEDULED_BY_SYSTEM)
_PAID_NOTICE = PayerNotice(
    NoticeCode.PAID_AS_SCHEDULED_BY_MANAGER,
    NoticeCode.PAID_AS_SCHEDULED_BY_SYSTEM,
    "scheduled_payment_installment_processed",
)
_PAID_NOW_NOTICE = PayerNotice(
    NoticeCode.PAID_BY_MANAGER, NoticeCode.PAID_BY_SYSTEM, _PAID_NOTICE.notification_type
)


def may_use_scheduled_payments(actor: Actor, payer: User | None, permission: str) -> bool:
    if payer is None:
        return permission in actor.rights.value("system_scheduled_payments")
    if payer.id == actor.id:
        return permission in actor.rights.value("my_scheduled_payments")
    return actor.reach.includes(payer) and permission in actor.rights.value(
        "user_scheduled_payments"
    )


def schedule(
    actor: Actor, payer: User | None, request: PaymentRequest, due_at: datetime, key: str
) -> PaymentResult:
    """Schedules a payment once. Rights are checked now and when it is due; limits only then."""
    with transacting(actor) as actor:
        key = payments.claim_key(actor, key)
        payment = read_payment(actor.network, payer and reload_user(payer), request)
        if earlier := db.session.scalar(sa.select(ScheduledPaymentRow).filter_by(key=key)):
            terms = PaymentTerms(
                earlier.transfer_type_id,
                earlier.payer_id,
                earlier.payee_id,
                earlier.amount,
                earlier.description,
            )
            payments.check_retry(payment, terms)
            return PaymentResult(earlier.id, is_new=False)
        check_schedulable(actor, payment, due_at)
        row = ScheduledPaymentRow(
            payer_id=owner_id_of(payment.payer),
            payee_id=owner_id_of(payment.payee),
            transfer_type_id=payment.type.id,
            amount=payment.amount,
            description=payment.description,
            due_at=due_at,
            actor_id=actor.id,
            via=actor.via[0],
            key=key,
            status=SCHEDULED,
        )
        payments.notify_payer(actor, payment, _SCHEDULED_NOTICE, date=format_moment(due_at))
        return PaymentResult(store_holding(row).id, is_new=True)


def check_schedulable(actor: Actor, payment: Payment, due_at: datetime) -> None:
    """Raises the first reason why the payment cannot be scheduled."""
    payments.authorize(actor, payment)
    if not may_use_scheduled_payments(actor, payment.payer, "view"):
        raise Denied(
            "not_granted", gettext("None of your products grants “Scheduled payments”."), "due"
        )
    if due_at <= now():
        raise Denied(
            "invalid", gettext("That moment has passed. Leave it blank to pay now."), "due"
        )


def pay_due() -> Counter[str]:
    """Pays what is due, and counts the outcomes by status.

    Each payment has its own transaction, whose row lock lets only one process pay it.
    """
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
            _pay_or_fail(row, runner.network)
            outcomes[row.status] += 1


def _authorize(row: ScheduledPaymentRow, network: Network) -> tuple[Actor, Payment]:
    """Whoever scheduled the payment, and the payment. Raises Denied unless they may make it."""
    users = users_by_id([row.payer_id, row.payee_id, row.actor_id or 0])
    payment = Payment(
        network.item(row.transfer_type_id),
        users.get(row.payer_id),
        users.get(row.payee_id),
        row.amount,
        row.description,
    )
    actor = Actor.by_channel(network, users.get(row.actor_id or 0), row.via)
    if actor.user and actor.user.status != ACTIVE:
        raise Denied("user_not_active", gettext("Whoever scheduled it is no longer active."))
    payments.authorize(actor, payment)
    return actor, payment


def _pay_now(actor: Actor, row: ScheduledPaymentRow) -> None:
    """Pays a locked row under the rules of its due day. A denial leaves it scheduled."""
    _, payment = _authorize(row, actor.network)
    as_scheduled = Actor.by_channel(actor.network, actor.user, row.via)
    row.transfer_id = payments.book_payment(as_scheduled, payment, scheduled_payment_key(row.id))
    row.status = PAID
    payments.notify_payer(actor, payment, _PAID_NOW_NOTICE)


def _pay_or_fail(row: ScheduledPaymentRow, network: Network) -> None:
    try:
        # A denial must leave no account row behind.
        with db.session.begin_nested():
            actor, payment = _authorize(row, network)
            transfer_id = payments.book_payment(actor, payment, scheduled_payment_key(row.id))
        row.status = PAID
        row.transfer_id = transfer_id
        _notify_paid(actor, payment, row)
    except Denied as denied:
        row.status = FAILED
        row.failure = denied.without_names
        subject = _subject(NoticeCode.SCHEDULED_PAYMENT_FAILED, row, network)
        recipient_ids = {row.payer_id, row.actor_id or SYSTEM} - {SYSTEM}
        send(
            [
                Notice(user_id, "scheduled_payment_failed", subject, details=denied.without_names)
                for user_id in recipient_ids
            ]
        )
        _notify_others_of_failure(row, network)
        publish([_event("scheduled_payment.failed", row)])


def _notify_paid(actor: Actor, payment: Payment, row: ScheduledPaymentRow) -> None:
    payments.notify_payer(actor, payment, _PAID_NOTICE)
    subject = _subject(NoticeCode.SCHEDULED_PAYMENT_MADE, row, actor.network)
    notices = []
    if payment.payer and payment.payer.id == actor.id:
        notices.append(Notice(row.payer_id, "scheduled_payment_installment_processed", subject))
    if payment.payee and row.payee_id != row.payer_id:
        notices.append(Notice(row.payee_id, "incoming_scheduled_payment_received", subject))
    send(notices, actor.network)


def _notify_others_of_failure(row: ScheduledPaymentRow, network: Network) -> None:
    """Tells the payee and the administrators, without the reason, which is the payer's affair."""
    subject = _subject(NoticeCode.SCHEDULED_PAYMENT_FAILED, row, network)
    if row.payee_id not in (SYSTEM, row.payer_id):
        send([Notice(row.payee_id, "incoming_scheduled_payment_failed", subject)], network)
    user = user_by_id(row.payee_id if row.payer_id == SYSTEM else row.payer_id)
    if user:
        amount = Currency.of(row.transfer_type_id, network).format_amount(row.amount)
        subject = NoticeCode.USER_SCHEDULED_PAYMENT_FAILED(
            user=ABOUT_USER, number=str(row.id), amount=amount
        )
    send_user_alert(network, "scheduled_payment_failed", subject, user)


def cancel_scheduled(
    rows: Sequence[Any],
    network: Network,
    recipients: Sequence[set[int]],
    *,
    is_unassigning: bool = False,
) -> None:
    """Cancels payments. `recipients` has, for each payment, the ids of the users to notify."""
    update_where(
        ScheduledPaymentRow,
        is_in(ScheduledPaymentRow.id, (row.id for row in rows)),
        status=CANCELLED,
    )
    notices = []
    for row, user_ids in zip(rows, recipients, strict=True):
        subject = _subject(NoticeCode.SCHEDULED_PAYMENT_CANCELLED, row, network)
        for user_id in user_ids - {SYSTEM}:
            if user_id == row.payee_id:
                notices.append(Notice(user_id, "incoming_scheduled_payment_canceled", subject))
            else:
                notices.append(Notice(user_id, "scheduled_payment_failed", subject))
    send([notice._replace(is_mandatory=is_unassigning) for notice in notices], network)
    publish(_event("scheduled_payment.cancelled", row) for row in rows)


def _subject(code: NoticeCode, row: Any, network: Network) -> str:
    amount = Currency.of(row.transfer_type_id, network).format_amount(row.amount)
    return code(number=str(row.id), amount=amount, date=format_moment(row.due_at))


def _event(event_type: str, row: Any) -> Event:
    return Event(
        event_type, {"scheduled_payment": row.id}, row.payer_id or None, row.payee_id or None
    )


def _from_system_accounts(actor: Actor) -> sa.ColumnElement[bool]:
    if not may_use_scheduled_payments(actor, None, "view"):
        return sa.false()
    return (ScheduledPaymentRow.payer_id == SYSTEM) & _paid_from(actor, "system_accounts")


def _paid_from(actor: Actor, key: str) -> sa.ColumnElement[bool]:
    types = (
        item.id
        for item in actor.network.items("transfer_types")
        if item.fields["from"] in actor.rights.value(key)
    )
    return is_in(ScheduledPaymentRow.transfer_type_id, types)


_MESSAGES = HoldingMessages(
    title=gettext("Scheduled payments"),
    empty=sentences(
        gettext("There are no scheduled payments yet."),
        gettext(
            "To schedule one, fill in “Pay on” when you pay. Only the payee sees incoming ones."
        ),
    ),
    not_open=gettext("None of your products opens these scheduled payments to you."),
    not_found=gettext("There is no such scheduled payment."),
    total=ngettext_noop("{count} scheduled payment", "{count} scheduled payments"),
    more_than=ngettext_noop(
        "More than {count} scheduled payment", "More than {count} scheduled payments"
    ),
    name=gettext_noop("scheduled payment {number}"),
    done={
        Action.PAY: gettext_noop("The scheduled payment {number} is paid."),
        Action.BLOCK: gettext_noop("The scheduled payment {number} is blocked."),
        Action.UNBLOCK: gettext_noop("The scheduled payment {number} is unblocked."),
        Action.CANCEL: gettext_noop("The scheduled payment {number} is cancelled."),
    },
    not_possible={
        "scheduled": gettext_noop(
            "You cannot {action} this scheduled payment, which is scheduled."
        ),
        "blocked": gettext_noop("You cannot {action} this scheduled payment, which is blocked."),
        "paid": gettext_noop("You cannot {action} this scheduled payment, which is paid."),
        "failed": gettext_noop("You cannot {action} this scheduled payment, which is failed."),
        "cancelled": gettext_noop(
            "You cannot {action} this scheduled payment, which is cancelled."
        ),
    },
)


class ScheduledPayments(HoldingType[ScheduledPaymentRow]):
    slug = "scheduled-payments"
    model = ScheduledPaymentRow
    messages = _MESSAGES
    manager_keys = ("user_scheduled_payments",)

    def visible_condition(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        if not may_use_scheduled_payments(actor, owner, "view"):
            return None
        outgoing = ScheduledPaymentRow.payer_id == owner.id
        if owner.id == actor.id:
            return outgoing | (ScheduledPaymentRow.payee_id == owner.id)
        return outgoing & _paid_from(actor, "user_accounts")

    def form_fields(self, actor: Actor, owner: User) -> list[HoldingField]:
        return []

    def create(self, actor: Actor, owner: User, values: SubmittedValues) -> ScheduledPaymentRow:
        raise Denied("invalid", gettext("Schedule a payment by giving it a due date when you pay."))

    def allowed_actions(self, actor: Actor, owner: User, row: ScheduledPaymentRow) -> list[Action]:
        return _allowed_actions(actor, owner, row) if row.payer_id == owner.id else []

    def apply_action(self, action: Action, actor: Actor, row: ScheduledPaymentRow) -> None:
        if action == Action.PAY:
            _pay_now(actor, row)
        elif action == Action.BLOCK:
            row.status = BLOCKED
            publish([_event("scheduled_payment.blocked", row)])
        elif action == Action.UNBLOCK:
            row.status = SCHEDULED
            publish([_event("scheduled_payment.unblocked", row)])
        else:
            cancel_scheduled([row], actor.network, [{row.payer_id, row.payee_id} - {actor.id or 0}])

    def to_json(self, rows: Sequence[ScheduledPaymentRow], actor: Actor) -> list[dict[str, Any]]:
        names = _party_names(rows)
        return [
            {
                "id": row.id,
                "status": row.status,
                "transfer_type": actor.network.item(row.transfer_type_id).key,
                "payer": names.get(row.payer_id),
                "payee": names.get(row.payee_id),
                **amount_to_json("amount", row.amount, row.transfer_type_id, actor.network),
                "due_at": moment_to_json(row.due_at),
                "description": row.description,
                "failure": _visible_failure(row, actor),
                "transfer": row.transfer_id,
            }
            for row in rows
        ]

    def table_cells(self, rows: Sequence[ScheduledPaymentRow], actor: Actor) -> list[list[Cell]]:
        network = actor.network
        names = _party_names(rows)

        def account_name(row: ScheduledPaymentRow, end: str) -> str:
            return network.item(network.item(row.transfer_type_id).fields[end]).name

        return [
            [
                amount_cell(gettext("Amount"), row.amount, row.transfer_type_id, network),
                Cell(gettext("Due"), format_moment(row.due_at)),
                Cell(gettext("From"), names.get(row.payer_id) or account_name(row, "from")),
                Cell(gettext("To"), names.get(row.payee_id) or account_name(row, "to")),
                Cell(gettext("Note"), _visible_failure(row, actor) or row.description),
            ]
            for row in rows
        ]

    def read_system_table(self, actor: Actor, page_number: int) -> Page[TableRow] | None:
        """The payments scheduled from system accounts; None if the actor may not list them."""
        if not may_use_scheduled_payments(actor, None, "view"):
            return None
        return self._read_table(
            actor,
            _from_system_accounts(actor),
            page_number,
            lambda row: _allowed_actions(actor, None, row),
        )

    def read_newest_of_system(
        self, actor: Actor, before_id: int | None, limit: int
    ) -> CursorPage[dict[str, Any]]:
        page = read_cursor_page(self.model, _from_system_accounts(actor), before_id, limit)
        return CursorPage(self.to_json(page.rows, actor), page.next_before_id)

    def perform_for_system(self, actor: Actor, holding_id: int, action: Action) -> None:
        with transacting(actor) as actor:
            row = self._lock(holding_id, _from_system_accounts(actor))
            if action not in _allowed_actions(actor, None, row):
                raise self._not_possible(action, row)
            self.apply_action(action, actor, row)


def _allowed_actions(actor: Actor, payer: User | None, row: ScheduledPaymentRow) -> list[Action]:
    return [
        action
        for action in _ACTIONS_BY_STATUS.get(row.status, ())
        if may_use_scheduled_payments(actor, payer, _permission_for(action, actor, payer))
    ]


def _permission_for(action: Action, actor: Actor, payer: User | None) -> str:
    if action != Action.PAY:
        return action.value
    # Only owners have the option "Pay now". For others, the payment is its own sole installment.
    return "pay_now" if payer and payer.id == actor.id else "process_installment"


def _party_names(rows: Sequence[ScheduledPaymentRow]) -> dict[int, str]:
    return usernames(user_id for row in rows for user_id in (row.payer_id, row.payee_id))


def _visible_failure(row: ScheduledPaymentRow, actor: Actor) -> str | None:
    """The payee is not shown why a payment failed, which could reveal the payer's balance."""
    if actor.id == row.payee_id and actor.id != row.payer_id:
        return None
    return row.failure
