"""The normalised forms of a name, and the migration's copy of that code."""

import runpy
import unicodedata
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.world import ROOT
from webapp.access.word_search import word_rows
from webapp.text import names

MIGRATION = SimpleNamespace(**runpy.run_path(ROOT / "migrations/versions/0002_names.py"))
# Default_Ignorable_Code_Point, from DerivedCoreProperties.txt of the Unicode standard.
IGNORABLE = (
    "AD 34F 61C 115F-1160 17B4-17B5 180B-180F 200B-200F 202A-202E 2060-206F 3164 FE00-FE0F FEFF "
    "FFA0 FFF0-FFF8 1BCA0-1BCA3 1D173-1D17A E0000-E0FFF 2800"
)
TEXTS = st.text(
    st.characters(codec="utf-8") | st.sampled_from("ae @.'\u00b4’êøß\u0301\u200b\ufe0fד")
)


def test_an_invisible_character_does_not_make_a_different_name():
    for span in IGNORABLE.split():
        first, _, last = span.partition("-")
        for code in range(int(first, 16), int(last or first, 16) + 1):
            unseen = chr(code)
            assert names.identity(f"{unseen}Ine{unseen}\u0302s {unseen}") == "inês", hex(code)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("munoz", "MUÑOZ"),
        ("odegard", "Ødegård"),
        ("lodz", "Łódź"),
        ("dorde", "Đorđe"),
        ("strasse", "Straße"),
        ("aeble oeuf", "Æble Œuf"),
        ("isik ipek", "I\u015f\u0131k İpek"),
        ("thordur", "Þórður"),
        ("nguyen", "Nguyễn"),
        ("hamrun aliyev", "Ħamrun Aliyəv"),
        ("o'dwyer", "O\u00b4Dwyer"),
        ("odwyer", "O’Dwyer"),
        ("anne-marie", "Anne\u2011Marie"),
        ("αθηνα", "Αθήνα"),
        ("שלום", "שָׁלוֹם"),
        ("احمد", "أَحْمَد"),
    ],
)
def test_search_treats_equivalent_spellings_as_equal(typed, stored):
    assert names.search_form(typed) == names.search_form(stored)


@pytest.mark.parametrize(("one", "other"), [("काम", "कम"), ("か", "が"), ("мой", "мои")])
def test_marks_that_form_a_distinct_letter_are_significant(one, other):
    assert names.search_form(one) != names.search_form(other)


def test_every_latin_letter_with_a_mark_is_found_by_plain_letters():
    marked = [
        chr(code)
        for code in range(0x2000)
        if unicodedata.name(chr(code), "").startswith(("LATIN SMALL LETTER", "LATIN CAPITAL"))
        and (code < 0x180 or code >= 0x1E00)
    ]
    assert len(marked) > 400
    assert [each for each in marked if not names.search_form(each).isascii()] == []


@given(TEXTS, TEXTS, TEXTS)
def test_the_migration_stores_what_the_app_would(username, name, email):
    folded = names.fold(username)
    assert MIGRATION._visible(folded) == names.identity(username)
    assert MIGRATION._search_form(folded) == names.search_form(username)
    assert MIGRATION._sort_key(folded) == names.sort_key(username)
    user = SimpleNamespace(id=1, username=username, name=name, email=email)
    words = MIGRATION._words([username, name, email])
    words.pop("", None)
    assert words == {row["word"]: row["fields"] for row in word_rows(user)}


@given(st.text("aד ,“”1\u202a\u202c\u202e\u2066\u2067\u2068\u2069"))
def test_no_text_leaves_a_direction_control_unclosed(text):
    for shown in (names.isolated(text), names.with_names_isolated(text)):
        controls = "".join(c for c in shown if c in "\u202a\u202c\u202e\u2066\u2067\u2068\u2069")
        assert controls.replace("\u2068\u2069", "") == ""


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Muñoz paid you 5.00 €.", "Muñoz paid you 5.00 €."),
        ("דנה כהן paid you 5.00.", "[דנה כהן] paid you 5.00."),
        ("Products: added חנות 2, سوق", "Products: added [חנות 2], [سوق]"),
        ("The name “חנות ABC!” is taken.", "The name “[חנות ABC!]” is taken."),
        ("\u3164", "(U+3164)"),
        ("\u202eevil paid you.", "evil paid you."),
    ],
)
def test_names_are_isolated_in_a_finished_sentence(text, shown):
    brackets = str.maketrans("[]()", "\u2068\u2069[]")
    assert names.with_names_isolated(text) == shown.translate(brackets)
