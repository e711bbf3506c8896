"""Dates and times are parsed correctly or refused."""

import pytest

from webapp.network.calendar import moment_to_json, period_bounds, read_moment
from webapp.text.reading import Invalid


@pytest.fixture(autouse=True)
def in_app(empty):
    with empty.app.app_context():
        yield


@pytest.mark.parametrize(
    "typed",
    ["2030-01-31 18:30", "2030-01-31t18:30:00.25z", "2030-01-31 19:30 +01:00", "20300131T1830"],
)
def test_a_date_and_time_is_parsed(typed):
    assert moment_to_json(read_moment(typed)) == "2030-01-31T18:30:00Z"


@pytest.mark.parametrize(
    "typed", ["2030-01-31 18.30", "2030-01-31 18:30.5", "2030-01-31+01:00", "2030-01-31-05:00"]
)
def test_an_invalid_or_ambiguous_date_and_time_is_refused(typed):
    with pytest.raises(Invalid, match="such as 2030-01-31 18:00"):
        read_moment(typed)


@pytest.mark.parametrize("typed", ["9999-12-31", "9999-12-31T23:59:59-12:00", "1970-01-01"])
def test_a_year_out_of_range_is_named_as_the_cause(typed):
    with pytest.raises(Invalid, match="from 1971 to 2999"):
        read_moment(typed)


@pytest.mark.parametrize(
    ("period", "first", "following"),
    [
        ("day", "2030-01-31", "2030-02-01"),
        ("week", "2030-01-28", "2030-02-04"),
        ("month", "2030-01-01", "2030-02-01"),
        ("year", "2030-01-01", "2031-01-01"),
    ],
)
def test_a_period_ends_where_the_next_begins(period, first, following):
    bounds = period_bounds(period, read_moment("2030-01-31 23:59"))
    assert bounds == (read_moment(first), read_moment(following))
