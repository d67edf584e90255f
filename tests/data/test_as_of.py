from datetime import date, datetime

import pytest

from microclust_core.data.errors import InputError
from microclust_core.data.runs.as_of import given_as_of, period_ends


@pytest.mark.parametrize(
    ("given", "time"),
    [
        ("2011-12-31", "2011-12-31T23:59:59.999999+00:00"),
        (date(2011, 12, 31), "2011-12-31T23:59:59.999999+00:00"),
        ("2011-12-31T20:00-08:00", "2012-01-01T04:00:00+00:00"),
        (datetime.fromisoformat("2011-12-31T20:00"), "2011-12-31T20:00:00+00:00"),
    ],
)
def test_a_day_stands_for_its_end_in_utc(given, time):
    assert given_as_of(given).at.isoformat() == time


@pytest.mark.parametrize("given", ["31.12.2011", "2011-02-30", "", 2011, "{{ ds }}", "9999-12-31"])
def test_what_is_no_date_is_refused(given):
    with pytest.raises(InputError, match="a date such as"):
        given_as_of(given)


@pytest.mark.parametrize(
    ("period", "first", "count"),
    [("day", "01-15", 352), ("week", "01-15", 51), ("month", "01-31", 12), ("quarter", "03-31", 4)],
)
def test_a_backfill_takes_the_last_day_of_each_period(period, first, count):
    days = list(period_ends(date(2012, 1, 15), date(2012, 12, 31), period))
    assert (str(days[0]), len(days)) == (f"2012-{first}", count)
