"""An expired session or CSRF token opens the whole login page, which leads back."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import button, link, log_in, press, row, save, stored


def expect_login_page(tab):
    expect(tab.locator("h1")).to_have_text(["Log in"])
    expect(tab.locator("header.top")).to_have_count(1)
    tab.wait_for_load_state()


@pytest.fixture(params=["idle session", "lost cookie"])
def expire(request, tab, clock):
    """The cookie holds the CSRF token, so losing it makes the page's token stale."""
    if request.param == "idle session":
        return lambda: clock.advance(days=1)
    return tab.context.clear_cookies


def test_a_swap_leads_through_login_back_to_the_edits(world, tab, edit, expire):
    edit("basics", "general")
    address = tab.url
    tab.fill("#max_landline_phones", "4")
    expire()
    tab.locator("#my_contacts").click()
    expect_login_page(tab)
    log_in(tab, "root")
    expect(tab).to_have_url(address)
    press(tab, "Restore them")
    expect(row(tab, "my_contact_fields")).to_be_visible()
    save(tab)
    assert stored(world, "basics").items() >= {("max_landline_phones", 4), ("my_contacts", True)}
    expect(button(tab, "Restore them")).to_have_count(0)


def test_confirming_a_review_leads_through_login_back_to_the_edits(world, tab, edit, expire):
    edit("basics", "general")
    tab.fill("#max_landline_phones", "4")
    press(tab, "Save")
    expire()
    press(tab, "Confirm and save")
    expect_login_page(tab)
    assert "max_landline_phones" not in stored(world, "basics")
    log_in(tab, "root")
    press(tab, "Restore them")
    expect(tab.locator("#max_landline_phones")).to_have_value("4")


def test_a_stale_token_in_a_live_session_leads_back_without_a_password(tab, edit):
    edit("basics", "general")
    tab.locator("main [name=csrf_token]").evaluate("input => { input.value = 'stale' }")
    tab.locator("#my_contacts").click()
    expect_login_page(tab)
    link(tab, "Go on").click()
    press(tab, "Restore them")
    expect(tab.locator("#my_contacts")).to_be_checked()


def test_unsaved_edits_are_not_offered_to_another_user_who_logs_in(world, tab, edit, clock):
    world.apply({"users": {"other": {"group": "network_admins"}}})
    world.set_password("other")
    edit("basics", "general")
    clock.advance(days=1)
    tab.locator("#my_contacts").click()
    expect_login_page(tab)
    log_in(tab, "other")
    expect(tab.locator("#my_contacts")).not_to_be_checked()
    expect(button(tab, "Restore them")).to_have_count(0)


def test_a_search_leads_through_login_back_to_its_filters(tab, clock):
    tab.goto("/products?type=broker")
    clock.advance(days=1)
    tab.get_by_label("Product name").fill("b")
    expect_login_page(tab)
    log_in(tab, "root")
    expect(tab.locator(".row-link")).to_have_text(["Brokering"])
