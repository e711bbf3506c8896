"""The review and undo, and the pickers of "Who has it" and "Why not?"."""

from playwright.sync_api import expect

from tests.browser.actions import link, press, stored, swap


def test_an_edit_is_previewed_with_its_affected_users_then_saved_and_undone(world, tab, edit):
    export = world.export()
    edit("basics", "general")
    tab.fill("#max_profile_images", "15")
    press(tab, "Save")
    expect(tab.locator(".gained")).to_contain_text("Maximum profile images: 10 to 15, for 2 users")
    tab.get_by_label("Comment").fill("More room")
    press(tab, "Who?")
    expect(tab.locator(".roll")).to_have_text("ana, sol")
    assert world.export() == export
    with tab.expect_navigation():
        tab.get_by_label("Comment").press("Enter")
    assert stored(world, "basics")["max_profile_images"] == 15
    link(tab, "History").click()
    latest = tab.locator(".timeline > li").first
    expect(latest).to_contain_text("More room")
    latest.get_by_role("link", name="Undo").click()
    expect(tab.locator(".lost")).to_contain_text("15 to 10")
    tab.get_by_role("button", name="Undo change").click()
    expect(tab.locator(".note.success")).to_contain_text("is undone")
    assert world.export() == export


def test_the_who_picker_follows_the_setting_and_survives_a_reload(tab):
    names = tab.locator("#holders a")
    tab.goto("/who")
    with swap(tab):
        tab.select_option("#key", "agreements")
    tab.select_option("#item", "shop_rules")
    expect(names).to_have_text(["bakery"])
    with swap(tab):
        tab.select_option("#key", "max_profile_images")
    tab.get_by_label("At least").fill("15")
    expect(names).to_have_text(["bakery", "bruno", "root"])
    expect(tab.get_by_label("At least")).to_be_focused()
    tab.reload()
    expect(tab.get_by_label("At least")).to_have_value("15")
    expect(names).to_have_text(["bakery", "bruno", "root"])


def test_the_why_not_picker_leads_to_an_assignment(world, tab):
    tab.goto(world.url("users", "ana", "/why"))
    with swap(tab):
        tab.select_option("#key", "user_account")
    tab.select_option("#item", "time")
    expect(tab.locator("#results .warning")).to_contain_text("ana does not have")
    tab.locator("#results").get_by_role("button", name="Assign").click()
    press(tab, "Confirm and save")
    assert "time" in world.active("ana")["accounts"]
