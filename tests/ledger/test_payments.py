"""Who may pay whom, through the pages."""

from decimal import Decimal

import pytest

from tests.support.actors import session_of
from tests.support.money import denial
from webapp.models import AccountRow, TransferRow


def test_a_member_pays_from_their_home_page_and_a_double_click_pays_once(market):
    form = session_of(market, "ana").get("/").click("Pay")
    assert "Trading account stands at 0.00 U" in form.text
    for _ in range(2):
        page = form.save(to="Shop", amount="10.10", description="<b>Bread</b>")
        assert "Paid 10.10 U to Shop." in page.text
    assert (market.balance("ana"), market.balance("shop")) == (Decimal("-10.1"), Decimal("10.1"))
    assert "Trade, to shop <b>Bread</b> −10.10 U" in page.click("Trading account").text
    assert market.notices("shop") == ["ana paid you 10.10 U."]


def test_a_reused_form_makes_a_different_payment_only_after_resubmission(market):
    form = session_of(market, "ana").get("/me/pay")
    form.save(to="shop", amount="1")
    warned = form.save(to="shop", amount="2")
    assert (warned.status, market.balance("shop")) == (422, 1)
    warned.save()
    assert market.balance("shop") == 3


def test_idempotency_keys_of_different_users_do_not_clash(market):
    assert market.pay("ana", "shop", 1, key="1") != market.pay("wes", "shop", 1, key="1")


def test_a_members_account_gets_its_row_at_the_first_transfer_or_limit(market):
    def owners():
        return [row.owner_id for row in market.rows(AccountRow)]

    assert "Trading account 0.00 U" in session_of(market, "ana").get("/me").text
    assert "Negative balance limit" in denial(market.pay, "ana", "shop", 1000)
    assert owners() == [0, 0]
    market.set_limits("wes", negative_limit="1")
    market.pay("ana", None, 1, "dues")
    assert owners() == [0, 0, market.id("users", "wes"), market.id("users", "ana")]


def test_bad_input_is_refused_beside_its_field_and_kept(market):
    form = session_of(market, "ana").get("/me/pay")
    amounts = ("", "0", "-1", "0.001", "NaN", "ten", "9" * 40)
    cases = [("amount", each) for each in amounts] + [("to", x) for x in ("", "ana", "ida", "\0")]
    for field, value in [*cases, ("due", "2001-01-01"), ("description", "x" * 501)]:
        page = form.save(None, {"to": "shop", "amount": "1", field: value})
        assert page.status == 422
        assert page.soup.select(f"#row-{field} .fault"), (field, value)
    assert market.rows(TransferRow) == []


def test_a_hidden_payee_and_an_unknown_payee_get_the_same_answer(market):
    market.set("basics", accessible_groups="own_group")
    stranger, nobody = (denial(market.pay, "ana", name, 1) for name in ("shop", "none"))
    assert stranger == nobody.replace("none", "shop")
    assert market.pay("wes", "shop", 1)


def test_a_self_payment_is_offered_once_both_accounts_are_owned(market):
    ana = session_of(market, "ana")
    offered = ana.get("/me/pay").texts("option")
    assert ("Trade" in offered, "Save" in offered) == (True, False)
    market.operate("assign", "users/ana", "products/nest")
    page = ana.get("/me/pay").save(transfer_type="save", amount="5")
    assert "Paid 5.00 U to Savings account." in page.text
    assert market.balance("ana", "savings") == 5


def test_a_broker_pays_as_their_member_within_the_members_limits(market):
    form = session_of(market, "bruno").get(market.url("users", "ana", "/accounts")).click("Pay as")
    assert form.texts("option") == ["Trade"]
    assert "set by the product Wallet" in form.save(to="shop", amount="101").text
    form.save(to="shop", amount="100")
    assert [row.actor_id for row in market.rows(TransferRow)] == [market.id("users", "bruno")]
    assert "beyond your reach" in denial(market.pay, "wes", "shop", 1, actor="bruno")
    assert "beyond your reach" in denial(market.pay, "wes", "shop", 1, actor="ana")


def test_an_administrator_pays_from_a_system_account_within_its_limit(market):
    market.set_item("account_types", "reserve", negative_limit=10)
    form = session_of(market, "root").get("/accounts").click("Pay")
    assert "set by the account type Reserve" in form.save(to="ana", amount="10.01").text
    page = form.save(to="ana", amount="10").click("Reserve")
    assert "Grant, to ana −10.00 U" in page.text
    assert "None of your products" in denial(market.pay, None, "ana", 1, "welcome", actor="ana")


def test_a_blocked_user_can_be_paid_but_cannot_pay(market):
    market.operate("set_status", "users/ana", "blocked")
    assert market.pay("wes", "ana", 1)
    assert "cannot pay" in denial(market.pay, "ana", "wes", 1, actor="root")


@pytest.mark.parametrize(
    ("collection", "key", "fields", "words"),
    [
        ("transfer_types", "trade", {"enabled": False}, "Trade is disabled"),
        ("currencies", "unit", {"enabled": False}, "Unit is disabled"),
        ("transfer_types", "trade", {"requires_authorization": True}, "requires authorization"),
    ],
)
def test_an_unusable_type_is_refused(market, collection, key, fields, words):
    market.set_item(collection, key, **fields)
    assert words in denial(market.pay, "ana", "shop", 1)


def test_an_account_of_another_channel_is_hidden_and_can_only_receive(market):
    market.set("wallet", positive_limit=5)
    market.edit("products", "wallet", channels=["mobile"])
    page = session_of(market, "ana").get("/me/accounts")
    assert (page.status, "Trading account" in page.text) == (200, False)
    assert "counts on this channel" in denial(market.pay, "ana", "shop", 1, actor="root")
    assert "cannot take that much" in denial(market.pay, "shop", "ana", 6)
    assert market.pay("shop", "ana", 5)
    assert market.set_limits("ana", negative_limit="150").change_id


def test_a_typed_payee_is_not_silently_ignored(market):
    form = session_of(market, "ana").get("/me/pay")
    refused = form.save(transfer_type="dues", to="shop", amount="2")
    assert ("not to a user" in refused.text, market.balance("ana")) == (True, 0)
    assert "Paid 2.00 U to Reserve" in refused.save().text


def test_a_payer_sees_who_paid_in_their_name(market):
    market.pay("ana", "shop", 1)
    market.pay("ana", "shop", 2, actor="bruno")
    order = market.add("orders", "ana", article=market.article("shop"), place=True)
    market.act("orders", "shop", order, "complete")
    ana, shop = (session_of(market, n).get("/me").click("Trading account") for n in ("ana", "shop"))
    assert ["Made by" in row for row in ana.texts("tbody tr")] == [False, True, False]
    assert ("Made by bruno" in ana.text, "bruno" in shop.text) == (True, False)
