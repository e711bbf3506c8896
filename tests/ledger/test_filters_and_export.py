"""Payment filters in the API and in files, and balances in the users export."""

import csv
from io import BytesIO

import pytest

from tests.support.actors import send, session_of
from tests.support.api import Api
from webapp.changes.problems import Refused
from webapp.text.reading import Invalid


def add_filter(market, **fields):
    market.apply({"lists": {"payment_filters": {"fees": {"account_type": "trading"} | fields}}})


def test_the_api_applies_a_filter_only_for_someone_who_has_it(market):
    add_filter(market, transfer_types=["dues"])
    market.pay("ana", "shop", 1)
    market.pay("ana", None, 1, "dues")
    ana, path = Api(market, "ana"), "/users/ana/accounts/trading/transfers"
    assert ana.get(path, payment_filter="fees").status_code == 403
    market.set("wallet", payment_filters=["fees"])
    assert ana.every(path, "transfer_type", payment_filter="fees") == ["dues"]
    add_filter(market)
    assert ana.every(path, "transfer_type", payment_filter="fees") == ["dues", "trade"]


def test_a_filter_takes_only_transfer_types_of_its_account(market):
    with pytest.raises((Refused, Invalid), match="Top-up is neither paid from nor paid to"):
        add_filter(market, transfer_types=["top_up"])


def exported_balances(market, actor):
    text = session_of(market, actor).http.get("/transfer/users.csv").text
    return {
        row["username"]: {key: value for key, value in row.items() if key.startswith("balance.")}
        for row in csv.DictReader(text.removeprefix("\ufeff").splitlines())
    }


def test_the_export_has_the_balances_of_the_accounts_that_the_reader_may_open(market):
    market.pay("ana", "shop", "12.5")
    market.set("brokering", user_export_balances=True)
    assert exported_balances(market, "bruno") == {"ana": {"balance.trading": "-12.50"}}
    balances = exported_balances(market, "root")
    trading = [balances[name]["balance.trading"] for name in ("shop", "wes", "ida")]
    assert trading == ["12.50", "0.00", ""]


def test_importing_an_export_with_balances_changes_nothing(market):
    market.pay("ana", "shop", "12.5")
    root, before = session_of(market, "root"), market.export()
    upload = (BytesIO(root.http.get("/transfer/users.csv").data), "users.csv")
    assert send(root, "/transfer/users", file=[upload]).status == 200
    assert (market.export(), market.balance("shop")) == (before, 12.5)
