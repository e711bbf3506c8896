"""Paying and charging back in Chromium."""

from playwright.sync_api import expect

from tests.support.money import market, markets

__all__ = ["market", "markets"]


def test_a_payment_is_confirmed_paid_once_and_charged_back(market, browse):
    market.set_item("transfer_types", "trade", max_chargeback_time="1 day")
    market.set("till", chargebacks=["trade"])
    payer = browse("ana")
    payer.goto("/me/pay")
    payer.fill("#to", "shop")
    payer.fill("#amount", "12")
    payer.press("#amount", "Enter")
    expect(payer.locator("main dl")).to_contain_text("12.00 U")
    assert market.balance("shop") == 0
    payer.get_by_role("button", name="Confirm payment").dblclick()
    expect(payer.locator("main")).to_contain_text("Paid 12.00 U")
    assert market.balance("shop") == 12

    payee = browse("shop")
    payee.goto(f"/me/accounts/{market.id('account_types', 'trading')}")
    payee.get_by_role("link", name="Charge back").click()
    payee.get_by_role("button", name="Charge back").click()
    expect(payee.locator("main")).to_contain_text("Charged back")
    assert market.balance("shop") == 0
