"""The sessions and holdings that go with a lost account, currency, token type or brokering."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import sqlalchemy as sa

from webapp.changes.consequence_codes import ConsequenceCode
from webapp.changes.consequences.outcome import Outcome
from webapp.changes.consequences.ownership import OwnershipChanges
from webapp.changes.planning.transitions import Transition
from webapp.holdings import ads, orders, scheduled
from webapp.holdings.commissions import is_active_commission
from webapp.logins import sessions
from webapp.models import (
    AdRow,
    CardRow,
    CommissionRow,
    DeliveryMethodRow,
    OrderRow,
    ScheduledPaymentRow,
    SessionRow,
    db,
    is_in,
)
from webapp.models.bulk import delete_where, update_where
from webapp.network.calendar import today
from webapp.notifications.codes import NoticeCode
from webapp.notifications.events import Event, publish, publish_for_each
from webapp.users.records import REMOVED_STATUSES


def _add_for_rows(
    outcome: Outcome,
    model: Any,
    condition: Any,
    code: ConsequenceCode,
    apply: Callable[[Any], object],
) -> None:
    """Adds a consequence if any row meets the condition, which `apply` later receives."""
    query = sa.select(sa.func.count()).select_from(model).where(condition)
    if count := db.session.execute(query).scalar_one():
        outcome.add(code(count=count), lambda _change_id: apply(condition))


def plan(ownership: OwnershipChanges, outcome: Outcome) -> None:
    if ownership.lost_accounts:
        _account_losses(ownership, outcome)
    if lost := ownership.lost_currencies:
        priced = ownership.loses(AdRow.user_id, AdRow.currency_id, lost) & AdRow.status.in_(
            [ads.PUBLISHED, ads.WAITING]
        )
        _add_for_rows(
            outcome, AdRow, priced, ConsequenceCode.ADS_DISABLED, _closing(AdRow, "disabled", "ad")
        )
        charged = ownership.loses(
            DeliveryMethodRow.user_id, DeliveryMethodRow.currency_id, lost
        ) & (DeliveryMethodRow.status == "active")
        _add_for_rows(
            outcome,
            DeliveryMethodRow,
            charged,
            ConsequenceCode.DELIVERY_METHODS_DISABLED,
            _closing(DeliveryMethodRow, "disabled", "delivery_method"),
        )
    if lost := ownership.lost_tokens:
        held = ownership.loses(CardRow.user_id, CardRow.type_id, lost) & (
            CardRow.status == "active"
        )
        _add_for_rows(
            outcome,
            CardRow,
            held,
            ConsequenceCode.CARDS_CANCELLED,
            _closing(CardRow, "cancelled", "card"),
        )
    if (ending := _ending_commissions(ownership)) is not None:
        _add_for_rows(
            outcome, CommissionRow, ending, ConsequenceCode.COMMISSIONS_ENDED, _end_commissions
        )


def _account_losses(ownership: OwnershipChanges, outcome: Outcome) -> None:
    draft, network, lost = ownership.draft, ownership.draft.base, ownership.lost_accounts
    by_currency: dict[int, list[Transition]] = defaultdict(list)
    for account_id, who in lost.items():
        by_currency[network.item(account_id).fields["currency"]] += who
    losers = [transition for who in lost.values() for transition in who]
    sides = (OrderRow.buyer_id, OrderRow.seller_id)

    pending = sa.or_(*(ownership.loses(side, OrderRow.currency_id, by_currency) for side in sides))
    _add_for_rows(
        outcome,
        OrderRow,
        (OrderRow.status == orders.PENDING) & pending,
        ConsequenceCode.ORDERS_CANCELLED,
        lambda condition: orders.cancel_orders(
            _rows(OrderRow, condition), network, NoticeCode.CONTACT_ADMINISTRATOR()
        ),
    )
    carts = (OrderRow.status == orders.CART) & sa.or_(
        *(ownership.is_one_of(side, losers) for side in sides)
    )
    _add_for_rows(
        outcome,
        OrderRow,
        carts,
        ConsequenceCode.CARTS_DELETED,
        lambda condition: delete_where(OrderRow, condition),
    )

    def loses_end(user_id: Any, end: str) -> sa.ColumnElement[bool]:
        types = network.items("transfer_types")
        cases = (
            is_in(
                ScheduledPaymentRow.transfer_type_id,
                (t.id for t in types if t.fields[end] == account_id),
            )
            & ownership.is_one_of(user_id, who)
            for account_id, who in lost.items()
        )
        return sa.or_(sa.false(), *cases)

    payer_loses, payee_loses = (
        loses_end(ScheduledPaymentRow.payer_id, "from"),
        loses_end(ScheduledPaymentRow.payee_id, "to"),
    )

    def cancel(condition: Any) -> None:
        rows = _rows(
            ScheduledPaymentRow,
            condition,
            payer_loses.label("by_payer"),
            payee_loses.label("by_payee"),
        )
        others = [
            {
                each
                for each, is_told in ((r.payee_id, r.by_payer), (r.payer_id, r.by_payee))
                if is_told
            }
            for r in rows
        ]
        scheduled.cancel_scheduled(rows, network, others)

    waiting = (ScheduledPaymentRow.status == scheduled.SCHEDULED) & (payer_loses | payee_loses)
    _add_for_rows(
        outcome,
        ScheduledPaymentRow,
        waiting,
        ConsequenceCode.SCHEDULED_PAYMENTS_CANCELLED,
        cancel,
    )

    def end_sessions_and_publish(change_id: int) -> None:
        sessions.end_where(ownership.is_one_of(SessionRow.user_id, losers), draft.actor.id)
        for account_id, who in lost.items():
            publish_for_each(
                "account.lost", {"account_type": network.item(account_id).key}, ownership.users(who)
            )

    # Who is logged in changes by the minute, and must not make a reviewed plan stale.
    outcome.add(ConsequenceCode.LOGGED_OUT(), end_sessions_and_publish, is_lasting=False)


def _ending_commissions(ownership: OwnershipChanges) -> sa.ColumnElement[bool] | None:
    ended = {
        (broker_id, before.id)
        for before, after in ownership.draft.users.values()
        if before
        for broker_id in set(before.brokers)
        - set(after.brokers if after and after.status not in REMOVED_STATUSES else ())
    }
    if not ended and not ownership.lost_broker_products:
        return None
    of_members = is_in(CommissionRow.member_id, {member_id for _, member_id in ended})
    ids = (
        row.id
        for row in _rows(CommissionRow, of_members)
        if (row.broker_id, row.member_id) in ended
    )
    return is_active_commission() & (
        is_in(CommissionRow.id, ids)
        | ownership.is_one_of(CommissionRow.broker_id, ownership.lost_broker_products)
    )


def _end_commissions(condition: Any) -> None:
    rows = _rows(CommissionRow, condition)
    update_where(CommissionRow, condition, status="ended", ends_on=today())
    publish(
        Event("commission.ended", {"commission": row.id}, row.broker_id, row.member_id)
        for row in rows
    )


def _closing(model: Any, status: str, name: str) -> Callable[[Any], None]:
    def close(condition: Any) -> None:
        publish(
            Event(f"{name}.{status}", {name: row.id}, row.user_id)
            for row in _rows(model, condition)
        )
        update_where(model, condition, status=status)

    return close


def _rows(model: Any, condition: Any, *more: Any) -> list[Any]:
    return list(
        db.session.execute(sa.select(model.__table__, *more).where(condition).order_by(model.id))
    )
