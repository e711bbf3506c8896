"""The catalogue's labels, conditions and errors are marked messages."""

import pytest

from webapp.catalog.conditions import FileNaming
from webapp.catalog.directory import Directory
from webapp.catalog.entities import Group
from webapp.catalog.forms import FORMS
from webapp.catalog.settings import SETTINGS
from webapp.text.messages import Message, without_suggestions
from webapp.text.reading import Invalid


@pytest.mark.parametrize(
    ("key", "in_keys", "in_labels"),
    [
        ("user_pending_ads", "user_ads is not none", "{user_ads} is not “None”"),
        (
            "max_message_recipients",
            "messages has view and send_to_user",
            "{messages} has “View” and “Send to user”",
        ),
        (
            "my_ad_favorites",
            "view_ads is on or view_webshop is on",
            "{view_ads} is on or {view_webshop} is on",
        ),
    ],
)
def test_a_condition_is_described_in_keys_or_in_labels(key, in_keys, in_labels):
    form = FORMS["member" if key in FORMS["member"].settings else "broker"]
    labels = {key: f"“{setting.label}”" for key, setting in SETTINGS.items()}
    assert SETTINGS[key].when.describe(FileNaming(form.type)) == in_keys
    assert SETTINGS[key].when.describe(form) == in_labels.format_map(labels)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_label_help_text_and_condition_is_a_message(form):
    texts = [section.title for section in form.sections]
    for setting in form.settings.values():
        texts += [setting.label, setting.help]
        for condition in (setting.when, setting.positive_when):
            if condition and condition.applies_to(form.type):
                texts.append(condition.describe(form))
    assert [text for text in texts if not isinstance(text, Message)] == []


def test_a_failed_lookup_can_be_reported_without_naming_other_groups():
    directory = Directory({1: Group(1, "board", "Board")})
    with pytest.raises(Invalid, match="Did you mean “board”") as raised:
        directory.lookup("groups", "bord")
    assert without_suggestions(raised.value.message) == "There is no “bord” in groups."
