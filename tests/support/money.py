"""A small trading network, and helpers to move its money and read its balances."""

from datetime import timedelta
from decimal import Decimal
from itertools import count

import pytest
import sqlalchemy as sa
import yaml

from tests.support.commands import command_for
from tests.support.databases import all_rows
from tests.support.world import World
from webapp.access.actor import Actor
from webapp.changes.commands.limits import SetPersonalLimits
from webapp.changes.problems import Refused
from webapp.diagnostics.verify import errors
from webapp.holdings.all_types import HOLDING_TYPES
from webapp.holdings.scheduling import schedule
from webapp.holdings.wording import Action
from webapp.ledger.chargebacks import charge_back
from webapp.ledger.payment_request import PaymentRequest
from webapp.ledger.payments import pay
from webapp.ledger.transaction import Denied
from webapp.models import AccountRow, db, now, write_transaction
from webapp.network.snapshot import current_network
from webapp.notifications import notices
from webapp.users.records import user_by_name

NETWORK = """
lists:
  currencies:
    unit: {name: Unit, symbol: U, decimals: 2}
    hour: {name: Hour, symbol: h, decimals: 2}
  account_types:
    reserve: {name: Reserve, nature: system, currency: unit}
    fund: {name: Fund, nature: system, currency: unit}
    trading: {name: Trading account, nature: user, currency: unit}
    savings: {name: Savings account, nature: user, currency: unit}
    time: {name: Time account, nature: user, currency: hour}
  transfer_types:
    welcome: {name: Welcome credit, from: reserve, to: trading}
    grant: {name: Grant, from: reserve, to: trading}
    top_up: {name: Top-up, from: reserve, to: fund}
    trade: {name: Trade, from: trading, to: trading}
    wage: {name: Wage, from: trading, to: trading}
    dues: {name: Dues, from: trading, to: reserve}
    save: {name: Save, from: trading, to: savings, self: true}
  identification_methods:
    card: {name: Card, kind: token, token_type: qr_code}
products:
  basics:
    name: Basics
    settings:
      accessible_groups: all
      view_profile_groups: all
      my_scheduled_payments: [view, cancel]
      view_webshop: true
      enable_ads: true
      publish_ads: true
      enable_webshop: true
      publish_webshop: true
      max_ads: 5
      max_ad_description_size: 20
      default_publication_time: 10 days
      max_publication_time: 30 days
      notifications:
        ad_authorized: [enabled]
        all_non_sms_performed_payments: [enabled]
        broker_assigned: [enabled]
        broker_unassigned: [enabled]
        incoming_scheduled_payment_canceled: [enabled]
        new_token: [enabled]
        order_canceled_buyer: [enabled]
        order_canceled_seller: [enabled]
        order_created: [enabled]
        order_pending_buyer: [enabled]
        order_realized_buyer: [enabled]
        payment_performed_charged_back: [enabled]
        payment_received: [enabled]
        payment_received_charged_back: [enabled]
        scheduled_payment_failed: [enabled]
        scheduled_payment_installment_processed: [enabled]
        token_status_changed: [enabled]
        user_status_changed: [enabled]
  wallet:
    name: Wallet
    settings:
      user_account: trading
      negative_limit: 100
      max_personal_negative_limit: 150
      payments_to_users: [trade, wage]
      payments_to_system: [dues]
      payments_to_self: [save]
      my_tokens: {card: [enabled, activate, cancel]}
  till: {name: Till, settings: {user_account: trading, negative_limit: 100,
                                payments_to_users: [trade]}}
  nest: {name: Nest egg, settings: {user_account: savings}}
  hours: {name: Hours, settings: {user_account: time}}
  brokering:
    name: Brokering
    type: broker
    settings:
      user_accounts: [trading]
      user_payments_to_users: [trade]
      notifications:
        ad_pending_authorization: [enabled]
        member_assigned: [enabled]
        member_unassigned: [enabled]
group_sets:
  coast: {}
  inland: {}
groups:
  east: {group_set: coast, products: [basics, wallet]}
  west: {products: [basics, till]}
  idle: {products: [basics]}
  agents: {type: broker, products: [basics, brokering]}
  juniors: {type: broker, products: [basics]}
users:
  ana: {group: east, email: ana@example.org, products: [hours], brokers: [bruno, berta]}
  shop: {group: west, email: shop@example.org}
  wes: {group: west}
  ida: {group: idle}
  bruno: {group: agents}
  berta: {group: agents}
  root: {group: network_admins}
"""
DISPOSALS = {"dispose_positive": "dues", "dispose_negative": "welcome"}
_LISTS = yaml.safe_load(NETWORK)["lists"]
_keys = count()


class Market(World):
    """ana holds Wallet, shop and wes Till, and ida no account. A user of None is the system."""

    def pay(self, payer, payee, amount, by="trade", *, actor=None, key=None, days=None):
        """With `days`, it is scheduled. Returns the id of the transfer or scheduled payment."""
        with self.app.app_context():
            who, user = _actor(actor or payer or "root"), payer and user_by_name(payer)
            request, key = PaymentRequest(by, payee or "", str(amount)), key or f"key {next(_keys)}"
            if days:
                return schedule(who, user, request, now() + timedelta(days=days), key)[0]
            return pay(who, user, request, key)[0]

    def charge_back(self, transfer_id, actor):
        with self.app.app_context():
            return charge_back(_actor(actor), transfer_id)

    def add(self, slug, owner, actor=None, **values):
        with self.app.app_context():
            return HOLDING_TYPES[slug].add(_actor(actor or owner), user_by_name(owner), values)

    def article(self, seller, price=10, stock=5):
        values = {"kind": "article", "title": "Loaf", "currency": "unit"}
        return self.add("ads", seller, price=price, stock=stock, **values)

    def commission(self, member="ana", broker="bruno", **values):
        values = {"transfer_type": "trade", "rate": "2"} | values
        return self.add("commissions", member, "root", broker=broker, **values)

    def act(self, slug, owner, number, action, actor=None):
        with self.app.app_context():
            HOLDING_TYPES[slug].perform_action(
                _actor(actor or owner), user_by_name(owner), number, Action(action)
            )

    def rows(self, model, **equal):
        query = sa.select(model.__table__).filter_by(**equal).order_by(model.id)
        with self.app.app_context():
            return db.session.execute(query).all()

    def record(self, slug, number):
        return next(iter(self.rows(HOLDING_TYPES[slug].model, id=number)), None)

    def status(self, slug, number):
        return getattr(self.record(slug, number), "status", "deleted")

    def balance(self, username, account="trading", column="balance"):
        owner_id = self.id("users", username) if username else 0
        rows = self.rows(AccountRow, owner_id=owner_id, type_id=self.id("account_types", account))
        return Decimal(getattr(rows[0], column) if rows else 0) / 100

    def reserved(self, username):
        return self.balance(username, column="reserved")

    def notices(self, username):
        with self.app.app_context():
            return [each.text for each in notices.received(user_by_name(username).id, 100)]

    def errors(self):
        with self.app.app_context():
            return list(errors(current_network()))

    def execute(self, *statements):
        with self.app.app_context(), write_transaction():
            for statement in statements:
                db.session.execute(statement)

    def set(self, product, **settings):
        return self.edit("products", product, settings=settings)

    def set_item(self, collection, key, **fields):
        """Cheaper than an export: the fields go over those that the market began with."""
        return self.apply({"lists": {collection: {key: _LISTS[collection][key] | fields}}})

    def set_limits(self, username, actor=None, **limits):
        user, account = self.user(username), self.id("account_types", "trading")
        command = SetPersonalLimits(user_id=user.id, account_type_id=account, limits=limits)
        return self.perform(command, actor)

    def operate(self, operation, *subjects):
        """Performs a command on subjects such as "users/ana" and "products/wallet"."""
        return self.perform(command_for(self, operation, *subjects))


def _actor(username):
    return Actor(current_network(), user_by_name(username))


def works(attempt, *arguments, **options):
    """The call's result, or True if it has none; False if the call is refused."""
    try:
        return attempt(*arguments, **options) or True
    except (Denied, Refused):
        return False


def denial(attempt, *arguments, **options):
    """The message with which the call is denied."""
    with pytest.raises(Denied) as caught:
        attempt(*arguments, **options)
    return str(caught.value)


@pytest.fixture
def markets(installation, reset):
    """Gives a fresh market at each call. What the steps add is built once, and then put back."""

    def fresh(*steps):
        steps = [step for step in steps if step]
        state = f"market {[(step.__module__, step.__qualname__) for step in steps]}"
        if hasattr(installation, state):
            return Market(reset(state).app)
        if steps:
            market = fresh(*steps[:-1])
            steps[-1](market)
        else:
            market = Market(reset().app)
            market.apply(NETWORK)
        with market.app.app_context():
            setattr(installation, state, all_rows())
        return market

    return fresh


@pytest.fixture
def market(markets):
    return markets()
