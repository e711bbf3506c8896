from playwright.sync_api import expect

from tests.browser.actions import link, log_in, press


def test_a_broker_manages_their_members_in_the_browser(world, browse):
    world.edit("products", "brokering", settings={"user_register_groups": ["north_members"]})
    world.apply({"users": {"abel": {"group": "north_members", "brokers": ["bruno"]}}})
    world.set_password("bruno")
    tab = browse()
    members, side = tab.locator(".row-link"), tab.locator(".side")

    tab.goto("/")
    log_in(tab, "bruno")
    press(tab, "Accept and continue")
    expect(tab.locator(".note.error")).to_contain_text("you must accept: Terms of use")
    tab.get_by_label("I accept Terms of use").check()
    press(tab, "Accept and continue")

    expect(members).to_have_text(["abel", "ana"])
    tab.get_by_label("Name", exact=True).fill("bakery")
    expect(tab.locator("#results")).to_contain_text("Nobody matches")
    tab.get_by_label("Name", exact=True).fill("ana")
    expect(members).to_have_text(["ana"])
    members.click()

    link(side, "Products").click()
    lines = tab.locator("tbody tr")
    expect(lines.filter(has_text="Basics")).to_contain_text("Group set")
    expect(lines.filter(has_text="Trading account")).to_contain_text("North members")
    expect(tab.locator(".pane button")).to_have_count(0)

    link(side, "Active product").click()
    tab.wait_for_load_state()
    tab.get_by_label("Setting, value or product").fill("negative balance limit")
    expect(tab.locator("#right-max_ads")).to_have_count(0)
    limit = tab.locator("[id^=right-negative_limit]")
    expect(limit.locator(".value")).to_contain_text("100.00")
    limit.locator("summary").click()
    expect(limit.locator("li:visible")).to_contain_text(["Decides Trading account"])
    expect(limit.locator("a")).to_have_text(["Who has it"])

    link(tab.locator("header"), "Members").click()
    link(tab, "New user").click()
    tab.get_by_label("User name").fill("nina")
    tab.select_option("#group_id", label="North members")
    press(tab, "Create")
    expect(tab.locator(".note.success")).to_have_text("nina is registered.")
    link(tab.locator("header"), "Members").click()
    expect(members).to_have_text(["abel", "ana", "nina"])

    press(tab, "Log out")
    tab.goto(world.url("users", "ana"))
    expect(tab.locator("h1")).to_have_text("Log in")
