"""What the editor offers: dependent lists, suggested maximums and warnings."""

from playwright.sync_api import expect

from tests.browser.actions import row, save, stored, swap


def test_transfer_types_follow_the_chosen_accounts(world, tab, edit):
    edit("brokering", "user-accounts")
    accounts, payments = row(tab, "user_accounts"), row(tab, "user_payments_to_users")
    expect(payments.locator("label")).to_have_text(["Trade"])
    payments.get_by_label("Trade").check()
    accounts.get_by_label("Time account").check()
    expect(payments.locator("label")).to_have_text(["Time swap", "Trade"])
    payments.get_by_label("Time swap").check()
    accounts.get_by_label("Trading account").uncheck()
    expect(payments.locator("label")).to_have_text(["Time swap"])
    accounts.get_by_label("Trading account").check()
    expect(payments.get_by_label("Trade")).to_be_checked()
    accounts.get_by_label("Time account").uncheck()
    expect(payments.locator("label")).to_have_text(["Trade"])
    save(tab)
    assert stored(world, "brokering")["user_payments_to_users"] == ["trade"]


def test_simple_search_fields_follow_the_grid(tab, edit):
    edit("basics", "accessibility")
    fields = row(tab, "other_simple_search_fields")
    expect(fields).to_contain_text("Nothing to choose from yet")
    row(tab, "other_profile_fields").get_by_label("Website: User filter").check()
    expect(fields.locator("label")).to_have_text(["Website"])


def test_disabled_items_come_last_and_are_struck_through(world, tab, edit):
    old = {"name": "Ancient", "enabled": False}
    lists = {
        "transfer_types": {"old": old | {"from": "trading", "to": "trading"}},
        "account_fees": {"old": old | {"account_type": "trading"}},
    }
    world.apply({"lists": lists})
    edit("trading_account", "accounts")
    for key, first in (("payments_to_users", "Trade"), ("account_fees", "Yearly contribution")):
        expect(row(tab, key).locator("label")).to_have_text([first, "Ancient (disabled)"])
        struck = row(tab, key).get_by_text("Ancient", exact=True)
        expect(struck).to_have_css("text-decoration-line", "line-through")


def test_switching_a_feature_on_fills_only_its_empty_maximums(tab, edit):
    edit("mobile_extras", "advertisements")
    tab.fill("#max_images_per_ad", "7")
    tab.check("#enable_ads")
    expect(tab.locator("#max_ads")).to_have_value("10")
    expect(tab.locator("#max_publication_time")).to_have_value("6")
    expect(tab.locator("#max_publication_time-unit")).to_have_value("month")
    expect(tab.locator("#max_images_per_ad")).to_have_value("7")


def test_an_emptied_maximum_is_warned_of_and_not_filled_again(tab, edit):
    edit("basics", "advertisements")
    maximum, warning = tab.locator("#max_ads"), tab.locator("#warning-max_ads")
    maximum.fill("")
    expect(warning).to_contain_text("the feature cannot be used")
    expect(maximum).to_have_value("")
    tab.check("#max_ads-unlimited")
    expect(warning).to_be_empty()


def test_a_number_and_unlimited_exclude_each_other(world, tab, edit):
    edit("basics", "advertisements")
    tab.check("#max_ads-unlimited")
    expect(tab.locator("#max_ads")).to_have_value("")
    with swap(tab):
        tab.fill("#max_ads", "8")
    expect(tab.locator("#max_ads-unlimited")).not_to_be_checked()
    save(tab)
    assert stored(world, "basics")["max_ads"] == 8


def test_an_open_limit_warns_that_it_lifts_the_limit_of_another_product(tab, edit):
    edit("business_credit", "accounts")
    warning = tab.locator("#warning-positive_limit")
    expect(warning).to_contain_text("lifts the limit set by Trading account")
    tab.select_option("#positive_limit", "amount")
    tab.fill("#positive_limit-amount", "5000")
    expect(warning).to_be_empty()
