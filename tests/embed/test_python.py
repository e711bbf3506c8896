"""The interface for a Python application on the same database."""

import runpy
import sys
from decimal import Decimal

import pytest
from flask import Flask, request

from tests.support.api import Api
from tests.support.world import ROOT
from webapp.embed import CannotStart, Grantbook, UnknownUser


@pytest.fixture
def grantbook(world, monkeypatch):
    for name in ("GRANTBOOK_HOME", "GRANTBOOK_DATABASE_URL"):
        monkeypatch.setenv(name, world.environ[name])
    return Grantbook()


def test_each_load_sees_the_latest_change(world, grantbook):
    assert grantbook.load("ana").allows("max_ads", 5)
    world.edit("products", "basics", settings={"max_ads": 4})
    assert grantbook.load("ana").why_not("max_ads", 5).reason == "over_limit"
    world.edit("users", "ana", status="blocked")
    assert grantbook.load("ana").why_not("view_ads").reason == "user_blocked"


def test_a_channel_and_an_account_can_be_named(grantbook):
    assert grantbook.load("bakery", channel="mobile").allows("custom_web_services", "statements")
    bakery = grantbook.load("bakery")
    assert bakery.why_not("custom_web_services", "statements").reason == "wrong_channel"
    for amount in (Decimal("5E+2"), Decimal("499.990")):
        assert bakery.allows("negative_limit", amount, account="trading")
        assert not bakery.allows("negative_limit", amount, account="time")


def test_a_right_over_a_user_is_decided_as_in_authzen(world, grantbook):
    shop, seen = Api(world), set()
    for asker in ("bruno", "olga", "root", "ana"):
        for other in ("ana", "sol", "root", "nobody"):
            permissions = grantbook.load(asker)
            denial = permissions.why_not("user_view_permissions", over=other)
            verdict = denial.reason if denial else "granted"
            assert verdict == shop.verdict(asker, "user_view_permissions", over=other)
            assert permissions.allows("user_view_permissions", over=other) is (denial is None)
            seen.add(verdict)
    assert seen >= {"granted", "beyond_reach", "group_not_accessible", "unknown_user"}


def test_a_payment_limit_respects_the_transfer_types_own_maximum(world, grantbook):
    world.apply("lists: {transfer_types: {trade: {from: trading, to: trading, max_per_year: 70}}}")
    ana = grantbook.load("ana")
    assert ana.allows("max_per_year", 70, transfer_type="trade")
    assert ana.why_not("max_per_year", "70.01", transfer_type="trade").reason == "over_limit"
    assert not ana.allows("max_per_year", 1, transfer_type="deleted")
    with pytest.raises(ValueError, match="no payment limit"):
        ana.allows("max_ads", 1, transfer_type="trade")


def test_the_decorator_checks_reach(grantbook):
    app = Flask(__name__)
    guard = grantbook.requires(
        "user_view_permissions", user=lambda: "bruno", over=lambda: request.args.get("of")
    )
    app.get("/")(guard(lambda: "Rights"))
    statuses = [app.test_client().get(url).status_code for url in ("/?of=ana", "/?of=sol", "/")]
    assert statuses == [200, 403, 403]


def test_a_misspelt_key_raises_and_an_unknown_item_is_denied(grantbook):
    with pytest.raises(UnknownUser):
        grantbook.load("nobody")
    with pytest.raises(ValueError, match="view_ads"):
        grantbook.load("ana").allows("view_adds")
    assert not grantbook.load("ana").allows("payments_to_users", "deleted")


def test_the_decorator_guards_a_view(grantbook):
    app, guard = (
        Flask(__name__),
        grantbook.requires("view_ads", user=lambda: request.args.get("as")),
    )
    app.get("/")(guard(lambda: "Ads"))
    statuses = [app.test_client().get(f"/?as={n}").status_code for n in ("ana", "olga", "x", "")]
    assert statuses == [200, 403, 403, 401]


def test_an_empty_database_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setenv("GRANTBOOK_HOME", str(tmp_path))
    with pytest.raises(CannotStart, match="empty"):
        Grantbook(f"sqlite:///{tmp_path}/other.sqlite3")


def test_the_example_runs(grantbook, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["shop.py", "bakery", "ana", "olga"])
    runpy.run_path(str(ROOT / "docs/examples/shop.py"), run_name="__main__")
    bakery, ana, olga = capsys.readouterr().out.splitlines()
    assert bakery == "bakery: You may publish a sixth advertisement."
    assert ana.startswith("ana: That is over the limit")
    assert olga == "olga: 403 FORBIDDEN"
