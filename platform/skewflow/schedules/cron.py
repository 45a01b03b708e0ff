"""The times that a cron expression names in a time zone."""

import heapq
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from typing import Self
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from skewflow.errors import InputError, flag

_DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)
_YEARS_AHEAD = 50
_OFFSET = re.compile(r"(?i)(?:gmt|utc?)?\s*([+-])\s*(\d\d?)(?::?(\d\d))?")
_SHORTHANDS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}


@dataclass(frozen=True)
class Cron:
    expression: str
    timezone: str

    @classmethod
    def checked(cls, expression: str, timezone: str) -> Self:
        """The usual spelling of both. Raises `InputError` unless they name a time to come."""
        expression = " ".join(expression.split())
        cron = cls(_SHORTHANDS.get(expression.lower(), expression), _zone_name(timezone))
        try:
            if next(cron.times_after(datetime.now(UTC)), None):
                return cron
            fault = "no date matches it"
        except (CronSimError, ValueError) as error:
            fault = str(error).lower()
        raise InputError(
            f"{flag('cron')} is {expression!r}: {fault}. Give minute, hour, day of month, month "
            "and day of week in quotes, such as '30 6 * * mon-fri', or @hourly, @daily or @weekly."
        )

    def times_after(self, moment: datetime) -> Iterator[datetime]:
        """The times after `moment`, rising, in UTC.

        cronsim hangs or skips times in some zones, so it is asked only what the clock should show.
        """
        zone, fields = ZoneInfo(self.timezone), self.expression.split()
        follows_clock = len(fields) == 6 or any(field.startswith("*") for field in fields[:2])
        # If the clock is about to be set back, times before the one that it shows are yet to come.
        start = min(_shown(moment, zone), _shown(moment + _DAY, zone) - _DAY)

        def times(fold: int) -> Iterator[datetime]:
            """`fold` picks the first or the second pass of a time that the clock shows twice."""
            for wanted in CronSim(self.expression, start):
                while not (follows_clock or _is_ever_shown(wanted, zone)):
                    wanted += _MINUTE
                if wanted.year > start.year + _YEARS_AHEAD:
                    return
                if _is_ever_shown(wanted, zone):
                    yield wanted.replace(tzinfo=zone, fold=fold).astimezone(UTC)

        for time in heapq.merge(times(0), times(1) if follows_clock else ()):
            if time > moment:
                yield (moment := time)

    def __str__(self) -> str:
        return f"{CronSim(self.expression, datetime.now(UTC)).explain()} ({self.timezone})"


def _shown(moment: datetime, zone: ZoneInfo) -> datetime:
    """What a clock in this zone shows at `moment`."""
    return moment.astimezone(UTC).astimezone(zone).replace(tzinfo=None)


def _is_ever_shown(time: datetime, zone: ZoneInfo) -> bool:
    """False for a time that the zone skips when it sets its clocks forward."""
    return _shown(time.replace(tzinfo=zone), zone) == time


def _zone_name(text: str) -> str:
    # `localtime` would mean another zone on each worker's machine.
    zones = {name.lower(): name for name in available_timezones() - {"localtime"}}
    if name := zones.get(text.strip().lower()):
        return name
    if found := _OFFSET.fullmatch(text.strip()):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        advice = _offset_advice(-offset if found[1] == "-" else offset, zones.values())
        raise InputError(f"{flag('timezone')} {text!r} is an offset, and no zone. {advice}")
    cities = {key.rpartition("/")[2]: name for key, name in sorted(zones.items())}
    close = get_close_matches(text.lower().rpartition("/")[2], cities, 1, 0.75)
    example = cities[close[0]] if close else "Europe/Paris"
    raise InputError(
        f"{flag('timezone')} {text!r} is not known. Give an IANA name, such as {example}."
    )


def _offset_advice(offset: timedelta, zones: Iterable[str]) -> str:
    """Name a zone that has this offset, all year if there is one."""
    year = datetime.now(UTC).year
    seasons = [datetime(year, month, 1) for month in (1, 7)]
    matches = {
        zone: sum(ZoneInfo(zone).utcoffset(day) == offset for day in seasons) for zone in zones
    }
    best = min(matches, key=lambda z: (-matches[z], not z.startswith("Etc/GMT"), "/" not in z, z))
    if not matches[best]:
        return "Give an IANA name, such as Europe/Paris."
    sign = " IANA writes its sign reversed." if best.startswith("Etc/") and offset else ""
    return f"Give {best}, or your own city's zone, which follows its summer time.{sign}"
