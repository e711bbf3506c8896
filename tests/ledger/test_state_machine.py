"""Random payments, orders, assignments and moves, compared with a simple model of balances."""

from collections import Counter
from datetime import timedelta
from types import SimpleNamespace

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run

from tests.support.examples import examples
from tests.support.money import works
from webapp.models import AccountRow, AdRow, now

NAMES = ("ana", "shop", "wes")
NO_LIMIT = 10**9
# The negative limit, the positive limit and the daily maximum.
LIMITS = {"wallet": (60, 70, 80), "till": (30, NO_LIMIT, 50)}
PRICE, STOCK = 20, 3
users, any_product = st.sampled_from(NAMES), st.sampled_from(sorted(LIMITS))
amounts = st.sampled_from([10, 20, 30, 31, 50])
pairs = st.permutations(NAMES).map(lambda names: names[:2])


def set_limits(market):
    market.set("wallet", negative_limit=60, positive_limit=70, max_per_day=80)
    market.set("basics", default_publication_time=None, max_publication_time="unlimited")
    market.set("till", negative_limit=30, max_per_day=50)
    # A positive balance has a disposal, and a negative one blocks the change.
    market.set_item("account_types", "trading", dispose_positive="dues")
    market.set_item("transfer_types", "trade", max_chargeback_time="36 hours")
    for name in NAMES:
        market.article(name, PRICE, STOCK)


class LedgerMachine(RuleBasedStateMachine):
    def __init__(self, market, clock, seen):
        super().__init__()
        self.market, self.clock, self.seen = market, clock, seen
        clock.set(now().replace(hour=12) + timedelta(days=1))
        self.ids = {name: market.id("users", name) for name in NAMES}
        self.articles = dict(zip(NAMES, (row.id for row in market.rows(AdRow)), strict=True))
        self.group = {"ana": "east", "shop": "west", "wes": "west"}
        self.held = {"east": {"wallet"}, "west": {"till"}, "idle": set()}
        self.held |= {name: set() for name in NAMES}
        self.balance, self.paid, self.day = Counter(), Counter(), 0
        self.stock, self.on_sale, self.orders = dict.fromkeys(NAMES, STOCK), set(NAMES), []
        self.payments = []

    def products(self, name):
        return self.held[name] | self.held[self.group[name]]

    def limit(self, name, which):
        return max(LIMITS[product][which] for product in self.products(name))

    def reserved(self, name):
        return PRICE * sum(order.buyer == name for order in self.orders)

    def allows(self, payer, payee, amount, set_aside=0, used=None):
        if used is None:
            used = self.paid[self.day, payer] + self.pending_on(self.day, payer)
        if not (self.products(payer) and self.products(payee)):
            return False
        left = self.balance[payer] - self.reserved(payer) + set_aside - amount
        return (
            left >= -self.limit(payer, 0)
            and self.balance[payee] + amount <= self.limit(payee, 1)
            and used + amount <= self.limit(payer, 2)
        )

    def pending_on(self, day, name):
        return PRICE * sum((order.buyer, order.day) == (name, day) for order in self.orders)

    def book(self, payer, payee, amount, day):
        self.balance.update({payer: -amount, payee: amount})
        self.paid[day, payer] += amount

    def expect(self, what, is_allowed, result):
        assert bool(result) == is_allowed
        self.seen.add((what, is_allowed))
        return result

    @initialize(payments=st.lists(st.tuples(pairs, amounts), min_size=2, max_size=3), pair=pairs)
    def open_for_business(self, payments, pair):
        self.order(pair)
        for payment in payments:
            self.pay(*payment)

    @rule(pair=pairs, amount=amounts)
    def pay(self, pair, amount):
        may = self.allows(*pair, amount)
        if number := self.expect("pay", may, works(self.market.pay, *pair, amount)):
            self.book(*pair, amount, self.day)
            self.payments.append(
                SimpleNamespace(id=number, pair=pair, amount=amount, day=self.day, is_back=False)
            )

    @precondition(lambda self: self.payments)
    @rule(position=st.integers(0, 3))
    def charge_back(self, position):
        payment = self.payments[position % len(self.payments)]
        payer, payee = payment.pair
        left = self.balance[payee] - self.reserved(payee) - payment.amount
        may = (
            not payment.is_back
            and self.day - payment.day <= 1
            and all(map(self.products, payment.pair))
            and left >= -self.limit(payee, 0)
        )
        if self.expect("chargeback", may, works(self.market.charge_back, payment.id, "root")):
            payment.is_back = True
            self.balance.update({payer: payment.amount, payee: -payment.amount})

    @rule(pair=pairs)
    def order(self, pair):
        buyer, seller = pair
        may = seller in self.on_sale and self.stock[seller] > 0 and self.allows(*pair, PRICE)
        result = works(self.market.add, "orders", buyer, article=self.articles[seller], place=True)
        if self.expect("order", may, result):
            self.orders.append(SimpleNamespace(id=result, buyer=buyer, seller=seller, day=self.day))
            self.stock[seller] -= 1

    @precondition(lambda self: self.orders)
    @rule(action=st.sampled_from(["complete", "cancel"]))
    def close_order(self, action):
        order = self.orders[0]
        payment = (order.buyer, order.seller, PRICE, PRICE)
        fits_its_day = self.allows(*payment, used=self.paid[order.day, order.buyer])
        may = action == "cancel" or fits_its_day or (order.day < self.day and self.allows(*payment))
        result = works(self.market.act, "orders", order.seller, order.id, action)
        if self.expect(action, may, result):
            self.orders.remove(order)
            if action == "cancel":
                self.stock[order.seller] += 1
            else:
                self.book(order.buyer, order.seller, PRICE, order.day if fits_its_day else self.day)

    @rule(holder=st.sampled_from([*NAMES, "east", "west"]), product=any_product)
    def toggle(self, holder, product):
        operation = "unassign" if product in self.held[holder] else "assign"
        subject = f"{'users' if holder in NAMES else 'groups'}/{holder}"
        new = self.held[holder] ^ {product}
        self.change(self.held, holder, new, operation, subject, f"products/{product}")

    @rule(name=users, group=st.sampled_from(["idle", "east", "west"]))
    def move(self, name, group):
        self.change(self.group, name, group, "move", f"users/{name}", f"groups/{group}")

    def change(self, table, key, new, *operation):
        old, table[key] = table[key], new
        without = [name for name in NAMES if not self.products(name)]
        may = all(self.balance[name] >= 0 for name in without)
        if not self.expect("change", may, works(self.market.operate, *operation)):
            table[key] = old
            return
        for name in without:
            self.seen.add(("disposal", self.balance[name] > 0))
            self.balance[name] = 0
            self.on_sale.discard(name)
            for order in [o for o in self.orders if name in (o.buyer, o.seller)]:
                self.seen.add(("lost order", True))
                self.orders.remove(order)
                self.stock[order.seller] += 1

    @precondition(lambda self: self.paid)
    @rule()
    def next_day(self):
        self.clock.advance(hours=24)
        self.day += 1

    @invariant()
    def the_books_agree_and_sum_to_zero(self):
        rows = self.market.rows(AccountRow)
        assert sum(row.balance for row in rows) == 0
        found = {row.owner_id: (row.balance, row.reserved) for row in rows}
        for name in NAMES:
            money = found.get(self.ids[name], (0, 0))
            assert money == (100 * self.balance[name], 100 * self.reserved(name))
            assert self.products(name) or money == (0, 0)
        assert [row.stock for row in self.market.rows(AdRow)] == list(self.stock.values())

    def teardown(self):
        assert self.market.errors() == []


@pytest.mark.hypothesis
def test_balances_match_a_simple_model(markets, clock):
    seen = set()

    def machine():
        clock.offset = 0
        return LedgerMachine(markets(set_limits), clock, seen)

    run(machine, settings=examples(7, stateful_step_count=30))
    assert {what for what, happened in seen if happened} >= {"pay", "order", "change", "chargeback"}
