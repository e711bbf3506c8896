import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import button, link, press


@pytest.fixture
def names(tab):
    tab.goto("/products")
    return tab.locator(".row-link")


def test_each_filter_narrows_the_results_at_once(tab, names):
    tab.get_by_label("Product name").press_sequentially("busi")
    expect(names).to_have_text(["Business", "Business credit"])
    expect(tab.get_by_label("Product name")).to_be_focused()
    expect(tab).to_have_url("/products?q=busi")
    tab.select_option("#account", label="Trading account")
    expect(names).to_have_text(["Business credit"])
    tab.get_by_label("Product name").fill("")
    tab.select_option("#account", "")
    tab.select_option("#group", label="North (group set)")
    expect(names).to_have_text(["Basics", "Brokering"])
    tab.get_by_label("Broker", exact=True).check()
    expect(names).to_have_text(["Brokering"])


def test_only_the_advanced_mode_filters_by_individual_assignment(tab, names):
    individual = tab.get_by_label("Individually assigned")
    expect(individual).to_have_count(0)
    tab.get_by_label("Product name").fill("account")
    expect(names).to_have_text(["Time account", "Trading account"])
    press(tab, "Advanced search")
    individual.check()
    expect(names).to_have_text(["Time account"])
    tab.get_by_label("Product name").press("Enter")
    expect(individual).to_be_checked()
    press(tab, "Simple search")
    expect(names).to_have_text(["Time account", "Trading account"])


def test_the_new_menu_offers_the_three_types(tab, names):
    menu, choices = tab.locator(".menu summary"), tab.locator(".menu a:visible")
    menu.press("Enter")
    expect(choices).to_have_text(["Administrator", "Member", "Broker"])
    tab.keyboard.press("Escape")
    expect(choices).to_have_count(0)
    menu.click()
    tab.locator("h1").click()
    expect(choices).to_have_count(0)
    menu.click()
    link(tab, "Broker").click()
    expect(tab.locator("h1")).to_have_text("New broker product")


def test_a_click_anywhere_on_a_row_opens_the_product(tab, names):
    tab.get_by_role("cell", name="Broker", exact=True).click()
    expect(tab.locator("h1")).to_have_text("Brokering")


def test_deleting_asks_first(world, tab, names):
    link(tab, "Delete Mobile extras").click()
    expect(tab.locator("h1")).to_have_text("Delete Mobile extras?")
    link(tab, "Cancel").click()
    assert "mobile_extras" in world.exported()["products"]
    link(tab, "Delete").click()
    button(tab, "Delete Mobile extras").click()
    expect(tab.locator(".note.success")).to_have_text("Mobile extras is deleted.")
    assert "mobile_extras" not in world.exported()["products"]


def test_back_and_reload_give_the_whole_page_with_its_filters(tab, names):
    def expect_search(text, found):
        expect(tab).to_have_url(re.compile(f"q={text}$"))
        expect(tab.get_by_label("Product name")).to_have_value(text)
        expect(names).to_have_text(found)
        expect(tab.locator("h1")).to_have_text("Products")

    for text, found in (("time", "Time account"), ("mobile", "Mobile extras")):
        tab.get_by_label("Product name").fill(text)
        expect_search(text, [found])
    tab.go_back()
    expect_search("time", ["Time account"])
    tab.reload()
    expect_search("time", ["Time account"])
    names.click()
    expect(tab.locator("h1")).to_have_text("Time account")
    tab.go_back()
    expect_search("time", ["Time account"])
