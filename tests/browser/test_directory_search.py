"""Searching the members' directory as one types."""

from playwright.sync_api import expect

from tests.browser.test_accessibility import errors
from tests.support.profiles import SEARCHABLE


def test_an_advanced_filter_narrows_the_list_and_survives_a_reload(world, browse):
    fields = {"other_profile_fields": {"name": SEARCHABLE, "website": SEARCHABLE}}
    world.edit("products", "basics", settings=fields | {"view_profile_groups": "all"})
    world.edit("users", "bakery", profile={"website": "loaf.example"})
    tab = browse("ana")
    tab.goto("/me/people")
    names = tab.locator("#results .row-link")
    expect(names).to_have_text(["ana", "bakery"])

    tab.get_by_text("Advanced search").click()
    tab.get_by_label("Website").press_sequentially("loaf")
    expect(names).to_have_text(["bakery"])
    tab.wait_for_url("**=loaf*")
    tab.reload()
    expect(tab.get_by_label("Website")).to_be_visible()
    expect(names).to_have_text(["bakery"])
    assert errors(tab) == []
    names.click()
    expect(tab.locator(".facts")).to_contain_text("loaf.example")
