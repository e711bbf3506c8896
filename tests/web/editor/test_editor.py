"""The editor's conditions and lists, with swaps and without JavaScript."""

SWAP = {"HX-Request": "true"}


def section(world, root, product, slug):
    return root.get(world.url("products", product, f"/settings/{slug}"))


def is_shown(page, key):
    return not page.soup.find(id=f"row-{key}").has_attr("hidden")


def swap(page, **values):
    data = page.form_data()
    for name, value in (values | {"redraw": "1"}).items():
        data[name] = value
    return page.client.post(page.url, data, headers=SWAP)


def test_a_swap_sends_only_the_field_that_appears_and_saves_nothing(world, root):
    before = world.export()
    fragment = swap(section(world, root, "basics", "accessibility"), search_groups="specific")
    swapped = [each["id"] for each in fragment.soup.select("[hx-swap-oob]")]
    assert [name for name in swapped if name.startswith("row-")] == ["row-search_groups_specific"]
    assert is_shown(fragment, "search_groups_specific")
    assert world.export() == before


def test_a_swap_refreshes_a_dependent_list(world, root):
    page = section(world, root, "brokering", "user-accounts")
    fragment = swap(page, user_accounts=world.id("account_types", "time"))
    assert page.texts("#options-user_payments_to_users label") == ["Trade"]
    assert fragment.texts("#options-user_payments_to_users label") == ["Time swap"]


def test_without_javascript_hiding_a_field_and_showing_it_again_keeps_its_input(world, root):
    page = section(world, root, "basics", "accessibility")
    page = page.submit("Update the form", search_groups="specific")
    north = world.id("groups", "north")
    page = page.submit("Update the form", accessible_groups="none", search_groups_specific=[north])
    assert not is_shown(page, "search_groups_specific")

    page.submit("Update the form", accessible_groups="all").save()
    assert world.active("sol")["settings"]["search_groups"] == ["north_brokers", "north_members"]


def test_saving_clears_hidden_fields_and_the_review_says_so(world, root):
    review = section(world, root, "basics", "accessibility").submit(accessible_groups="none")
    assert "Search users on groups" in " ".join(review.texts(".steps"))
    review.confirm()
    assert "search_groups" not in world.exported()["products"]["basics"]["settings"]


def test_a_required_field_is_required_only_while_shown(world, root):
    page = section(world, root, "basics", "accessibility").submit(search_groups="specific")
    assert page.status == 422
    assert "required" in page.texts("#row-search_groups_specific .fault")[0]
    assert "is saved" in page.save(accessible_groups="none").text


def test_disabled_transfer_types_and_fees_come_last_and_struck_through(world, root):
    old_fee = {"account_type": "trading", "enabled": False}
    old_type = {"from": "trading", "to": "trading", "enabled": False}
    world.apply({"lists": {"transfer_types": {"Alms": old_type}, "account_fees": {"Aid": old_fee}}})
    page = section(world, root, "trading_account", "accounts")
    assert page.texts("#options-payments_to_users label") == ["Trade", "Alms (disabled)"]
    assert page.texts("#options-account_fees label") == ["Yearly contribution", "Aid (disabled)"]
    assert page.texts("#options-payments_to_users s, #options-account_fees s") == ["Alms", "Aid"]


def test_switching_a_feature_on_offers_maximums_and_zero_gets_a_warning(world, root):
    page = section(world, root, "mobile_extras", "advertisements")
    page = page.submit("Update the form", enable_ads="true", publish_ads="true")
    assert int(page.form_data()["max_ads"]) > 0
    assert page.save(max_ads=0).texts("#warning-max_ads .caution")


def test_ticking_an_sms_notification_offers_a_monthly_maximum(world, root):
    page = section(world, root, "brokering", "messages")
    row = world.id("notification_types", "member_assigned")
    page = page.submit("Update the form", notifications=[f"{row}:enabled", f"{row}:sms"])
    assert page.form_data()["max_sms_per_month"] != ""


def test_a_default_that_lifts_another_products_limit_gets_a_warning(world, root):
    page = section(world, root, "business_credit", "accounts")
    assert "lifts the limit set by Trading account" in page.texts("#warning-positive_limit")[0]


def test_the_search_finds_a_setting_in_any_section(world, root):
    hits = root.get(world.url("products", "basics", "/find?q=sms per month"))
    assert hits.click("Maximum SMS per month").soup.find(id="row-max_sms_per_month")
