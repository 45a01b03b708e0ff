"""Schedules: keeping them, and turning the cron times that have come into ticks.

A schedule has at most one open tick. The times that pass while it is open, or while no worker
runs, become a single tick afterwards.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import islice, takewhile
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.tables import WAITING, schedules, ticks
from skewflow.errors import InputError, flag
from skewflow.results.figures import MAIN
from skewflow.schedules.cron import Cron
from skewflow.schedules.ticks import IS_OPEN, add_tick, last_ticks

MOST_MISSED = 1000


@dataclass(frozen=True)
class Schedule:
    """A schedule, as the catalogue keeps it.

    `network` is the name that the file is stored under, or with no file the one to solve. `source`
    holds the `file`, the `terminals_file`, the `reading` options and the seconds to `settle`.
    `options` are those to solve with, and have the path of any `demands`.
    """

    name: str
    cron: str
    timezone: str
    network: str
    source: Mapping[str, Any]
    options: Mapping[str, Any]
    keep: int | None


def save_schedule(catalogue: Catalogue, schedule: Schedule, replace: bool) -> None:
    """Add or replace a schedule, with a tick that is due at once."""
    named = schedules.c.name == schedule.name
    with catalogue.writing() as connection:
        moment = now(connection)
        values = asdict(schedule) | {"counted_to": moment}
        if not connection.scalar(sa.select(schedules.c.name).where(named)):
            connection.execute(schedules.insert().values(paused=False, **values))
        elif replace:
            connection.execute(schedules.update().where(named).values(values))
        else:
            raise InputError(
                f"There is a schedule {schedule.name!r} already. Give another name, or "
                f"{flag('replace')}."
            )
        # A worker that is busy with the old definition loses its lease.
        afresh = ticks.update().where(ticks.c.schedule == schedule.name, IS_OPEN)
        afresh = afresh.values(state=WAITING, attempts=0, lease=None, error=None)
        if not connection.execute(afresh.values(held_at=moment, held_until=moment)).rowcount:
            add_tick(connection, schedule.name, moment)


def find_schedule(connection: sa.Connection, name: str) -> Schedule:
    columns = schedules.c[tuple(Schedule.__dataclass_fields__)]
    chosen = sa.select(*columns).where(schedules.c.name == name)
    if name.isprintable() and (row := connection.execute(chosen).first()):
        return Schedule(*row)
    raise InputError(f"There is no schedule {name!r}. See `skewflow schedule list`.")


def set_paused(catalogue: Catalogue, name: str, paused: bool) -> None:
    """Pause or resume a schedule.

    The times that pass while a schedule is paused are not made up.
    """
    with catalogue.writing() as connection:
        find_schedule(connection, name)
        row = schedules.update().where(schedules.c.name == name, schedules.c.paused != paused)
        connection.execute(row.values(paused=paused, counted_to=now(connection)))


def remove_schedule(catalogue: Catalogue, name: str) -> None:
    with catalogue.writing() as connection:
        find_schedule(connection, name)
        connection.execute(schedules.delete().where(schedules.c.name == name))


def schedule_rows(catalogue: Catalogue) -> list[dict[str, Any]]:
    """Each schedule with its next time, how its last tick went, and its last good result."""
    with catalogue.connected() as connection:
        rows = connection.execute(schedules.select().order_by(schedules.c.name)).all()
        return [_overview(connection, row) for row in rows]


def add_due_ticks(catalogue: Catalogue) -> None:
    """Give a tick to each schedule whose time has come."""
    with catalogue.connected() as connection:
        if not _out_of_date(connection, now(connection)):
            return
    with catalogue.writing() as connection:
        moment = now(connection)
        for name, times in _out_of_date(connection, moment).items():
            # After the clock is set back, times come round that have had their tick.
            done = sa.select(ticks.c.due_at).where(ticks.c.schedule == name)
            fresh = set(times) - set(connection.scalars(done.where(ticks.c.due_at.in_(times))))
            if fresh:
                add_tick(connection, name, min(fresh), missed=len(fresh) - 1)
            row = schedules.update().where(schedules.c.name == name)
            connection.execute(row.values(counted_to=moment))


def _out_of_date(connection: sa.Connection, moment: datetime) -> dict[str, list[datetime]]:
    """The cron times that have come, by schedule. One that is ahead of the clock has none."""
    busy = sa.select(ticks.c.schedule).where(IS_OPEN)
    idle = sa.select(*schedules.c["name", "cron", "timezone", "counted_to"]).where(
        ~schedules.c.paused, schedules.c.name.not_in(busy)
    )
    found = {}
    for row in connection.execute(idle).all():
        coming = Cron(row.cron, row.timezone).times_after(row.counted_to)
        times = list(islice(takewhile(lambda time: time <= moment, coming), MOST_MISSED + 1))
        if times or row.counted_to > moment:
            found[row.name] = times
    return found


def _overview(connection: sa.Connection, row: sa.Row[Any]) -> dict[str, Any]:
    [last] = last_ticks(connection, row.name, 1)
    good = last_ticks(connection, row.name, 1, ticks.c.value.is_not(None))
    coming = Cron(row.cron, row.timezone).times_after(min(row.counted_to, now(connection)))
    next_at = last.due_at if last.state == WAITING else next(coming, None)
    return {
        "name": row.name,
        "file": row.source["file"],
        "network": row.network,
        "cron": row.cron,
        "timezone": row.timezone,
        "keep": row.keep,
        "paused": row.paused,
        "next_at": None if row.paused else next_at,
        "last_tick": last.state,
        "error": last.error,
        "demands": row.options.get("demands"),
        **{n: getattr(good[0], n) if good else None for n in ("run", *MAIN)},
    }
