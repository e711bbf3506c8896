from playwright.sync_api import expect


def test_a_large_change_loads_its_newest_entries_once_when_it_is_opened(world, tab):
    world.apply({"users": {f"new{number}": {"group": "south_members"} for number in range(9)}})
    tab.goto("/logs/users")
    change = tab.locator(".timeline > li").first
    entries = change.locator(".parts > li > p")
    expect(entries).to_have_count(0)
    for _open_close_open in range(3):
        change.get_by_text("9 entries").click()
        expect(entries).to_have_count(5)
    expect(entries.first).to_contain_text("created the user new")
    change.get_by_role("link", name="Show all entries").click()
    expect(tab.locator(".timeline > li")).to_have_count(9)
