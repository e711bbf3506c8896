"""Chargebacks, payment filters and exported balances, on the market."""

from tests.access.enforced import Case
from tests.access.enforced_money import MANAGES, SYSTEM, TRADING
from tests.support.actors import send
from webapp.models import TransferRow


def allow_chargebacks(market):
    for key in ("trade", "wage", "dues", "top_up"):
        market.set_item("transfer_types", key, max_chargeback_time="1 day")


def charges_back(*payment):
    def attempt(market, client):
        send(client, f"/transfers/{market.pay(*payment)}/chargeback")
        return bool(market.rows(TransferRow, cause="chargeback"))

    return attempt


def add_filters(market):
    filters = {
        f"{account}_{name}": {"account_type": account, "transfer_types": [name]}
        for account in ("trading", "reserve")
        for name in ("grant", "dues")
    }
    market.apply({"lists": {"payment_filters": filters}})


def filters_history(owner, account):
    def attempt(market, client):
        market.pay(None, owner or "ana", 1, "grant")
        market.pay(None, owner or "ana", 1, "welcome")
        path = f"/accounts/{market.id('account_types', account)}"
        url = {None: path, "tess": f"/me{path}"}.get(owner) or market.url("users", owner, path)
        is_offered = f"{account}_grant" in client.get(url).values("#payment_filter option")
        page = client.get(f"{url}?payment_filter={account}_grant")
        assert page.status == (200 if is_offered else 403)
        return "Grant, " in page.text and "Welcome credit, " not in page.text

    return attempt


def exports_balances(market, client):
    return "balance.trading" in client.http.get("/transfer/users.csv").text


def chargeback_case(value, payment, lesser, beside):
    return [Case(value, charges_back(*payment), lesser, beside, prepare=allow_chargebacks)]


def filter_case(owner, account, beside):
    attempt = filters_history(owner, account)
    return [Case([f"{account}_grant"], attempt, [f"{account}_dues"], beside, prepare=add_filters)]


CASES = {
    "chargebacks": chargeback_case(["trade"], ("shop", "tess", 1), ["wage"], TRADING),
    "user_chargebacks": chargeback_case(["trade"], ("ana", "shop", 1), ["wage"], MANAGES),
    "system_chargebacks": chargeback_case(["dues"], ("ana", None, 1, "dues"), ["top_up"], SYSTEM),
    "payment_filters": filter_case("tess", "trading", TRADING),
    "user_payment_filters": filter_case("ana", "trading", MANAGES),
    "system_payment_filters": filter_case(None, "reserve", SYSTEM),
    "user_export_balances": [Case(True, exports_balances, None, MANAGES)],
}
