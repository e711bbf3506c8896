"""Checking that a live database keeps its promises. It reads one consistent moment."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

import sqlalchemy as sa

from webapp.catalog import validation
from webapp.catalog.entities import BROKER, Group, Product
from webapp.catalog.forms import FORMS
from webapp.changes.wording.differences import heading_of
from webapp.holdings import ads, orders, scheduled
from webapp.holdings.cards import token_types
from webapp.holdings.commissions import has_broker_product, is_standing
from webapp.ledger.audit import payments_over_limits
from webapp.ledger.money import Currency
from webapp.models import (
    AccountRow,
    AdRow,
    BrokeringRow,
    CardRow,
    ChangeRow,
    CohortRow,
    CommissionRow,
    DeliveryMethodRow,
    NetworkRow,
    OrderRow,
    ScheduledPaymentRow,
    TransferRow,
    UserRow,
    among,
    db,
)
from webapp.models.ledger import SYSTEM
from webapp.network.cohorts import census
from webapp.resolver import Network
from webapp.users.records import GONE

MOST_EXAMPLES = 5


def errors(network: Network) -> Iterator[str]:
    yield from _balances(network)
    yield from _named("Payments that passed a limit", payments_over_limits())
    yield from _reservations(network)
    yield from _ownership(network)
    yield from _structure(network)


def _any(words: str, query: sa.Select) -> Iterator[str]:  # type: ignore[type-arg]
    return _named(words, iter(db.session.scalars(query.limit(MOST_EXAMPLES)).all()))


def _named(words: str, examples: Iterator[object]) -> Iterator[str]:
    if ids := list(islice(examples, MOST_EXAMPLES)):
        yield (
            f"{words}: "
            f"{', '.join(map(str, ids))}{' and perhaps more' * (len(ids) == MOST_EXAMPLES)}."
        )


def _balances(network: Network) -> Iterator[str]:
    totals: Counter[int] = Counter()
    by_type = sa.select(AccountRow.type_id, sa.func.sum(AccountRow.balance)).group_by(
        AccountRow.type_id
    )
    for type_id, total in db.session.execute(by_type):
        totals[network.item(type_id).fields["currency"]] += int(total)
    for currency_id, total in totals.items():
        if total:
            currency = Currency.of(currency_id, network)
            yield f"The balances in {currency.item.name} sum to {currency.words(total)}, not zero."
    received, paid = (
        sa.select(sa.func.coalesce(sa.func.sum(TransferRow.amount), 0))
        .where(end == AccountRow.id)
        .scalar_subquery()
        for end in (TransferRow.to_id, TransferRow.from_id)
    )
    yield from _any(
        "Accounts whose balance is not the sum of their transfers",
        sa.select(AccountRow.id).where(AccountRow.balance != received - paid),
    )
    twice = (
        sa.select(TransferRow.to_id)
        .filter_by(cause="initial_credit")
        .group_by(TransferRow.to_id)
        .having(sa.func.count() > 1)
    )
    yield from _any("Accounts that got a second initial credit", twice)
    present = set(db.session.scalars(sa.select(AccountRow.type_id).filter_by(owner_id=SYSTEM)))
    for account in network.items("account_types"):
        if (account.fields["nature"] == "system") != (account.id in present):
            yield f"The account type {account.name} does not match the system's accounts."


def _reservations(network: Network) -> Iterator[str]:
    expected: Counter[tuple[int, int]] = Counter()
    for order in db.session.execute(sa.select(OrderRow.__table__).filter_by(status=orders.PENDING)):
        expected[order.buyer_id, network.item(order.transfer_type_id).fields["from"]] += (
            order.amount
        )
    held = db.session.execute(sa.select(AccountRow.__table__).where(AccountRow.reserved != 0))
    expected.subtract({(row.owner_id, row.type_id): row.reserved for row in held})
    if wrong := sorted({owner_id for (owner_id, _), difference in expected.items() if difference}):
        yield from _any(
            "Users whose reserved money is not that of their pending orders",
            sa.select(UserRow.username).where(among(UserRow.id, wrong)),
        )


def _ownership(network: Network) -> Iterator[str]:
    """Timed assignments give no account. Cards count as owned until `run-due` has caught up."""
    cohorts = {each.cohort_id: network.ignoring_expiry.resolve(each.cohort) for each in census()}

    def lacks(
        user_id: sa.SQLColumnExpression[int], owning: Iterator[int]
    ) -> sa.ColumnElement[bool]:
        return (user_id != SYSTEM) & ~sa.exists().where(
            UserRow.id == user_id, UserRow.status.not_in(GONE), among(UserRow.cohort_id, owning)
        )

    def owners(*account_ids: int) -> Iterator[int]:
        return (
            cohort_id
            for cohort_id, rights in cohorts.items()
            if not rights.accounts.isdisjoint(account_ids)
        )

    for account in network.items("account_types"):
        has_money = (AccountRow.type_id == account.id) & (
            (AccountRow.balance != 0) | (AccountRow.reserved != 0)
        )
        yield from _any(
            f"Users with money in a {account.name} that they do not own, by id",
            sa.select(AccountRow.owner_id).where(
                has_money, lacks(AccountRow.owner_id, owners(account.id))
            ),
        )
    for each in network.items("transfer_types"):
        for model, status, ends in (
            (OrderRow, orders.PENDING, (OrderRow.buyer_id, OrderRow.seller_id)),
            (
                ScheduledPaymentRow,
                scheduled.SCHEDULED,
                (ScheduledPaymentRow.payer_id, ScheduledPaymentRow.payee_id),
            ),
        ):
            lost = lacks(ends[0], owners(each.fields["from"])) | lacks(
                ends[1], owners(each.fields["to"])
            )
            yield from _any(
                f"Waiting {model.__tablename__.replace('_', ' ')} on a lost account",
                sa.select(model.id).filter_by(status=status, transfer_type_id=each.id).where(lost),
            )
    for currency in network.items("currencies"):
        accounts = [
            each.id
            for each in network.items("account_types")
            if each.fields["currency"] == currency.id
        ]
        for priced, statuses in (
            (AdRow, (ads.PUBLISHED, ads.WAITING)),
            (DeliveryMethodRow, ("active",)),
        ):
            lost = (priced.currency_id == currency.id) & lacks(priced.user_id, owners(*accounts))
            yield from _any(
                f"Open {priced.__tablename__.replace('_', ' ')} in a lost currency",
                sa.select(priced.id).where(priced.status.in_(statuses), lost),
            )
    for type_id in db.session.scalars(
        sa.select(CardRow.type_id).filter_by(status="active").distinct()
    ).all():
        holders = (
            cohort_id for cohort_id, rights in cohorts.items() if type_id in token_types(rights)
        )
        yield from _any(
            "Active cards of a lost token type",
            sa.select(CardRow.id)
            .filter_by(status="active", type_id=type_id)
            .where(lacks(CardRow.user_id, holders)),
        )
    brokers = (cohort_id for cohort_id, rights in cohorts.items() if has_broker_product(rights))
    yield from _any(
        "Commissions of a broker with no broker product",
        sa.select(CommissionRow.id).where(is_standing(), lacks(CommissionRow.broker_id, brokers)),
    )


def _structure(network: Network) -> Iterator[str]:
    owners: list[Product | Group] = [*network.products, *network.groups]
    for owner in owners:
        for key, message in (
            validation.errors(network.product_values(owner)) if owner.type in FORMS else ()
        ):
            yield f"{heading_of(owner)}, {key}: {message}"
    strayed = (
        sa.select(UserRow.username)
        .join(CohortRow, CohortRow.id == UserRow.cohort_id)
        .where(CohortRow.group_id != UserRow.group_id)
    )
    yield from _any("Users whose cohort is of another group", strayed)
    is_broker = among(
        UserRow.group_id, (g.id for g in network.groups if g.type == BROKER)
    ) & UserRow.status.not_in(GONE)
    brokering = sa.exists().where(BrokeringRow.broker_id == UserRow.id)
    yield from _any(
        "Users who broker without being brokers",
        sa.select(UserRow.username).where(brokering, ~is_broker),
    )
    stands = sa.exists().where(
        BrokeringRow.broker_id == CommissionRow.broker_id,
        BrokeringRow.member_id == CommissionRow.member_id,
    )
    yield from _any(
        "Commissions without their brokering",
        sa.select(CommissionRow.id).where(is_standing(), ~stands),
    )
    if db.session.scalar(sa.select(NetworkRow.revision)) != db.session.scalar(
        sa.select(sa.func.count(ChangeRow.id))
    ):
        yield "The history does not have one change for each revision."
