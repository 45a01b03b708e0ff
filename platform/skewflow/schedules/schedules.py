"""The library's face for schedules and workers."""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from datetime import timedelta
from typing import Any, Unpack

import pandas as pd

from skewflow.catalogue.runs import listing_frame
from skewflow.errors import InputError
from skewflow.formats.options import ReadOptions
from skewflow.options.keywords import ScheduleKeywords
from skewflow.options.signatures import public
from skewflow.options.values import seconds
from skewflow.posing.options import SolveOptions, Terminals
from skewflow.results.columns import with_floats
from skewflow.results.figures import MAIN
from skewflow.runs.stores import Stores
from skewflow.schedules.cron import Cron
from skewflow.schedules.options import COUNT, DAY, ScheduleOptions
from skewflow.schedules.records import (
    Schedule,
    find_schedule,
    remove_schedule,
    save_schedule,
    schedule_rows,
    set_paused,
)
from skewflow.schedules.sources import Scheduled, checked_source, with_lasting_demands
from skewflow.schedules.ticks import Tick, last_ticks
from skewflow.schedules.worker import work_once, work_until

_LONGEST_NAME = 200
_LISTED = (
    *("name", "file", "network", "cron", "timezone", "keep", "paused", "next_at"),
    *("last_tick", "error", "run", "value", "demands"),
)
_OF_TICKS = (
    *("schedule", "number", "due_at", "finished_at", "state", "run", "status", "value"),
    *("attempts", "missed", "error"),
)


class Schedules:
    """A workspace's schedules. They are kept in its catalogue, and any worker may serve them."""

    def __init__(self, stores: Stores) -> None:
        self._stores = stores

    @public(ScheduleOptions, SolveOptions, ReadOptions)
    def add(
        self,
        schedule: str,
        network: Scheduled,
        /,
        terminals: Terminals | None = None,
        *,
        name: str | None = None,
        **keywords: Unpack[ScheduleKeywords],
    ) -> None:
        """Solve a file or a stored network at each time of `cron`. The first tick is due at once.

        `schedule` is the schedule's name, and `name` the one to store the file's network under.
        """
        if not (schedule.strip() and schedule.isprintable() and len(schedule) <= _LONGEST_NAME):
            raise InputError(
                f"A schedule's name must be 1 to {_LONGEST_NAME} printable characters."
            )
        plan = ScheduleOptions.among(keywords)
        times = Cron.checked(plan.cron, plan.timezone)
        options = with_lasting_demands(SolveOptions.among({**keywords, "terminals": terminals}))
        name, source = checked_source(
            self._stores, network, name, ReadOptions.among(keywords), options
        )
        source["settle"] = plan.settle
        record = Schedule(
            schedule, times.expression, times.timezone, name, source, options.to_json(), plan.keep
        )
        save_schedule(self._stores.catalogue, record, plan.replace)

    def list(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each schedule. `run` and `value` are those of its last good tick.

        There are columns `demands`, `factor` and `cost` if some schedule has them.
        """
        return _frame(schedule_rows(self._stores.catalogue), _LISTED, floats)

    @public()
    def pause(self, schedule: str, /) -> None:
        """Start no more of its ticks. One that is running finishes."""
        set_paused(self._stores.catalogue, schedule, True)

    @public()
    def resume(self, schedule: str, /) -> None:
        """Go on from its next cron time."""
        set_paused(self._stores.catalogue, schedule, False)

    @public()
    def remove(self, schedule: str, /) -> None:
        """Forget a schedule and its ticks. Its runs stay."""
        remove_schedule(self._stores.catalogue, schedule)

    @public()
    def ticks(
        self, schedule: str, /, last: int | None = None, *, floats: bool = False
    ) -> pd.DataFrame:
        """A row for each of its ticks, or for the `last` so many, oldest first."""
        last = None if last is None else COUNT.checked("last", last)
        with self._stores.catalogue.connected() as connection:
            found = last_ticks(connection, find_schedule(connection, schedule).name, last)
        return _frame(map(asdict, found), _OF_TICKS, floats)

    @public()
    def work(
        self,
        *,
        once: bool = False,
        lease: float = 60,
        stop: threading.Event | None = None,
        on_tick: Callable[[Tick], object] | None = None,
    ) -> None:
        """Be a worker until interrupted or `stop` is set, or with `once` until nothing is due.

        Others take over a tick when this worker has been silent for `lease` seconds. `on_tick`
        is told how each attempt ended. A tick that fails raises nothing.
        """
        lease = seconds(1, DAY).checked("lease", lease)
        work = work_once if once else work_until
        for tick in work(self._stores, timedelta(seconds=lease), stop or threading.Event()):
            if on_tick:
                on_tick(tick)


def _frame(rows: Iterable[Mapping[str, Any]], columns: Iterable[str], floats: bool) -> pd.DataFrame:
    frame = listing_frame(rows, dict.fromkeys([*columns, *MAIN]))
    kinds = {"run": "Int64", "keep": "Int64", "paused": "bool"}
    return with_floats(frame.astype({name: kinds[name] for name in kinds if name in frame}), floats)
