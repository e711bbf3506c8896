"""The enforced settings of accounts and payments. These cases run on the market."""

from tests.access.attempts import opens
from tests.access.enforced import ANA, Case, cell, levels
from tests.support.actors import send, session_of
from tests.support.money import works
from webapp.models import AccountChoiceRow, AccountRow, ScheduledPaymentRow, db

TRADING = {"user_account": "trading"}
PAYS = TRADING | {"negative_limit": 100, "payments_to_users": ["trade"]}
MANAGES = {"user_accounts": ["trading", "savings"]}
SYSTEM = {"system_accounts": ["reserve", "fund"]}
LOOKS = {"view_profile_groups": "all"}


def pays(payer, payee, amount=10, by="trade", **options):
    def attempt(market, client):
        if by == "save":
            market.operate("assign", f"users/{payer}", "products/nest")
        actor = payer if payee == "tess" else "tess"
        return works(market.pay, payer, payee, amount, by, actor=actor, **options)

    return attempt


def cancels(url, *payment):
    def attempt(market, client):
        number = market.pay(*payment, days=1)
        send(client, market.url(*url) if url[1:] else url[0], cancel=number)
        return market.rows(ScheduledPaymentRow, id=number)[0].status == "cancelled"

    return attempt


def scheduling(url, payment, beside):
    payer, payee, amount, by = payment
    return [
        Case(["view"], pays(payer, payee, amount, by, days=1), None, beside),
        Case(["view", "cancel"], cancels(url, *payment), ["view"], beside),
    ]


def anas_account(market):
    return market.url(*ANA, f"/accounts/{market.id('account_types', 'trading')}")


def personal_limits(key, label):
    def sees(market, client):
        market.set("wallet", max_per_day=50)
        return label in client.get(anas_account(market)).texts("dt")

    def sets(market, client):
        send(client, anas_account(market), **{key: "5"})
        return any(row.limits for row in market.rows(AccountRow))

    return levels(sees, sets, beside=MANAGES)


def hides(name):
    def attempt(market, client):
        market.set("wallet", account_personal_visibility="default_visible")
        url = "/me/accounts" if name == "tess" else market.url("users", name, "/accounts")
        send(client, url, hide=market.id("account_types", "trading"))
        with market.app.app_context():
            return db.session.query(AccountChoiceRow).count() == 1

    return attempt


def sees_that_it_is_hidden(market, client):
    market.set("wallet", account_personal_visibility="default_hidden")
    return "Hidden" in client.get(market.url(*ANA, "/accounts")).texts(".badge")


def shows_balance(market, client):
    page = session_of(market, "ida").get("/me/people?name=tess")
    return "Trading account: 0.00 U" in page.text


def is_credited(market, client):
    return market.balance("tess") == 10


def is_credited_as_a_grant(market, client):
    return "Grant, from Reserve" in client.get("/me").click("Trading account").text


def sees_profile(showing="<h3>ana</h3>"):
    return opens("/me/people?name=ana", showing=showing)


SEES_TRADING = opens("/me", showing=">Trading account<")
WELCOME = {"initial_credit_transfer_type": "welcome"}


def enable_email(market):
    market.set("basics", my_profile_fields={"email": ["enabled"]})


CASES = {
    "user_account": [Case("trading", pays("shop", "tess"), afresh=True)],
    "account_visibility": [Case("always", SEES_TRADING, "never", TRADING)],
    "account_personal_visibility": [Case("default_visible", hides("tess"), None, TRADING)],
    "account_shown_to_others": [Case("balance", shows_balance, "activity", TRADING)],
    "initial_credit": [Case(10, is_credited, 5, TRADING | WELCOME, afresh=True)],
    "initial_credit_transfer_type": [
        Case(
            "grant",
            is_credited_as_a_grant,
            "welcome",
            TRADING | {"initial_credit": 10},
            afresh=True,
        )
    ],
    "negative_limit": [Case(10, pays("tess", "shop"), "9.99", PAYS)],
    "max_personal_negative_limit": [
        Case(10, lambda m, _: works(m.set_limits, "tess", negative_limit="10"), "9.99", TRADING)
    ],
    "positive_limit": [Case(10, pays("shop", "tess"), "9.99", TRADING)],
    **{
        f"max_per_{period}": [Case(10, pays("tess", "shop"), "9.99", PAYS)]
        for period in ("payment", "day", "week", "month", "year")
    },
    "payments_to_users": [Case(["trade"], pays("tess", "shop"), ["wage"], PAYS)],
    "payments_to_system": [Case(["dues"], pays("tess", None, by="dues"), None, PAYS)],
    "payments_to_self": [Case(["save"], pays("tess", None, by="save"), None, PAYS)],
    "my_scheduled_payments": scheduling(
        ["/me/holdings/scheduled-payments"], ("tess", "shop", 1, "trade"), PAYS
    ),
    "view_profile_groups": [Case("all", sees_profile(), "own_group")],
    "view_profile_groups_specific": [
        Case(["coast"], sees_profile(), ["west"], {"view_profile_groups": "specific"})
    ],
    "other_profile_fields": [
        cell("email", "visible", sees_profile("ana@example.org"))._replace(
            beside=LOOKS, prepare=enable_email
        )
    ],
    "system_accounts": [Case(["reserve"], opens("/accounts", showing=">Reserve<"), ["fund"])],
    "system_to_system_payments": [Case(["top_up"], pays(None, None, by="top_up"), None, SYSTEM)],
    "system_to_user_payments": [
        Case(["welcome"], pays(None, "ana", by="welcome"), ["grant"], SYSTEM)
    ],
    "system_scheduled_payments": scheduling(
        ["/accounts"],
        (None, "ana", 1, "welcome"),
        SYSTEM | {"system_to_user_payments": ["welcome"]},
    ),
    "user_accounts": [
        Case(["trading"], opens(*ANA, "/accounts", showing=">Trading account<"), ["time"])
    ],
    "user_accounts_visibility": levels(sees_that_it_is_hidden, hides("ana"), beside=MANAGES),
    "user_payments_to_users": [Case(["trade"], pays("ana", "shop"), ["wage"], MANAGES)],
    "user_payments_to_system": [Case(["dues"], pays("ana", None, by="dues"), None, MANAGES)],
    "user_payments_to_self": [Case(["save"], pays("ana", None, by="save"), None, MANAGES)],
    "user_scheduled_payments": scheduling(
        [*ANA, "/holdings/scheduled-payments"],
        ("ana", "shop", 1, "trade"),
        MANAGES | {"user_payments_to_users": ["trade"]},
    ),
    "user_balance_limits": personal_limits("negative_limit", "Negative balance limit"),
    "user_payment_limits": personal_limits("max_per_day", "Max amount per day"),
}
