"""`grantbook verify` finds each kind of corruption, written directly to the database."""

import pytest
import sqlalchemy as sa

from tests.holdings.loss_routes import add_holdings
from webapp import models as m
from webapp.ledger import limit_checks


def add_activity(market):
    add_holdings(market)
    market.commission()


def update(model, user=None, column="id", **values):
    def plant(market):
        where = getattr(model, column) == market.id("users", user) if user else sa.true()
        market.execute(sa.update(model).where(where).values(**values))

    return plant


def move_without_consequences(name, to):
    """Moves a user into another user's cohort without applying the consequences."""

    def plant(market):
        [row] = market.rows(m.UserRow, username=to)
        update(m.UserRow, name, cohort_id=row.cohort_id, group_id=row.group_id)(market)

    return plant


def repeat_transfer(times, **values):
    def plant(market):
        row = market.rows(m.TransferRow)[0]._asdict() | {"key": None} | values
        del row["id"]
        market.execute(*[sa.insert(m.TransferRow).values(row)] * times)

    return plant


def move_out_of_cohort(market):
    update(m.UserRow, "wes", group_id=market.id("groups", "idle"))(market)


DAMAGE = {
    "balance": (update(m.AccountRow, "ana", "owner_id", balance=0), ["sum to 30.00 U, not zero"]),
    "transfer": (repeat_transfer(1), ["not the sum of their transfers"]),
    "credit": (repeat_transfer(2, cause="initial_credit"), ["second initial credit"]),
    "reserved": (update(m.AccountRow, reserved=0), ["pending orders: "]),
    "system account": (
        lambda market: market.execute(sa.delete(m.AccountRow).filter_by(owner_id=0)),
        ["Reserve does not match"],
    ),
    "lost account": (
        move_without_consequences("ana", "ida"),
        [
            "that they do not own",
            "Waiting orders on a lost account",
            "Waiting scheduled payments on a lost account",
            "Open ads in a lost currency",
            "Open delivery methods in a lost currency",
            "Active or blocked cards of a lost token type",
        ],
    ),
    "removed user": (update(m.UserRow, "shop", status="removed"), ["that they do not own"]),
    "lost role": (
        move_without_consequences("bruno", "ida"),
        ["without being brokers", "no broker product"],
    ),
    "brokering": (
        lambda market: market.execute(sa.delete(m.BrokeringRow)),
        ["Commissions without their brokering"],
    ),
    "cohort": (move_out_of_cohort, ["cohort is of another group: wes"]),
    "history": (update(m.NetworkRow, revision=999), ["one change for each revision"]),
}


def test_a_consistent_database_passes(markets):
    result = markets(add_activity).run("verify")
    assert (result.exit_code, result.output) == (0, "All is consistent.\n")


def test_the_database_refuses_to_edit_a_transfer(markets):
    with pytest.raises(sa.exc.DBAPIError, match="never edited"):
        update(m.TransferRow, amount=1)(markets(add_activity))


@pytest.mark.parametrize("damage", DAMAGE)
def test_each_kind_of_corruption_is_found(markets, damage):
    market, (plant, expected) = markets(add_activity), DAMAGE[damage]
    plant(market)
    result = market.run("verify")
    assert result.exit_code == 1
    assert [words for words in expected if words not in result.stderr] == []


@pytest.mark.parametrize(
    ("product", "key", "amounts"),
    [
        ("wallet", "negative_limit", (6, 5)),
        ("till", "positive_limit", (6, 5)),
        ("wallet", "max_per_payment", (10, 11)),
        ("wallet", "max_per_year", (6, 5)),
    ],
)
def test_a_payment_past_a_limit_is_found_even_once_repaid_and_widened(
    market, monkeypatch, product, key, amounts
):
    market.set(product, **{key: 10})
    for check in ("outgoing_denials", "incoming_denials"):
        monkeypatch.setattr(limit_checks, check, lambda *_: ())
    _, over = (market.pay("ana", "shop", amount) for amount in amounts)
    market.pay("shop", "ana", 11)
    market.operate("set_status", "users/ida", "blocked")
    market.set(product, **{key: 1000})
    assert market.errors() == [f"Payments that passed a limit: {over}."]


@pytest.mark.parametrize(
    "tighten",
    [
        lambda market: market.set("wallet", negative_limit=1),
        lambda market: market.set_limits("ana", max_per_day="1"),
        lambda market: market.operate("move", "users/ana", "groups/west"),
    ],
    ids=["product", "personal", "group"],
)
def test_a_limit_that_was_lowered_afterwards_is_not_reported(market, tighten):
    market.set("till", negative_limit=1)
    market.pay("ana", "shop", 50)
    tighten(market)
    assert market.errors() == []
