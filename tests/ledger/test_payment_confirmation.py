"""The payment form shows payee and amount before it pays."""

from tests.support.actors import csrf_token, session_of


def confirmation(market, actor="ana", url="/me/pay", **values):
    return session_of(market, actor).get(url).submit(**{"to": "SHOP", "amount": "2,5"} | values)


def test_nothing_is_paid_until_it_is_confirmed_and_then_once(market):
    page = confirmation(market, description='Tea & "cake"')
    assert page.texts("dd") == ["shop", "2.50 U", "Trading account", "Trade", 'Tea & "cake"']
    assert market.balance("shop") == 0
    for _ in range(2):
        assert "Paid 2.50 U" in page.confirm().text
    assert market.balance("shop") == 2.5


def test_change_leads_back_to_what_was_typed(market):
    form = confirmation(market).submit("Change")
    assert form.values("#to, #amount") == ["SHOP", "2,5"]
    assert "3.00 U" in form.submit(amount="3").texts("dd")
    assert market.balance("shop") == 0


def test_a_bare_post_of_the_fields_leads_to_the_confirmation(market):
    fields = {"transfer_type": "trade", "to": "shop", "amount": "1", "key": "k"}
    ana = session_of(market, "ana")
    page = ana.post("/me/pay", fields | {"csrf_token": csrf_token(ana)})
    assert market.balance("shop") == 0
    page.confirm()
    assert market.balance("shop") == 1


def test_limits_are_checked_before_the_confirmation_and_again_after(market):
    assert confirmation(market, amount="101").status == 422
    page = confirmation(market, amount="100")
    market.pay("ana", "wes", 1)
    assert "can pay 99.00 U at most" in page.confirm().text
    assert market.balance("shop") == 0


def test_the_payees_name_is_shown_only_to_a_payer_who_may_see_it(market):
    market.apply({"users": {"shop": {"group": "west", "name": "Corner Shop"}}})
    market.set("basics", my_profile_fields={"name": ["enabled", "visible"]})
    assert "Corner Shop" not in confirmation(market).html
    market.set("basics", other_profile_fields={"name": ["visible"]})
    assert "Corner Shop (shop)" in confirmation(market).texts("dd")
    market.set("basics", view_profile_groups="own_group")
    assert "Corner Shop" not in confirmation(market).html
    market.set("basics", view_profile_groups="all", my_profile_fields=None)
    assert "Corner Shop" not in confirmation(market).html


def test_a_payment_from_the_system_is_confirmed_too(market):
    page = confirmation(market, "root", "/accounts/pay", transfer_type="grant")
    assert market.balance("shop") == 0
    page.confirm()
    assert market.balance("shop") == 2.5
