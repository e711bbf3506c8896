"""Real processes, started at the same moment. The assertions hold in any order of execution."""

import multiprocessing
from datetime import timedelta

import pytest
import sqlalchemy as sa

from tests.support.money import DISPOSALS, Market
from webapp.changes.problems import Refused
from webapp.ledger.transaction import Denied
from webapp.models import OrderRow, ScheduledPaymentRow, TransferRow, db, now

# Forking saves each process the import time. Each process opens its own connections.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
PATIENCE = 120


def race(market, *jobs):
    """A job is a list of calls. Returns, for each call, its result or None if it was refused."""
    context = multiprocessing.get_context("fork")
    start, results = context.Barrier(len(jobs)), context.Queue()

    def attempt(call):
        try:
            return call()
        except (Denied, Refused):
            return None

    def work(number):
        try:
            market.user("ana")
            start.wait(PATIENCE)
            results.put((number, [attempt(call) for call in jobs[number]]))
        except Exception as error:
            results.put((number, repr(error)))

    with market.app.app_context():
        db.engine.dispose()
    processes = [context.Process(target=work, args=[number]) for number in range(len(jobs))]
    for process in processes:
        process.start()
    try:
        found = [result for _, result in sorted(results.get(timeout=PATIENCE) for _ in jobs)]
    finally:
        for process in processes:
            process.kill()
            process.join()
    assert [each for each in found if isinstance(each, str)] == []
    assert market.errors() == []
    return found


def paying(market: Market, *arguments, **options):
    return lambda: market.pay(*arguments, **options)


@pytest.mark.parametrize(
    ("product", "limit"),
    [("wallet", "negative_limit"), ("wallet", "max_per_year"), ("till", "positive_limit")],
)
def test_parallel_payments_cannot_exceed_a_limit(market, product, limit):
    market.set(product, **{limit: 50})
    jobs = [[paying(market, "ana", "shop", 10, key=f"{p}.{n}") for n in range(4)] for p in range(3)]
    assert sum(bool(each) for job in race(market, *jobs) for each in job) == 5
    assert market.balance("shop") == 50


def test_a_retry_from_another_process_pays_once(market):
    job = [paying(market, "ana", "shop", 1, key=str(n)) for n in range(6)]
    first, second, third = race(market, job, job, job)
    assert first == second == third == [row.id for row in market.rows(TransferRow)]
    assert market.balance("shop") == 6


def test_paying_each_other_does_not_deadlock(market):
    pairs = [("ana", "shop"), ("shop", "wes"), ("wes", "ana"), ("shop", "ana")]
    race(
        market, *([paying(market, *pair, 1, key=f"{pair}{n}") for n in range(6)] for pair in pairs)
    )
    assert len(market.rows(TransferRow)) == 24


def test_no_payment_reaches_an_account_that_is_being_removed(market):
    market.set_item("account_types", "trading", **DISPOSALS)

    def changing(operation):
        return lambda: market.operate(operation, "groups/east", "products/wallet").change_id

    def checking():
        assert market.errors() == []

    changes = [changing("unassign"), checking, changing("assign")] * 2 + [changing("unassign")]
    jobs = [[paying(market, p, "ana", 1, key=str(n)) for n in range(20)] for p in ("shop", "wes")]
    *payments, _ = race(market, *jobs, changes)
    assert "trading" not in market.active("ana")["accounts"]
    assert market.balance("ana") == 0
    assert market.balance(None, "reserve") == sum(bool(each) for job in payments for each in job)


def test_stock_is_sold_once_and_an_order_has_one_outcome(market):
    loaf = market.article("shop", stock=4)
    buyers = ("ana", "wes")
    race(
        market,
        *([lambda b=b: market.add("orders", b, article=loaf, place=True)] * 4 for b in buyers),
    )
    orders = [row.id for row in market.rows(OrderRow, status="pending")]
    assert (len(orders), market.record("ads", loaf).stock) == (4, 0)
    race(
        market,
        *(
            [lambda n=n, a=action: market.act("orders", "shop", n, a) for n in orders]
            for action in ("complete", "cancel", "complete")
        ),
    )
    sold = len(market.rows(OrderRow, status="completed"))
    assert (market.balance("shop"), market.record("ads", loaf).stock) == (10 * sold, 4 - sold)


def test_run_due_from_two_processes_pays_each_once(market):
    for _ in range(12):
        market.pay("ana", "shop", 10, days=1)
    market.execute(sa.update(ScheduledPaymentRow).values(due_at=now() - timedelta(minutes=1)))
    job = [lambda: market.run("run-due").exit_code]
    assert race(market, job, job) == [[0], [0]]
    statuses = sorted(row.status for row in market.rows(ScheduledPaymentRow))
    assert statuses == ["failed"] * 2 + ["paid"] * 10
    assert market.balance("shop") == 100
    assert len([text for text in market.notices("ana") if "failed" in text]) == 2
