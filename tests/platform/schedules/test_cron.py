"""Cron times, above all where a zone changes its clocks."""

from datetime import UTC, datetime, timedelta
from itertools import islice, takewhile
from zoneinfo import ZoneInfo

import pytest

from skewflow.errors import InputError
from skewflow.schedules.cron import Cron


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("expression", "after", "expected"),
    [
        # Paris has no 02:30 on 29 March 2026, and has it twice on 25 October.
        ("30 2 * * *", "2026-03-28 12:00", ["2026-03-29 01:00", "2026-03-30 00:30"]),
        ("0,30 2 * * *", "2026-03-28 12:00", ["2026-03-29 01:00", "2026-03-30 00:00"]),
        ("30 2 * * *", "2026-10-24 12:00", ["2026-10-25 00:30", "2026-10-26 01:30"]),
        ("30 2 * * *", "2026-10-25 01:10", ["2026-10-26 01:30", "2026-10-27 01:30"]),
        ("@hourly", "2026-10-24 23:30", ["2026-10-25 00:00", "2026-10-25 01:00"]),
        ("*/20 * * * * *", "2026-06-01 00:00", ["2026-06-01 00:00:20", "2026-06-01 00:00:40"]),
    ],
)
def test_times_in_paris(expression, after, expected):
    times = Cron.checked(expression, "europe/paris").times_after(utc(after))
    assert list(islice(times, 2)) == [utc(text) for text in expected]


@pytest.mark.parametrize(
    "zone", ["America/New_York", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"]
)
@pytest.mark.parametrize("expression", ["0 0 * * *", "45 1 * * *", "15 2 * * *", "30 23 * * *"])
def test_a_daily_time_comes_once_on_each_day_of_a_year(zone, expression):
    first = datetime(2026, 1, 1, tzinfo=ZoneInfo(zone))
    coming = Cron.checked(expression, zone).times_after(first - timedelta(seconds=1))
    times = takewhile(lambda time: time < first.replace(year=2027), coming)
    days = [time.astimezone(ZoneInfo(zone)).timetuple().tm_yday for time in times]
    assert days == list(range(1, 366))


@pytest.mark.parametrize(
    ("expression", "zone", "words"),
    [
        ("61 * * * *", "UTC", "bad minute"),
        ("daily", "UTC", "wrong number of fields"),
        ("", "UTC", "wrong number of fields"),
        ("0 0 30 2 *", "UTC", "bad day-of-month"),
        ("0 0 */31 * mon#3", "UTC", "no date matches"),
        ("@daily", "New York", "America/New_York"),
        ("@daily", "Europe/Berln", "Europe/Berlin"),
        ("@daily", "Europe", "is not known"),
        ("@daily", "localtime", "is not known"),
    ],
)
def test_what_names_no_time_is_refused(expression, zone, words):
    with pytest.raises(InputError, match=words):
        Cron.checked(expression, zone)
