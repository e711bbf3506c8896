"""Folded settings, the menu of sections on a phone, and counts that load after the page."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.browser.actions import editor_url
from webapp.decisions import product_counts

PHONE = {"width": 375, "height": 700}


@pytest.mark.parametrize("has_script", [True, False])
def test_a_folded_setting_is_found_through_the_menu_on_a_phone(
    world, browse, monkeypatch, has_script
):
    config = replace(world.config, fold_answered_only=True)
    monkeypatch.setitem(world.app.extensions, "grantbook.config", config)
    tab = browse("root", viewport=PHONE, java_script_enabled=has_script)
    tab.goto(editor_url(world, "basics", "general"))
    expect(tab.locator("#max_content_images")).to_be_hidden()
    search = tab.get_by_label("Find a setting")
    expect(search).to_be_hidden()

    tab.get_by_role("button", name="Sections").click()
    search.fill("max_content_images")
    if not has_script:
        search.press("Enter")
    tab.locator(".hits a").click()
    expect(tab.locator("#max_content_images")).to_be_in_viewport()
    expect(search).to_be_hidden()


def test_many_users_are_counted_after_the_page_has_loaded(world, tab, monkeypatch):
    monkeypatch.setattr(product_counts, "MAX_QUICK_USERS", 1)
    tab.goto("/products")
    expect(tab.locator(f"#holders-{world.id('products', 'basics')}")).to_have_text("4")
    tab.get_by_label("Product name").fill("time")
    expect(tab.locator("[id^=holders-]")).to_have_text(["2"])
