"""Giving the demo's users balances and holdings, by the same calls that their pages make."""

import random
from contextlib import suppress
from typing import Any

from webapp.access.actor import Actor
from webapp.access.user_queries import active_users
from webapp.changes.commands.assignments import AssignProduct
from webapp.changes.perform import perform
from webapp.cli.common import named_users
from webapp.holdings.all_types import HOLDING_TYPES
from webapp.holdings.scheduling import schedule
from webapp.ledger.payment_request import PaymentRequest
from webapp.ledger.payments import pay
from webapp.ledger.transaction import Denied
from webapp.network.calendar import days_from_now
from webapp.network.snapshot import current_network
from webapp.users.records import User

# The text in this file is sample data, as users would type it.
_PURCHASES = (  # not a message
    "Weekly shop",
    "Repairs",
    "Lunch",
    "A birthday present",
    "Seedlings",
    "Two tickets",
)
_FAVOURS = (  # not a message
    "Gardening",
    "Spanish lesson",
    "Dog walking",
    "Help with a form",
)


def trade() -> None:  # not a message
    chance = random.Random(7)
    network = current_network()
    users = active_users()

    def owners(account: str) -> list[User]:
        account_id = network.lookup("account_types", account).id
        return [user for user in users if account_id in network.active(user.cohort).accounts]

    ana, bakery, bruno, admin = named_users(["ana", "bakery", "bruno", "admin"])
    shops = [user for user in users if network.active(user.cohort).value("enable_webshop")]
    traders, helpers = owners("trading"), owners("time")
    for payer in [ana] * 3 + chance.sample(traders, 70):
        amount = f"{chance.randint(3, 24)}.{chance.choice(('00', '50', '80'))}"
        _pay(
            payer,
            PaymentRequest(
                "trade", chance.choice([bakery, *shops]).username, amount, chance.choice(_PURCHASES)
            ),
            chance,
        )
    for payer in chance.sample(helpers, 25):
        _pay(
            payer,
            PaymentRequest(
                "swap",
                chance.choice([ana] * 9 + helpers).username,
                chance.randint(1, 3),
                chance.choice(_FAVOURS),
            ),
            chance,
        )
    pay(_as(bakery), bakery, PaymentRequest("save", "", "15", "For a new oven"), "savings")
    schedule(
        _as(ana),
        ana,
        PaymentRequest("trade", "bakery", "12", "Bread subscription"),
        days_from_now(9),
        "bread",
    )

    loaf = _add(
        "ads", bakery, bakery, kind="article", title="Sourdough loaf", price="3.20", stock=40
    )
    cake = _add("ads", bakery, bakery, kind="article", title="Plum cake", price="14", stock=6)
    by_bike = _add("delivery-methods", bakery, bakery, name="Cargo bike", price="1.50")
    _add("ads", ana, ana, title="Bicycle repair", price="1", currency="hour")
    _add("orders", ana, ana, article=loaf, quantity=2, delivery_method=by_bike, place=True)
    _add("orders", ana, ana, article=cake)
    _add("cards", bruno, ana, token_type="valley_card", number="04A1 7C52 9E30")
    _add("commissions", admin, bakery, broker="bruno", transfer_type="trade", rate="1.5")

    trial = network.product(network.lookup("products", "business").id)
    end = int(days_from_now(10).timestamp())
    [trial_user] = [
        user for user in traders if user.group_id == ana.group_id and user.id != ana.id
    ][:1]
    perform(
        _as(admin),
        AssignProduct(holder_id=trial_user.id, product_id=trial.id, ends=end),
        comment="Trying out a market stall",
    )


def _as(user: User) -> Actor:
    return Actor(current_network(), user)


def _pay(payer: User, request: PaymentRequest, chance: random.Random) -> None:
    # A random pair may be one and the same user.
    with suppress(Denied):
        pay(_as(payer), payer, request, f"demo-{chance.random()}")


def _add(slug: str, actor: User, owner: User, **values: Any) -> int:
    return HOLDING_TYPES[slug].add(_as(actor), owner, values)
