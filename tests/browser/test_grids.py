"""Toggles of rows and columns, and the rules between columns."""

from playwright.sync_api import expect

from tests.browser.actions import button, row, save, stored, swap


def ticked(grid, name):
    boxes = grid.locator(f"input[aria-label^='{name}: ']:checked")
    return boxes.evaluate_all("all => all.map(box => box.ariaLabel.split(': ')[1])")


def test_ticking_adds_required_columns_and_clearing_removes_dependent_ones(tab, edit):
    edit("mobile_extras", "general")
    grid = row(tab, "my_profile_fields")
    grid.get_by_label("Website: Editable").check()
    assert ticked(grid, "Website") == ["Enabled", "Visible", "Editable"]
    grid.get_by_label("Website: Enabled").uncheck()
    assert ticked(grid, "Website") == []


def test_toggles_tick_and_clear_a_row_or_a_column(world, tab, edit):
    edit("mobile_extras", "general")
    grid = row(tab, "my_profile_fields")
    button(grid, "Website").click()
    assert len(ticked(grid, "Website")) == 5
    expect(tab.get_by_text("Unsaved edits")).to_be_visible()
    button(grid, "Website").click()
    assert ticked(grid, "Website") == []
    button(grid, "Editable").click()
    expect(tab.locator("#max_addresses")).to_have_value("3")
    button(grid, "Visible").press("Enter")
    save(tab)
    saved = stored(world, "mobile_extras")["my_profile_fields"]
    assert list(saved.values()) == [["enabled"]] * 8


def test_a_forced_cell_follows_its_column(world, tab, edit):
    card = {"name": "Card", "kind": "token", "token_type": "nfc_tag"}
    world.apply({"lists": {"identification_methods": {"card": card}}})
    edit("mobile_extras", "general")
    grid = row(tab, "my_tokens")
    forced = grid.get_by_label("Card: Personalize")
    expect(forced).to_be_disabled()
    for enabled in (True, False):
        grid.get_by_label("Card: Enabled").set_checked(enabled)
        expect(forced).to_be_checked(checked=enabled)


def test_filtering_a_grid_keeps_the_ticks_that_it_hides(world, tab, edit):
    edit("mobile_extras", "messages")
    grid = row(tab, "notifications")
    grid.get_by_label("Ad expired: Enabled").check()
    grid.get_by_role("searchbox").fill("voucher top up")
    expect(grid.locator("tbody tr")).to_have_count(1)
    button(grid, "Enabled").click()
    save(tab)
    assert set(stored(world, "mobile_extras")["notifications"]) == {"ad_expired", "voucher_top_up"}


def test_five_thousand_ticks_are_saved_whole(world, tab, edit):
    fields = {f"field{n}": {"name": f"Field {n}"} for n in range(1000)}
    world.apply({"lists": {"profile_fields": fields}, "products": {"big": {"name": "Big"}}})
    edit("big", "general")
    grid = row(tab, "my_profile_fields")
    with swap(tab):
        tab.check("#all-my_profile_fields")
    with swap(tab):
        for column in ("At registration", "Editable", "Manage privacy"):
            grid.locator("thead button", has_text=column).click()
    # Searching so large a page by role is slow.
    tab.locator("button.primary").click()
    expect(tab.locator(".note.success")).to_contain_text("is saved")
    saved = stored(world, "big")["my_profile_fields"]
    assert sum(len(saved.get(key, ())) for key in fields) == 5000
