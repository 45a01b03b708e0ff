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


@pytest.mark.slow(but=8)
@pytest.mark.parametrize(
    ("zone", "changes"),
    [
        ("Pacific/Chatham", "2027-04-03 14:00"),
        ("Pacific/Chatham", "2027-09-25 14:00"),
        ("Australia/Lord_Howe", "2027-04-03 15:00"),
        ("Australia/Lord_Howe", "2027-10-02 15:30"),
        ("America/Santiago", "2027-04-04 03:00"),
        ("America/Santiago", "2027-09-05 04:00"),
        ("Antarctica/Troll", "2027-10-31 01:00"),
        ("Pacific/Apia", "2011-12-30 10:00"),  # It skipped a whole day.
    ],
)
@pytest.mark.parametrize("hours", [[0], [1], [2], [3], [23], range(24)])
def test_a_wildcard_ticks_whenever_the_clock_matches(zone, changes, hours):
    quarters = [utc(changes) + timedelta(minutes=15 * k) for k in range(-100, 100)]
    shown = [time.astimezone(ZoneInfo(zone)) for time in quarters]
    assert shown[0].utcoffset() != shown[-1].utcoffset()
    matching = [time for time, local in zip(quarters, shown, strict=True) if local.hour in hours]
    cron = Cron(f"*/15 {','.join(map(str, hours))} * * *", zone)
    for after in (quarters[0], *quarters[92:108]):
        times = takewhile(lambda time: time <= quarters[-1], cron.times_after(after))
        assert list(times) == [time for time in matching if time > after]


@pytest.mark.parametrize(
    ("expression", "zone", "words"),
    [
        ("61 * * * *", "UTC", "bad minute"),
        ("daily", "UTC", "wrong number of fields"),
        ("", "UTC", "wrong number of fields"),
        ("0 0 30 2 *", "UTC", "bad day-of-month"),
        ("0 0 */31 * mon#3", "UTC", "no date matches"),
        ("* 2 * 3 sun#2", "America/New_York", "no date matches"),
        ("@daily", "New York", "America/New_York"),
        ("@daily", "Europe/Berln", "Europe/Berlin"),
        ("@daily", "GMT+2", "Give Etc/GMT-2, .* sign reversed"),
        ("@daily", "utc-05:00", r"Give Etc/GMT\+5,"),
        ("@daily", "+0530", "Give Asia/(Calcutta|Colombo|Kolkata),"),
        ("@daily", "UTC+27", "Europe/Paris"),
        ("@daily", "Europe", "is not known"),
        ("@daily", "localtime", "is not known"),
    ],
)
def test_what_names_no_time_is_refused(expression, zone, words):
    with pytest.raises(InputError, match=words):
        Cron.checked(expression, zone)
