"""The sessions and holdings that go with a lost account, currency, token type or brokering."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import sqlalchemy as sa

from webapp.changes.consequences.outcome import Outcome
from webapp.changes.consequences.ownership import Standings
from webapp.changes.planning.transitions import Transition
from webapp.holdings import ads, orders, scheduled
from webapp.holdings.commissions import is_standing
from webapp.logins import sessions
from webapp.models import (
    AdRow,
    CardRow,
    CommissionRow,
    DeliveryMethodRow,
    OrderRow,
    ScheduledPaymentRow,
    SessionRow,
    among,
    db,
)
from webapp.models.bulk import delete_where, update_where
from webapp.network.calendar import today
from webapp.notifications.events import Event, publish, publish_for_each
from webapp.text.reading import counted
from webapp.users.records import GONE

_ADVICE = "Contact the administrator for more information."


def plan(standings: Standings, outcome: Outcome) -> None:
    def follows(
        model: Any, condition: Any, noun: str, fate: str, do: Callable[[Any], object]
    ) -> None:
        query = sa.select(sa.func.count()).select_from(model).where(condition)
        if number := db.session.execute(query).scalar_one():
            outcome.add(
                f"{counted(number, noun)} {'is' if number == 1 else 'are'} {fate}.",
                lambda _: do(condition),
            )

    if standings.lost_accounts:
        _account_losses(standings, follows, outcome)
    if lost := standings.lost_currencies:
        priced = standings.loses(AdRow.user_id, AdRow.currency_id, lost) & AdRow.status.in_(
            [ads.PUBLISHED, ads.WAITING]
        )
        follows(AdRow, priced, "advertisement", "disabled", _closing(AdRow, "disabled", "ad"))
        charged = standings.loses(
            DeliveryMethodRow.user_id, DeliveryMethodRow.currency_id, lost
        ) & (DeliveryMethodRow.status == "active")
        follows(
            DeliveryMethodRow,
            charged,
            "delivery method",
            "disabled",
            _closing(DeliveryMethodRow, "disabled", "delivery_method"),
        )
    if lost := standings.lost_tokens:
        held = standings.loses(CardRow.user_id, CardRow.type_id, lost) & (
            CardRow.status == "active"
        )
        follows(CardRow, held, "card", "cancelled", _closing(CardRow, "cancelled", "card"))
    if (ending := _ending_commissions(standings)) is not None:
        follows(CommissionRow, ending, "commission", "ended", _end_commissions)


def _account_losses(standings: Standings, follows: Callable[..., None], outcome: Outcome) -> None:
    draft, network, lost = standings.draft, standings.draft.base, standings.lost_accounts
    by_currency: dict[int, list[Transition]] = defaultdict(list)
    for account_id, who in lost.items():
        by_currency[network.item(account_id).fields["currency"]] += who
    losers = [transition for who in lost.values() for transition in who]
    sides = (OrderRow.buyer_id, OrderRow.seller_id)

    pending = sa.or_(*(standings.loses(side, OrderRow.currency_id, by_currency) for side in sides))
    follows(
        OrderRow,
        (OrderRow.status == orders.PENDING) & pending,
        "pending order",
        "cancelled: reserved money and stock return, and buyer and seller are told",
        lambda condition: orders.cancel_orders(_rows(OrderRow, condition), network, _ADVICE),
    )
    carts = (OrderRow.status == orders.CART) & sa.or_(
        *(standings.is_one_of(side, losers) for side in sides)
    )
    follows(
        OrderRow,
        carts,
        "shopping cart",
        "deleted",
        lambda condition: delete_where(OrderRow, condition),
    )

    def loses_end(user_id: Any, end: str) -> sa.ColumnElement[bool]:
        types = network.items("transfer_types")
        cases = (
            among(
                ScheduledPaymentRow.transfer_type_id,
                (t.id for t in types if t.fields[end] == account_id),
            )
            & standings.is_one_of(user_id, who)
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
    follows(
        ScheduledPaymentRow,
        waiting,
        "scheduled payment",
        "cancelled, and the other party is told",
        cancel,
    )

    def shut_out(change_id: int) -> None:
        sessions.end_where(standings.is_one_of(SessionRow.user_id, losers), draft.actor.id)
        for account_id, who in lost.items():
            publish_for_each(
                "account.lost", {"account_type": network.item(account_id).key}, standings.users(who)
            )

    # Who is logged in changes by the minute, and must not make a reviewed plan stale.
    outcome.add("Whoever loses an account is logged out.", shut_out, is_lasting=False)


def _ending_commissions(standings: Standings) -> sa.ColumnElement[bool] | None:
    ended = {
        (broker_id, before.id)
        for before, after in standings.draft.users.values()
        if before
        for broker_id in set(before.brokers)
        - set(after.brokers if after and after.status not in GONE else ())
    }
    if not ended and not standings.lost_broker_products:
        return None
    of_members = among(CommissionRow.member_id, {member_id for _, member_id in ended})
    ids = (
        row.id
        for row in _rows(CommissionRow, of_members)
        if (row.broker_id, row.member_id) in ended
    )
    return is_standing() & (
        among(CommissionRow.id, ids)
        | standings.is_one_of(CommissionRow.broker_id, standings.lost_broker_products)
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
