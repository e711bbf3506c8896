"""Numbers, amounts and spans as people type them: parsed correctly or refused, never guessed."""

from decimal import Decimal

import pytest

from webapp.text.quantities import read_amount, read_integer, read_span
from webapp.text.reading import Invalid


@pytest.mark.parametrize("typed", ["1200", " 1200 ", "1,200", "1 200", "01200", "1200.0"])
def test_a_whole_number_is_read(typed):
    assert read_integer(typed) == 1200


@pytest.mark.parametrize("typed", ["", "-1", "1.5", "1e3", "0x10", "ten", "1,20,0", "9" * 50])
def test_an_invalid_whole_number_is_refused(typed):
    with pytest.raises(Invalid):
        read_integer(typed)


@pytest.mark.parametrize(
    "typed",
    ["1234.5", "1234,50", "1,234.50", "1.234,50", "1 234,5", "1\xa0234.50", "1'234.5", "+1234.500"],
)
def test_an_amount_is_read_in_any_regional_format(typed):
    assert read_amount(typed, 2) == Decimal("1234.5")


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        *((each, "Expected an amount") for each in ("", ".", "1e3", "NaN", "inf", "1,2,3")),
        *((each, "thousands or decimals") for each in ("1,234", "1.234")),
        ("-5", "is negative"),
        ("0.005", "more decimals"),
        ("9" * 13, "Use an amount below"),
    ],
)
def test_an_invalid_or_ambiguous_amount_is_refused(typed, reason):
    with pytest.raises(Invalid, match=reason):
        read_amount(typed, 2)


@pytest.mark.parametrize("typed", ["100", "-100", "−100", "- 100.00"])
def test_a_negative_limit_takes_either_sign(typed):
    assert read_amount(typed, 2, either_sign=True) == 100


@pytest.mark.parametrize(
    ("typed", "spelled", "days"),
    [
        ("30 days", "30 days", 30),
        ("1 days", "1 day", 1),
        (" 6  Months ", "6 months", 180),
        ("2week", "2 weeks", 14),
        ("1 YEAR", "1 year", 365),
    ],
)
def test_a_span_is_read(typed, spelled, days):
    assert (str(read_span(typed)), read_span(typed).hours) == (spelled, days * 24)


@pytest.mark.parametrize("typed", ["30", "days", "-1 day", "1.5 days", "3 m", "unlimited"])
def test_an_invalid_span_is_refused(typed):
    with pytest.raises(Invalid):
        read_span(typed)


@pytest.mark.parametrize("typed", ["10²", "100¹", "5₂", "⒈5", "1½", "١٢٣"])
def test_a_character_that_is_not_a_plain_digit_is_refused(typed):
    for read in (read_integer, lambda t: read_amount(t, 2), lambda t: read_span(f"{t} days")):
        with pytest.raises(Invalid):
            read(typed)


def test_full_width_digits_are_read():
    assert read_amount("\uff11\uff12\uff0e\uff15", 2) == Decimal("12.5")
