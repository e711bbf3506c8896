"""Messages read as English text, and keep what they were made from."""

import copy
import json

import pytest

from webapp.text.message_codes import MessageCode, from_json, gettext_noop, ngettext_noop, to_json
from webapp.text.messages import (
    Suggestion,
    Template,
    gettext,
    listed,
    ngettext,
    quoted,
    sentences,
    without_suggestions,
)
from webapp.text.reading import Invalid, read_word


class Codes(MessageCode):
    PAID = gettext_noop("{payer} paid you {amount}.")
    CANCELLED = ngettext_noop("{count} card of {who} goes.", "{count} cards of {who} go.")


class Reworded(MessageCode):
    PAID = gettext_noop("You got {amount} from {payer}.")


@pytest.mark.parametrize(("number", "text"), [(0, "0 users"), (1, "1 user"), (1234, "1,234 users")])
def test_a_count_chooses_the_plural_and_is_grouped(number, text):
    assert ngettext("{count} user", "{count} users", number) == text


def test_a_parameter_is_never_read_as_a_template():
    assert gettext("{name} is saved.", name="{name} %s {0}") == "{name} %s {0} is saved."


def test_a_long_list_is_cut_short():
    assert listed(["ana", "bruno"], 2) == "ana, bruno"
    assert listed(["ana", "bruno", "cy", "dee"], 2) == "ana, bruno and 2 more"


def test_suggestions_are_dropped_at_any_depth_and_lookalikes_are_kept():
    hint = Suggestion(Template("Did you mean {name}?"), {"name": "secret"})
    error = sentences(gettext("There is no {name}.", name="x Did you mean y"), hint)
    placed = gettext("{place}: {error}", place="group", error=error)
    assert placed == "group: There is no x Did you mean y. Did you mean secret?"
    assert without_suggestions(str(placed)) == "group: There is no x Did you mean y."


def test_a_stored_message_is_restored_with_all_its_parts():
    message = Codes.CANCELLED(count=1200, who=listed([gettext("a deleted user"), "ana", "cy"], 2))
    stored = json.loads(json.dumps(to_json(message)))
    assert stored["code"] == "cancelled"
    assert from_json(stored, Codes) == "1,200 cards of a deleted user, ana and 1 more go."
    assert to_json(from_json(stored, Codes)) == to_json(copy.deepcopy(message)) == stored


def test_a_stored_message_uses_the_current_wording_and_plain_text_is_unchanged():
    stored = to_json(Codes.PAID(payer="ana", amount="3 h"))
    assert from_json(stored, Reworded) == "You got 3 h from ana."
    assert from_json("Paid {by} hand.", Reworded) == "Paid {by} hand."


def test_names_are_isolated_once_and_cannot_reverse_the_sentence_direction():
    names = listed(["\u05d3\u05df", "\u202eana"])
    message = gettext("{names} joined {group}.", names=names, group=quoted("\u0645\u0635\u0631"))
    assert message == "\u2068\u05d3\u05df\u2069, ana joined “\u2068\u0645\u0635\u0631\u2069”."
    assert from_json(to_json(message)) == message


def test_an_input_error_keeps_its_suggestion_as_a_part():
    with pytest.raises(Invalid) as raised:
        read_word("secrat", ["secret"])
    assert str(raised.value) == "“secrat” is not an option here. Did you mean “secret”?"
    assert without_suggestions(str(raised.value)) == "“secrat” is not an option here."
