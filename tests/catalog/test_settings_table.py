"""The catalogue matches the specification's table of settings."""

import pytest

from tests.catalog.specification import PLACES, ROWS, TYPES
from webapp.catalog.conditions import FileNaming
from webapp.catalog.directory import Directory
from webapp.catalog.forms import FORMS
from webapp.catalog.settings import SETTINGS
from webapp.catalog.values import ProductValues

# The line of the specification on which each section begins.
SECTIONS = {
    "member": {
        146: "Accessibility and visibility of groups and users",
        211: "General",
        312: "Accounts",
        511: "Advertisements",
        590: "Messages & Notifications",
    },
    "broker": {
        653: "General",
        699: "Messages",
        718: "User management",
        778: "User accounts",
        813: "User data",
    },
    "administrator": {
        849: "General",
        871: "Configuration",
        922: "System",
        980: "Accounts",
        1007: "System accounts",
        1069: "User management",
        1145: "User accounts",
        1166: "User data",
        1185: "Messages",
        1209: "Notifications",
        1241: "Content management",
    },
}
each_type = pytest.mark.parametrize("product_type", TYPES)


def test_there_are_248_settings_in_385_form_fields():
    assert len(SETTINGS) == len(ROWS) == 248
    assert sum(len(form.settings) for form in FORMS.values()) == 385


def test_each_setting_has_its_label_kind_and_account_rule():
    found = {key: (s.label, s.kind.name, s.per_account) for key, s in SETTINGS.items()}
    assert found == {key: (r.label, r.kind, bool(r.per_account)) for key, r in ROWS.items()}


def test_each_setting_has_help_that_says_more_than_its_label():
    assert [s.key for s in SETTINGS.values() if len(s.help) < 15 or s.help == s.label] == []


@each_type
def test_settings_are_in_the_specified_sections_and_order(product_type):
    starts = SECTIONS[product_type]
    wanted = [
        (starts[max(start for start in starts if start < row.line(product_type))], row.key)
        for row in PLACES[product_type]
    ]
    sections = FORMS[product_type].sections
    assert [(each.title, s.key) for each in sections for s in each.settings] == wanted


@each_type
def test_options_and_columns_match_the_table(product_type):
    product_values = ProductValues(Directory({}), FORMS[product_type], {})
    for row in PLACES[product_type]:
        if row.kind in ("level", "ladder", "scope", "either", "checks", "grid"):
            found = [choice.word for choice in SETTINGS[row.key].kind.offered(product_values)]
            order = sorted if " also:" in row.values else list
            assert order(found) == order(row.words(product_type)), row.key


@each_type
def test_a_field_comes_after_the_fields_that_it_depends_on(product_type):
    keys = list(FORMS[product_type].settings)
    for place, key in enumerate(keys):
        setting = SETTINGS[key]
        controllers = {*setting.kind.depends_on, *(setting.when.keys if setting.when else ())}
        assert not controllers & set(keys[place:]), key


@each_type
def test_conditions_match_the_table(product_type):
    for row in PLACES[product_type]:
        when = SETTINGS[row.key].when
        found = when.describe(FileNaming(product_type)).removesuffix(" is on") if when else ""
        wanted = row.shown_when.partition(" (")[0]
        if row.key == "max_message_recipients":
            send = ROWS["messages"].words(product_type)[1]
            wanted = "" if product_type == "administrator" else f"messages has view and {send}"
        assert found.replace(" is on ", " ") == wanted, row.key
