"""Each consequence of losing an account, by each route. Tests share one run of each route."""

from types import SimpleNamespace

import pytest

from tests.holdings.loss_routes import ROUTES, add_holdings
from tests.support.actors import is_logged_in, session_of
from tests.support.databases import all_rows
from webapp.changes.problems import Refused
from webapp.holdings.all_types import HOLDING_TYPES
from webapp.models import TransferRow

_holding_ids, _route_results = {}, {}


def with_holdings(market):
    _holding_ids[market.app] = add_holdings(market)


def database_rows(market):
    with market.app.app_context():
        return all_rows()


def without_disposal_of_debts(market):
    market.set_item("account_types", "trading", dispose_positive="dues")


def with_till(market):
    market.operate("assign", "users/ana", "products/till")


def run_route(markets, route):
    arrange, lose = ROUTES[route]
    market = markets(with_holdings, arrange, without_disposal_of_debts)
    seen = SimpleNamespace(route=route, n=_holding_ids[market.app])
    before = database_rows(market)
    with pytest.raises(Refused) as refused:
        lose(market)
    seen.blockers = list(map(str, refused.value.problems))
    seen.is_untouched = database_rows(market) == before

    market = markets(with_holdings, arrange)
    clients = {name: session_of(market, name) for name in ("ana", "shop")}
    known = {name: market.notices(name) for name in ("ana", "shop", "wes")}
    seen.consequences = lose(market).consequences
    seen.told = {n: [t for t in market.notices(n) if t not in old] for n, old in known.items()}
    seen.logged_in = {name for name, client in clients.items() if is_logged_in(client)}
    seen.records = {
        s: {r.id: r for r in market.rows(each.model)} for s, each in HOLDING_TYPES.items()
    }
    seen.balances = market.balance("ana"), market.balance(None, "reserve")
    seen.reserved = market.reserved("ana"), market.reserved("wes")
    seen.disposals = [row.amount for row in market.rows(TransferRow, cause="disposal")]
    seen.errors = market.errors()
    return seen


@pytest.fixture(params=ROUTES)
def lost(request, dialect, markets):
    if (dialect, request.param) not in _route_results:
        _route_results[dialect, request.param] = run_route(markets, request.param)
    return _route_results[dialect, request.param]


def statuses(lost, slug, *names):
    rows = (lost.records[slug].get(getattr(lost.n, name)) for name in names)
    return [row.status if row else "deleted" for row in rows]


def test_a_balance_with_no_disposal_for_its_sign_blocks_the_whole_change(lost):
    [blocker] = lost.blockers
    assert "Trading account with a negative balance: ana (−30.00 U)" in blocker
    assert lost.is_untouched


def test_with_a_disposal_the_balance_is_transferred(lost):
    assert (lost.balances, lost.disposals) == ((0, -30), [3000])
    assert lost.errors == []


def test_the_user_is_logged_out(lost):
    assert lost.logged_in == {"shop"}


def test_pending_orders_are_cancelled_and_money_and_stock_are_released(lost):
    found = statuses(lost, "orders", "bought", "sold", "unrelated")
    assert found == ["cancelled", "cancelled", "pending"]
    assert lost.reserved == (0, 10)
    assert [lost.records["ads"][each].stock for each in (lost.n.theirs, lost.n.hers)] == [4, 5]


def test_buyer_and_seller_are_notified_and_carts_are_dropped_silently(lost):
    bought, sold = (
        f"The order {number} was cancelled. Contact the administrator for more information."
        for number in (lost.n.bought, lost.n.sold)
    )
    told = {name: {t for t in texts if "order" in t} for name, texts in lost.told.items()}
    assert told == {"ana": {bought, sold}, "shop": {bought}, "wes": {sold}}
    assert statuses(lost, "orders", "cart", "other_cart") == ["deleted", "cart"]


def test_scheduled_payments_are_cancelled_and_the_other_party_is_notified(lost):
    found = statuses(lost, "scheduled-payments", "outgoing", "incoming", "elsewhere")
    assert found == ["cancelled", "cancelled", "scheduled"]
    told = {n: [t.split(",")[0] for t in ts if "order" not in t] for n, ts in lost.told.items()}
    assert told == {
        "ana": [],
        "shop": [f"The scheduled payment {lost.n.outgoing} of 3.00 U"],
        "wes": [f"The scheduled payment {lost.n.incoming} of 4.00 U"],
    }


def test_ads_and_delivery_methods_in_the_lost_currency_are_disabled(lost):
    keeps_hours = lost.route != "remove user"
    assert statuses(lost, "ads", "hers", "theirs", "unpriced", "in_hours") == [
        "disabled",
        "published",
        "published",
        "published" if keeps_hours else "disabled",
    ]
    found = statuses(lost, "delivery-methods", "by_bike", "on_foot")
    assert found == ["disabled", "active" if keeps_hours else "disabled"]


def test_cards_of_the_lost_token_type_are_cancelled(lost):
    assert statuses(lost, "cards", "card") == ["cancelled"]


def test_the_plan_counts_the_consequences(lost):
    priced = 2 if lost.route == "remove user" else 1
    for start in (
        "2 pending orders",
        "1 shopping cart",
        "2 scheduled payments",
        f"{priced} advertisement",
        f"{priced} delivery method",
        "1 card",
        "1 negative balance",
    ):
        assert any(line.startswith(start) for line in lost.consequences), start


@pytest.mark.parametrize("route", [name for name in ROUTES if name != "remove user"])
def test_an_account_stays_if_another_product_gives_it(markets, route):
    arrange, lose = ROUTES[route]
    market = markets(with_holdings, arrange, with_till)
    assert lose(market).outcome.words == ["1 card is cancelled."]
    assert (market.balance("ana"), market.reserved("ana")) == (-30, 20)
