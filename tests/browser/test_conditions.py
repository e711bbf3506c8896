"""Every conditional field of the catalogue is shown and hidden by its controlling field."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import row, save, stored, swap
from webapp.catalog.conditions import AnyOf, ByType, Has, Is, IsNot, IsSet
from webapp.catalog.entities import ACCOUNT_KEY
from webapp.catalog.forms import FORMS
from webapp.catalog.lists.types import LISTS


def alternatives(setting, form):
    """The simple conditions of which any one shows the setting on this form."""
    when = setting.when
    if isinstance(when, ByType):
        when = when.conditions.get(form.type)
    return when.conditions if isinstance(when, AnyOf) else [when] if when else []


def dependents(form):
    found = {}
    for setting in form.settings.values():
        for condition in alternatives(setting, form):
            found.setdefault(condition, []).append(setting)
    return found


def set_condition(tab, form, condition, holds):
    """Sets the controlling field so that the condition is true, or false."""
    key, kind = condition.key, form.settings[condition.key].kind
    match condition, kind.widget:
        case IsSet(), "flag" | "pick":
            row(tab, key).get_by_role("checkbox").first.set_checked(holds)
        case IsSet(), "maximum":
            tab.fill(f"#{key}", "2" if holds else "0")
        case Has(), "checks":
            for word in condition.words:
                tab.set_checked(f"#{key}-{word}", holds)
        case Is() | IsNot(), "select" | "radios":
            expect(row(tab, key)).to_be_visible()
            words = row(tab, key).locator("option, [type=radio]")
            others = set(words.evaluate_all("all => all.map(e => e.value)")) - {condition.word}
            word = condition.word if holds == isinstance(condition, Is) else min(others)
            if kind.widget == "select":
                tab.select_option(f"#{key}", word)
            else:
                tab.check(f"#{key}-{word}")
        case _:
            pytest.fail(f"Teach this test to work {condition} on a {kind.widget}")


def reveal(tab, form, setting):
    for condition in alternatives(setting, form)[:1]:
        if condition.key != ACCOUNT_KEY:
            reveal(tab, form, form.settings[condition.key])
            set_condition(tab, form, condition, True)


def expect_shown(tab, settings, shown):
    for setting in settings:
        if setting.greyed_when_hidden:
            expect(row(tab, setting.key).locator("input").first).to_be_enabled(enabled=shown)
        else:
            expect(row(tab, setting.key)).to_be_visible(visible=shown)


def add_blank(world, form):
    settings = {ACCOUNT_KEY: "trading"} if ACCOUNT_KEY in form.settings else {}
    world.apply({"products": {"blank": {"name": "Blank", "type": form.type, "settings": settings}}})


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_conditional_field_follows_its_controller(world, tab, edit, form, share):
    add_blank(world, form)
    conditions = {c: found for c, found in dependents(form).items() if c.key != ACCOUNT_KEY}
    assert conditions
    for section in share(form.sections):
        local = {
            condition: here
            for condition, settings in conditions.items()
            if form.section_of[condition.key] is section
            and (here := [each for each in settings if each in section.settings])
        }
        if local:
            edit("blank", section.slug)
            tab.evaluate("window.isSamePage = true")
        for condition, settings in local.items():
            reveal(tab, form, form.settings[condition.key])
            for holds in (False, True, False):
                set_condition(tab, form, condition, holds)
                expect_shown(tab, settings, holds)
            assert tab.evaluate("window.isSamePage")


ACROSS_SECTIONS = [
    pytest.param(form, condition, setting, id=f"{form.type}-{setting.key}")
    for form in FORMS.values()
    for condition, settings in dependents(form).items()
    for setting in settings
    if form.section_of[setting.key] is not form.section_of[condition.key]
]


@pytest.mark.parametrize(("form", "condition", "setting"), ACROSS_SECTIONS)
def test_a_controller_in_another_section_counts_once_saved(
    world, tab, edit, form, condition, setting
):
    add_blank(world, form)
    for holds in (False, True):
        edit("blank", form.section_of[condition.key].slug)
        set_condition(tab, form, condition, holds)
        save(tab)
        edit("blank", form.section_of[setting.key].slug)
        expect_shown(tab, [setting], holds)


def test_account_fields_show_only_on_a_product_with_an_account(tab, edit):
    found = dependents(FORMS["member"])
    settings = [each for c in found if c.key == ACCOUNT_KEY for each in found[c]]
    assert settings
    for product, shown in (("trading_account", True), ("basics", False)):
        edit(product, "accounts")
        expect_shown(tab, settings, shown)


def test_hiding_a_controller_hides_its_dependents_and_showing_it_restores_their_input(
    world, tab, edit
):
    edit("basics", "accessibility")
    tab.select_option("#search_groups", "specific")
    south = row(tab, "search_groups_specific").get_by_label("South members")
    south.check()
    tab.select_option("#accessible_groups", "none")
    expect(row(tab, "search_groups")).to_be_hidden()
    expect(row(tab, "search_groups_specific")).to_be_hidden()
    tab.select_option("#accessible_groups", "all")
    expect(south).to_be_checked()
    save(tab)
    assert stored(world, "basics")["search_groups_specific"] == ["south_members"]


def test_invalid_input_is_kept_while_its_field_is_hidden(tab, edit):
    edit("basics", "advertisements")
    tab.fill("#default_publication_time", "a few")
    tab.select_option("#default_publication_time-unit", "week")
    tab.uncheck("#view_ads")
    expect(row(tab, "default_publication_time")).to_be_hidden()
    tab.check("#view_ads")
    expect(tab.locator("#default_publication_time")).to_have_value("a few")
    expect(tab.locator("#default_publication_time-unit")).to_have_value("week")


def test_each_ceiling_has_an_amount_box_only_while_it_is_an_amount(world, tab, edit):
    ceilings = [s for s in FORMS["member"].settings.values() if s.kind.widget == "ceiling"]
    edit("time_account", "accounts")
    expect(tab.locator("[id$=-amount]")).to_have_count(0)
    for each in ceilings:
        tab.select_option(f"#{each.key}", "amount")
    for each in ceilings:
        tab.fill(f"#{each.key}-amount", "12.5")
    for each in ceilings:
        tab.select_option(f"#{each.key}", each.kind.default)
    expect(tab.locator("[id$=-amount]")).to_have_count(0)
    tab.select_option("#max_per_day", "amount")
    expect(tab.locator("#max_per_day-amount")).to_have_value("12.5")
    save(tab)
    saved = stored(world, "time_account")
    assert {s.key: saved[s.key] for s in ceilings if s.key in saved} == {"max_per_day": "12.5"}


@pytest.mark.parametrize(
    "list_type",
    [each for each in LISTS.values() if any(field.when for field in each.fields)],
    ids=lambda each: each.key,
)
def test_fields_of_list_items_follow_their_controller(tab, list_type):
    tab.goto(f"/lists/{list_type.key}/new")
    tab.fill("#name", "Typed first")
    for controller in list_type.fields:
        fields = [f for f in list_type.fields if f.when and f.when[0] == controller.key]
        for option in reversed(controller.options) if fields else ():
            tab.focus(f"#{controller.key}")
            with swap(tab):
                tab.select_option(f"#{controller.key}", option.word)
            for field in fields:
                expect(row(tab, field.key)).to_be_visible(visible=field.when[1] == option.word)
            expect(tab.locator(f"#{controller.key}")).to_be_focused()
    expect(tab.locator("#name")).to_have_value("Typed first")
    expect(tab.locator("#key")).to_have_value("typed_first")


def test_a_hidden_field_of_a_list_item_keeps_its_input(world, tab):
    tab.goto(world.url("account_types", "reserve"))
    tab.fill("#negative_limit", "250")
    tab.select_option("#nature", "user")
    expect(row(tab, "negative_limit")).to_be_hidden()
    tab.select_option("#nature", "system")
    expect(tab.locator("#negative_limit")).to_have_value("250")
