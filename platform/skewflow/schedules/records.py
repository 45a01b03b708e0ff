"""Schedules: keeping them, and turning the cron times that have come into ticks.

A schedule has at most one open tick. The times that pass while it is open, or while no worker
runs, become a single tick afterwards.
"""

import shlex
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from itertools import islice, takewhile
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.deleting import count
from skewflow.catalogue.tables import WAITING, schedules, ticks
from skewflow.errors import InputError, flag
from skewflow.results.figures import OF_TICKS
from skewflow.schedules.cron import Cron
from skewflow.schedules.options import Policy
from skewflow.schedules.ticks import IS_OPEN, add_tick, last_ticks

MOST_MISSED = 1000


@dataclass(frozen=True)
class Schedule:
    """A schedule, as the catalogue keeps it.

    `network` is the name that the file is stored under, or with no file the one to solve. `source`
    holds the `file`, the `terminals_file`, the `reading` options and the seconds to `settle`.
    `options` are those to solve with, and have the path of any `demands`. `baseline` holds the
    fields of a `Baseline`, which a schedule of an earlier release lacks until its next good tick.
    """

    name: str
    cron: str
    timezone: str
    network: str
    source: Mapping[str, Any]
    options: Mapping[str, Any]
    keep: int | None
    policy: Policy = field(default_factory=Policy)
    baseline: Mapping[str, Any] | None = None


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
        _tick_at_once(connection, schedule.name, moment)


def accept_stopped(catalogue: Catalogue, name: str) -> None:
    """Let the files through that the schedule's last tick kept back, at a tick that is due now."""
    with catalogue.writing() as connection:
        find_schedule(connection, name)
        ended = sa.select(ticks.c.stopped).where(ticks.c.schedule == name, ~IS_OPEN)
        stopped = connection.scalar(ended.order_by(ticks.c.number.desc()).limit(1))
        if stopped is None:
            raise InputError(
                f"The last tick of {name!r} kept nothing back, so there is nothing to accept. See "
                f"`skewflow schedule ticks {shlex.quote(name)}`."
            )
        _tick_at_once(connection, name, now(connection), stopped)


def _tick_at_once(
    connection: sa.Connection, name: str, moment: datetime, accepted: str | None = None
) -> None:
    """Add a tick, or start the open one afresh. A worker that is busy with that loses its lease."""
    is_open = ticks.c.schedule == name, IS_OPEN
    if not count(connection, ticks, *is_open):
        add_tick(connection, name, moment)
    afresh = (
        ticks.update().where(*is_open).values(state=WAITING, attempts=0, lease=None, error=None)
    )
    connection.execute(afresh.values(held_at=moment, held_until=moment, accepted=accepted))


def find_schedule(connection: sa.Connection, name: str) -> Schedule:
    columns = schedules.c[tuple(Schedule.__dataclass_fields__)]
    chosen = sa.select(*columns).where(schedules.c.name == name)
    if name.isprintable() and (row := connection.execute(chosen).first()):
        values: dict[str, Any] = row._asdict() | {"policy": Policy(**row.policy or {})}
        return Schedule(**values)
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


def next_time(row: sa.Row[Any], moment: datetime) -> datetime | None:
    """The first cron time of a schedule's row that has had no tick. It may have passed."""
    return next(Cron(row.cron, row.timezone).times_after(min(row.counted_to, moment)), None)


def _overview(connection: sa.Connection, row: sa.Row[Any]) -> dict[str, Any]:
    [last] = last_ticks(connection, row.name, 1)
    good = last_ticks(connection, row.name, 1, ticks.c.value.is_not(None))
    next_at = last.due_at if last.state == WAITING else next_time(row, now(connection))
    policy = vars(Policy(**row.policy or {}))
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
        **{n: getattr(good[0], n) if good else None for n in ("run", *OF_TICKS)},
        "unmet": good[0].unmet if good else (),
        **policy,
        "reading": row.baseline and row.baseline["roles"],
    }
