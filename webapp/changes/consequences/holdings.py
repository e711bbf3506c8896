"""The sessions and holdings that go with a lost account, currency, token type or brokering."""

from collections import defaultdict
from itertools import chain
from typing import Any, NamedTuple, Protocol

import sqlalchemy as sa

from webapp.changes.consequence_codes import ConsequenceCode
from webapp.changes.consequences.outcome import Operation, Outcome
from webapp.changes.consequences.ownership import OwnershipChanges
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.transitions import Transition
from webapp.holdings import cards, scheduling
from webapp.holdings.commissions import is_active_commission
from webapp.holdings.shop import ads, checkout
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
from webapp.notifications.events import Event, publish, publish_for_each
from webapp.resolver import Network
from webapp.users.records import REMOVED_STATUSES

_Condition = sa.ColumnElement[bool]


class _Closing(NamedTuple):
    """Gives holdings a final status, and publishes an event for each."""

    model: type[AdRow | DeliveryMethodRow | CardRow]
    condition: _Condition
    status: str
    # The part of the event type before the dot.
    event_subject: str

    def carry_out(self, change_id: int) -> None:
        publish(
            Event(f"{self.event_subject}.{self.status}", {self.event_subject: row.id}, row.user_id)
            for row in _rows(self.model, self.condition)
        )
        update_where(self.model, self.condition, status=self.status)


class _OrderCancellation(NamedTuple):
    condition: _Condition
    network: Network

    def carry_out(self, change_id: int) -> None:
        rows = _rows(OrderRow, self.condition)
        checkout.cancel_orders(rows, self.network, is_unassigning=True)


class _CartDeletion(NamedTuple):
    condition: _Condition

    def carry_out(self, change_id: int) -> None:
        delete_where(OrderRow, self.condition)


class _ScheduledPaymentCancellation(NamedTuple):
    payer_loses: _Condition
    payee_loses: _Condition
    network: Network

    @property
    def condition(self) -> _Condition:
        is_waiting = ScheduledPaymentRow.status.in_(scheduling.WAITING)
        return is_waiting & (self.payer_loses | self.payee_loses)

    def carry_out(self, change_id: int) -> None:
        rows = _rows(
            ScheduledPaymentRow,
            self.condition,
            self.payer_loses.label("payer_loses"),
            self.payee_loses.label("payee_loses"),
        )
        scheduling.cancel_scheduled(
            rows, self.network, [_other_parties(row) for row in rows], is_unassigning=True
        )


class _CommissionEnding(NamedTuple):
    condition: _Condition

    def carry_out(self, change_id: int) -> None:
        rows = _rows(CommissionRow, self.condition)
        update_where(CommissionRow, self.condition, status="ended", ends_on=today())
        publish(
            Event("commission.ended", {"commission": row.id}, row.broker_id, row.member_id)
            for row in rows
        )


class _AccountLoss(NamedTuple):
    """Logs out the users who lose an account, and publishes each loss."""

    ownership: OwnershipChanges

    def carry_out(self, change_id: int) -> None:
        ownership, draft = self.ownership, self.ownership.draft
        sessions.end_where(_loses_any_account(SessionRow.user_id, ownership), draft.actor.id)
        for account_id, transitions in ownership.lost_accounts.items():
            data = {"account_type": draft.base.item(account_id).key}
            publish_for_each("account.lost", data, ownership.users(transitions))


class _RowOperation(Operation, Protocol):
    """An operation on the rows that meet a condition."""

    @property
    def condition(self) -> _Condition: ...


def plan(ownership: OwnershipChanges, outcome: Outcome) -> None:
    if ownership.lost_accounts:
        _plan_orders(ownership, outcome)
        _plan_scheduled_payments(ownership, outcome)
        # Sessions are not counted: they change by the minute, which would make a plan stale.
        outcome.add(ConsequenceCode.LOGGED_OUT(), _AccountLoss(ownership), is_lasting=False)
    if ownership.lost_currencies:
        _plan_ads(ownership, outcome)
        _plan_delivery_methods(ownership, outcome)
    if ownership.lost_tokens:
        _plan_cards(ownership, outcome)
    _plan_commissions(ownership, outcome)


def _plan_orders(ownership: OwnershipChanges, outcome: Outcome) -> None:
    network = ownership.draft.base
    by_currency: dict[int, list[Transition]] = defaultdict(list)
    for account_id, transitions in ownership.lost_accounts.items():
        by_currency[network.item(account_id).fields["currency"]] += transitions
    parties = (OrderRow.buyer_id, OrderRow.seller_id)
    in_lost_currency = sa.or_(
        *(ownership.loses(party, OrderRow.currency_id, by_currency) for party in parties)
    )
    cancellation = _OrderCancellation(
        (OrderRow.status == checkout.PENDING) & in_lost_currency, network
    )
    _add_if_any_row(outcome, ConsequenceCode.ORDERS_CANCELLED, OrderRow, cancellation)

    party_loses = sa.or_(*(_loses_any_account(party, ownership) for party in parties))
    deletion = _CartDeletion((OrderRow.status == checkout.CART) & party_loses)
    _add_if_any_row(outcome, ConsequenceCode.CARTS_DELETED, OrderRow, deletion)


def _plan_scheduled_payments(ownership: OwnershipChanges, outcome: Outcome) -> None:
    cancellation = _ScheduledPaymentCancellation(
        payer_loses=_loses_payment_account(ScheduledPaymentRow.payer_id, "from", ownership),
        payee_loses=_loses_payment_account(ScheduledPaymentRow.payee_id, "to", ownership),
        network=ownership.draft.base,
    )
    code = ConsequenceCode.SCHEDULED_PAYMENTS_CANCELLED
    _add_if_any_row(outcome, code, ScheduledPaymentRow, cancellation)


def _plan_ads(ownership: OwnershipChanges, outcome: Outcome) -> None:
    is_lost = ownership.loses(AdRow.user_id, AdRow.currency_id, ownership.lost_currencies)
    is_open = AdRow.status.in_([ads.PUBLISHED, ads.WAITING])
    closing = _Closing(AdRow, is_lost & is_open, "disabled", "ad")
    _add_if_any_row(outcome, ConsequenceCode.ADS_DISABLED, AdRow, closing)


def _plan_delivery_methods(ownership: OwnershipChanges, outcome: Outcome) -> None:
    model = DeliveryMethodRow
    is_lost = ownership.loses(model.user_id, model.currency_id, ownership.lost_currencies)
    closing = _Closing(model, is_lost & (model.status == "active"), "disabled", "delivery_method")
    _add_if_any_row(outcome, ConsequenceCode.DELIVERY_METHODS_DISABLED, model, closing)


def _plan_cards(ownership: OwnershipChanges, outcome: Outcome) -> None:
    is_lost = ownership.loses(CardRow.user_id, CardRow.type_id, ownership.lost_tokens)
    closing = _Closing(CardRow, is_lost & CardRow.status.in_(cards.IN_USE), cards.CANCELLED, "card")
    _add_if_any_row(outcome, ConsequenceCode.CARDS_CANCELLED, CardRow, closing)


def _plan_commissions(ownership: OwnershipChanges, outcome: Outcome) -> None:
    ended = _ended_brokerings(ownership.draft)
    if not ended and not ownership.lost_broker_products:
        return
    of_members = is_in(CommissionRow.member_id, {member_id for _, member_id in ended})
    commission_ids = (
        row.id
        for row in _rows(CommissionRow, of_members)
        if (row.broker_id, row.member_id) in ended
    )
    loses_product = ownership.is_one_of(CommissionRow.broker_id, ownership.lost_broker_products)
    ending = _CommissionEnding(
        is_active_commission() & (is_in(CommissionRow.id, commission_ids) | loses_product)
    )
    _add_if_any_row(outcome, ConsequenceCode.COMMISSIONS_ENDED, CommissionRow, ending)


def _ended_brokerings(draft: Draft) -> set[tuple[int, int]]:
    """Pairs of a broker's id and a member's id."""
    ended: set[tuple[int, int]] = set()
    for before, after in draft.users.values():
        if before and before.brokers:
            kept = after.brokers if after and after.status not in REMOVED_STATUSES else ()
            ended.update(
                (broker_id, before.id) for broker_id in before.brokers if broker_id not in kept
            )
    return ended


def _loses_any_account(user_id: Any, ownership: OwnershipChanges) -> _Condition:
    return ownership.is_one_of(user_id, list(chain.from_iterable(ownership.lost_accounts.values())))


def _loses_payment_account(user_id: Any, end: str, ownership: OwnershipChanges) -> _Condition:
    """Whether the user loses the account at one end, "from" or "to", of a scheduled payment."""
    transfer_types = ownership.draft.base.items("transfer_types")
    cases = []
    for account_id, transitions in ownership.lost_accounts.items():
        type_ids = (item.id for item in transfer_types if item.fields[end] == account_id)
        uses_account = is_in(ScheduledPaymentRow.transfer_type_id, type_ids)
        cases.append(uses_account & ownership.is_one_of(user_id, transitions))
    return sa.or_(sa.false(), *cases)


def _other_parties(payment: Any) -> set[int]:
    """The users to notify of a cancelled payment: those whose counterpart loses the account."""
    user_ids = set()
    if payment.payer_loses:
        user_ids.add(payment.payee_id)
    if payment.payee_loses:
        user_ids.add(payment.payer_id)
    return user_ids


def _add_if_any_row(
    outcome: Outcome, code: ConsequenceCode, model: Any, operation: _RowOperation
) -> None:
    query = sa.select(sa.func.count()).select_from(model).where(operation.condition)
    if count := db.session.execute(query).scalar_one():
        outcome.add(code(count=count), operation)


def _rows(model: Any, condition: _Condition, *extra_columns: Any) -> list[Any]:
    query = sa.select(model.__table__, *extra_columns).where(condition).order_by(model.id)
    return list(db.session.execute(query))
