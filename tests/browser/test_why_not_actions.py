"""Asking “Why not?” about a payment in Chromium."""

from playwright.sync_api import expect


def test_the_answer_follows_what_is_typed_and_leads_to_the_fix(world, tab):
    tab.goto(world.url("users", "ana", "/why"))
    tab.get_by_role("link", name="Paying").click()
    tab.select_option("#transfer_type", "trade")
    tab.get_by_label("To (user name)").fill("bakery")
    tab.get_by_label("Amount").fill("30")
    expect(tab.locator("#verdict")).to_contain_text("Yes")
    tab.get_by_label("Amount").fill("130")
    expect(tab.locator("#obstacles li")).to_have_count(2)
    tab.get_by_role("link", name="Limits of Trading account").first.click()
    expect(tab.locator("main")).to_contain_text("Negative balance limit")
