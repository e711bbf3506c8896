"""Scheduled payments as a holding: who sees them, and the actions on each."""

from collections.abc import Sequence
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
)
from webapp.holdings.scheduling import (
    BLOCKED,
    SCHEDULED,
    cancel_scheduled,
    may_use_scheduled_payments,
    pay_now,
    scheduled_payment_event,
)
from webapp.holdings.wording import Action, HoldingMessages
from webapp.ledger.transaction import Denied, transacting
from webapp.models import ScheduledPaymentRow, is_in
from webapp.models.ledger import SYSTEM
from webapp.network.calendar import format_moment, moment_to_json
from webapp.network.paging import CursorPage, Page, read_cursor_page
from webapp.notifications.events import publish
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import gettext, sentences
from webapp.users.records import User, usernames

_ACTIONS_BY_STATUS = {
    SCHEDULED: (Action.PAY, Action.BLOCK, Action.CANCEL),
    BLOCKED: (Action.UNBLOCK, Action.CANCEL),
}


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
            pay_now(actor, row)
        elif action == Action.BLOCK:
            row.status = BLOCKED
            publish([scheduled_payment_event("scheduled_payment.blocked", row)])
        elif action == Action.UNBLOCK:
            row.status = SCHEDULED
            publish([scheduled_payment_event("scheduled_payment.unblocked", row)])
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
