"""A failed swap shows an error, and an outdated swap never overwrites newer input."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import button, held_swap, row
from webapp.changes.commands.products import DeleteProduct


def test_a_refused_swap_shows_the_servers_message(world, tab, edit):
    edit("mobile_extras", "general")
    product_id = world.id("products", "mobile_extras")
    world.perform(DeleteProduct(product_id=product_id))
    tab.check("#my_contacts")
    expect(tab.locator("#trouble")).to_contain_text("It may have been deleted")
    expect(tab.locator("#trouble")).to_be_in_viewport()
    expect(tab.locator("#my_contacts")).to_be_checked()


@pytest.mark.parametrize("failure", ["error 502", "cannot be reached"])
def test_a_failed_swap_can_be_tried_again(tab, edit, failure):
    def fail_once(action):
        if failure == "error 502":
            tab.route("**/*", lambda r: r.fulfill(status=502, body="<h1>Bad gateway</h1>"))
        else:
            tab.context.set_offline(True)
        action()
        expect(tab.locator("#trouble")).to_contain_text(failure)
        tab.unroute("**/*")
        tab.context.set_offline(False)
        button(tab, "Try again").click()
        expect(tab.locator("#trouble")).to_be_hidden()

    tab.goto("/products")
    fail_once(lambda: tab.get_by_label("Product name").fill("mobile"))
    expect(tab.locator(".row-link")).to_have_text(["Mobile extras"])
    edit("basics", "general")
    fail_once(lambda: tab.check("#my_contacts"))
    expect(row(tab, "my_contact_fields")).to_be_visible()


def test_the_error_message_is_cleared_when_a_later_swap_succeeds(tab, edit):
    edit("basics", "general")
    tab.context.set_offline(True)
    tab.check("#my_contacts")
    expect(tab.locator("#trouble")).to_be_visible()
    tab.context.set_offline(False)
    tab.check("#invite_users")
    expect(row(tab, "my_contact_fields")).to_be_visible()
    expect(tab.locator("#trouble")).to_be_hidden()


def test_a_slow_search_is_dropped_for_a_newer_one(tab):
    tab.goto("/products")
    with held_swap(tab):
        tab.get_by_label("Product name").fill("time")
    with tab.expect_event("requestfailed", lambda request: "q=time" in request.url):
        tab.get_by_label("Product name").fill("mobile")
    expect(tab.locator(".row-link")).to_have_text(["Mobile extras"])
    expect(tab.locator("#trouble")).to_be_hidden()


def test_a_slow_redraw_is_dropped_for_a_newer_one(tab, edit):
    edit("basics", "accessibility")
    with held_swap(tab):
        tab.select_option("#accessible_groups", "none")
    with tab.expect_event("requestfailed"):
        tab.select_option("#accessible_groups", "specific")
    expect(row(tab, "accessible_groups_specific")).to_be_visible()
    expect(row(tab, "search_groups")).to_be_visible()


def test_a_late_redraw_keeps_text_typed_in_the_meantime(world, tab):
    tab.goto(world.url("account_types", "reserve"))
    with held_swap(tab) as deliver:
        tab.select_option("#nature", "user")
    tab.fill("#name", "Typed meanwhile")
    deliver()
    expect(row(tab, "dispose_positive")).to_be_visible()
    expect(tab.locator("#name")).to_have_value("Typed meanwhile")
    expect(tab.locator("#name")).to_be_focused()
