"""Pickers and single choosers with more options than a page should carry."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import held_swap, press, row, save, stored, swap


@pytest.fixture(autouse=True)
def villages(world):
    world.apply({"groups": {f"v{n}": {"name": f"Village {n:03}"} for n in range(200)}})


def narrow(tab, text):
    with swap(tab):
        tab.get_by_label("Narrow the list").fill(text)


def test_a_picker_is_searched_and_keeps_showing_what_is_chosen(world, tab, edit):
    edit("business", "accessibility")
    picker = row(tab, "accessible_groups_specific")
    options, search = picker.locator(".picker label"), picker.get_by_role("searchbox")
    expect(options).to_have_count(61)
    search.fill("village 199")
    search.press("Enter")
    expect(options).to_have_text(["South members", "Village 199"])
    expect(search).to_be_focused()
    picker.get_by_label("Village 199").check()
    expect(picker.locator("[data-chosen]")).to_have_text("Chosen: South members, Village 199")
    search.fill("")
    picker.get_by_label("Show all").check()
    expect(options).to_have_count(204)
    save(tab)
    assert stored(world, "business")["accessible_groups_specific"] == ["south_members", "v199"]


def test_a_chooser_is_narrowed_to_reach_a_late_option(world, tab):
    tab.goto("/users/new")
    tab.get_by_label("User name").fill("newcomer")
    expect(tab.locator("#group_id")).not_to_contain_text("Village 199")
    narrow(tab, "village 199")
    tab.select_option("#group_id", label="Village 199")
    press(tab, "Create")
    assert world.exported()["users"]["newcomer"]["group"] == "v199"


def test_narrowing_a_chooser_keeps_its_choice(tab):
    tab.goto("/users/new")
    tab.select_option("#group_id", label="Village 007")
    narrow(tab, "village 199")
    expect(tab.locator("#group_id option:checked")).to_have_text("Village 007")


def test_a_choice_made_during_narrowing_is_kept(tab):
    tab.goto("/users/new")
    with held_swap(tab) as deliver:
        tab.get_by_label("Narrow the list").fill("village 199")
    tab.select_option("#group_id", label="Village 007")
    deliver()
    expect(tab.locator("#group_id")).to_contain_text("Village 199")
    expect(tab.locator("#group_id option:checked")).to_have_text("Village 007")


def test_a_filters_chooser_still_narrows_after_a_reload(tab):
    tab.goto("/products")
    narrow(tab, "south")
    tab.select_option("#group", label="South members")
    expect(tab.locator(".row-link")).to_have_text(["Basics", "Time account"])
    tab.reload()
    narrow(tab, "village 199")
    expect(tab.locator("#group")).to_contain_text("Village 199")
    expect(tab.locator("#group option:checked")).to_have_text("South members")
