"""The editor keeps focus, scroll position and typed input."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import editor_url, link, press, row, save, stored, swap


def test_a_swap_keeps_focus_scroll_and_typed_text(tab, edit):
    edit("basics", "general")
    tab.fill("#max_landline_phones", "half typed")
    box = tab.locator("#max_contact_infos")
    box.focus()
    top, scrolled = box.bounding_box()["y"], tab.evaluate("scrollY")
    assert scrolled > 0
    tab.keyboard.type("13")
    tab.keyboard.press("ArrowLeft")
    expect(row(tab, "contact_info_fields")).to_be_visible()
    assert (box.bounding_box()["y"], tab.evaluate("scrollY")) == (top, scrolled)
    tab.keyboard.type("2")
    expect(box).to_have_value("123")
    expect(tab.locator("#max_landline_phones")).to_have_value("half typed")


def test_focus_stays_on_a_control_whose_own_row_is_redrawn(tab, edit):
    edit("trading_account", "accounts")
    tab.focus("#max_per_week")
    tab.keyboard.press("ArrowDown")
    expect(tab.locator("#max_per_week-amount")).to_be_visible()
    expect(tab.locator("#max_per_week")).to_be_focused()


def test_leaving_asks_only_while_there_are_unsaved_edits(tab, edit):
    asked = []
    tab.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    edit("basics", "general")
    tab.get_by_label("Find a setting").fill("ads")
    link(tab, "Basic").click()
    expect(tab.locator(".pane > h2")).to_have_text("Basic")
    tab.wait_for_load_state()
    assert asked == []
    tab.fill("#description", "Edited")
    expect(tab.get_by_text("Unsaved edits")).to_be_visible()
    with tab.expect_event("dialog"):
        link(tab, "History").click(no_wait_after=True)
    expect(tab.locator("#description")).to_have_value("Edited")
    save(tab)
    link(tab, "History").click()
    expect(tab.locator(".pane > h2")).to_have_text("History")
    assert asked == ["beforeunload"]


def test_an_error_is_announced_and_leads_to_its_field(tab, edit):
    edit("basics", "general")
    tab.fill("#max_addresses", "many")
    press(tab, "Save")
    expect(tab.locator(".note.error")).to_be_focused()
    tab.locator(".note.error a").click()
    expect(tab.locator("#max_addresses")).to_be_focused()
    expect(tab.locator("#max_addresses")).to_have_value("many")


def test_going_back_from_the_review_keeps_the_edits(tab, edit):
    edit("basics", "advertisements")
    tab.fill("#max_ads", "77")
    press(tab, "Save")
    press(tab, "Back to editing")
    expect(tab.locator("#max_ads")).to_have_value("77")
    expect(tab.get_by_text("Unsaved edits")).to_be_visible()


def test_the_setting_search_leads_to_a_row_in_another_section(tab, edit):
    edit("basics", "general")
    search = tab.get_by_label("Find a setting")
    search.fill("no such thing at all")
    expect(tab.locator("#hits")).to_contain_text("No setting of this product matches")
    search.fill("max_images_per_ad")
    tab.locator("#hits a").click()
    expect(tab.locator("#max_images_per_ad")).to_be_focused()
    expect(tab.locator("#max_images_per_ad")).to_be_in_viewport()


def test_the_setting_search_leads_from_a_hidden_field_to_its_controller(tab, edit):
    edit("basics", "accessibility")
    tab.get_by_label("Find a setting").fill("Groups allowed on search")
    tab.locator("#hits a", has_text="shown while").first.click()
    expect(tab.locator("#search_groups")).to_be_focused()


def test_a_new_products_internal_name_follows_its_name_until_edited(tab):
    tab.goto("/products/new")
    tab.fill("#name", "Café crédit")
    expect(tab.locator("#key")).to_have_value("cafe_credit")
    tab.fill("#key", "mine")
    tab.fill("#name", "Another")
    expect(tab.locator("#key")).to_have_value("mine")


def test_a_swap_saves_nothing(world, tab, edit):
    before = world.export()
    edit("basics", "accessibility")
    with swap(tab):
        tab.select_option("#accessible_groups", "none")
    assert world.export() == before


@pytest.fixture
def tab_without_javascript(world, browse):
    return browse("root", java_script_enabled=False)


def test_the_editor_works_without_javascript(world, tab_without_javascript):
    tab = tab_without_javascript
    tab.goto(editor_url(world, "basics", "accessibility"))
    tab.select_option("#search_groups", "specific")
    press(tab, "Update the form")
    row(tab, "search_groups_specific").get_by_label("South members").check()
    save(tab)
    assert stored(world, "basics")["search_groups_specific"] == ["south_members"]
    tab.get_by_label("Find a setting").fill("max_per_week")
    tab.keyboard.press("Enter")
    expect(tab.locator(".pane .hits a")).to_have_count(1)


def test_a_ceiling_takes_an_amount_without_javascript(world, tab_without_javascript):
    tab = tab_without_javascript
    tab.goto(editor_url(world, "time_account", "accounts"))
    tab.select_option("#positive_limit", "amount")
    press(tab, "Save")
    expect(row(tab, "positive_limit")).to_contain_text("Enter an amount")
    tab.fill("#positive_limit-amount", "40")
    save(tab)
    assert stored(world, "time_account")["positive_limit"] == "40.0"
