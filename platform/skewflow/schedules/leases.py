"""A worker's hold on a tick.

Each claim gets a random token, and every later write to the tick requires it. Taking a tick from
a silent worker clears the token, so that worker can change nothing, however late it wakes. Clocks
decide only when a tick is taken away, never who may publish.
"""

import uuid
from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime, timedelta
from types import SimpleNamespace
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue.attempts import beating, reason_of
from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.provenance import is_alive, this_process
from skewflow.catalogue.tables import (
    FAILED,
    RUNNING,
    SUCCEEDED,
    UNCHANGED,
    WAITING,
    runs,
    schedules,
    ticks,
)
from skewflow.catalogue.versions import Version
from skewflow.errors import SkewflowError
from skewflow.results.figures import OF_TICKS
from skewflow.results.planning import shortfall_of
from skewflow.results.requirements import unmet
from skewflow.schedules.guards import Findings, Stopped
from skewflow.schedules.notices import queue_notice
from skewflow.schedules.records import Schedule, find_schedule
from skewflow.schedules.ticks import Tick, last_ticks

BACK_OFF_SECONDS = (1, 10, 100, 1000)

_BEATS_A_LEASE = 6


@dataclass(frozen=True)
class Lease:
    """The hold on tick `number` of `schedule`, for that tick's `attempt`th attempt.

    `accepted` is the digest of the files that the guards are to let through.
    """

    schedule: Schedule
    number: int
    attempt: int
    token: str
    length: timedelta
    accepted: str | None = None

    def renew(self, connection: sa.Connection) -> None:
        """Extend the lease. Like each method here, it raises if the lease is lost."""
        self._update(connection, **_hold(now(connection), self.length))

    def use_version(self, connection: sa.Connection, version: Version) -> None:
        self._update(connection, version=str(version))

    def publish(
        self, connection: sa.Connection, run: int, state: str, findings: Findings | None = None
    ) -> None:
        """End the tick with a run's result, as part of the caller's writing transaction."""
        name = self.schedule.name
        row = connection.execute(runs.select().where(runs.c.id == run)).one()
        result = SimpleNamespace(**row._asdict(), shortfall=shortfall_of(row))
        # An unchanged tick is judged as its run was, against the run before that.
        made = last_ticks(connection, name, 1 + (state == UNCHANGED), ticks.c.state == SUCCEEDED)
        last = next((tick for tick in made if tick.run != run), None)
        values = {key: getattr(result, key) for key in ("status", *OF_TICKS)}
        values["unmet"] = unmet(self.schedule.policy.require, result, last)
        values["notes"] = findings and findings.new_notes
        self._end(connection, state, run=run, error=None, **values)
        if findings:
            own = schedules.update().where(schedules.c.name == name)
            connection.execute(own.values(baseline=findings.baseline._asdict()))

    def fail(self, connection: sa.Connection, reason: str) -> None:
        self._end(connection, FAILED, error=reason)

    def stop(self, connection: sa.Connection, stopped: Stopped) -> None:
        self._end(connection, stopped.state, error=reason_of(stopped), stopped=stopped.digest)

    def retry(self, connection: sa.Connection, reason: str) -> None:
        """Leave the tick for a later attempt, or fail it if this was the last."""
        self._update(connection, **_setback(self.attempt, now(connection), reason))
        queue_notice(connection, self.schedule.name)

    def release(self, connection: sa.Connection) -> None:
        """Hand the tick back for any worker to take at once. The attempt does not count."""
        free = _hold(now(connection), timedelta(0))
        self._update(connection, state=WAITING, attempts=self.attempt - 1, **free)

    def tick(self, connection: sa.Connection) -> Tick | None:
        """The tick as this lease left it, or None if it has passed to another."""
        found = last_ticks(connection, self.schedule.name, 1, self._is_mine())
        return found[0] if found else None

    def _is_mine(self) -> sa.ColumnElement[bool]:
        return _the_tick(self.schedule.name, self.number) & (ticks.c.lease == self.token)

    def _end(self, connection: sa.Connection, state: str, **values: Any) -> None:
        self._update(connection, state=state, finished_at=now(connection), **values)
        queue_notice(connection, self.schedule.name)

    def _update(self, connection: sa.Connection, **values: Any) -> None:
        mine = ticks.update().where(self._is_mine(), ticks.c.state == RUNNING)
        if not connection.execute(mine.values(values)).rowcount:
            raise SkewflowError(
                f"This worker lost its lease on tick {self.number} of {self.schedule.name}, so it "
                "published no result. It was silent too long, or the schedule was changed."
            )


def any_ready(catalogue: Catalogue, skip: Collection[str]) -> bool:
    with catalogue.connected() as connection:
        return _first_ready(connection, skip) is not None


def claim(catalogue: Catalogue, length: timedelta, skip: Collection[str] = ()) -> Lease | None:
    """Take the tick that has waited longest, unless its schedule is paused or in `skip`."""
    with catalogue.writing() as connection:
        row = _first_ready(connection, skip)
        if row is None:
            return None
        schedule = find_schedule(connection, row.schedule)
        lease = Lease(
            schedule, row.number, row.attempts + 1, uuid.uuid4().hex, length, row.accepted
        )
        taken = ticks.update().where(_the_tick(row.schedule, row.number))
        taken = taken.values(state=RUNNING, attempts=lease.attempt, lease=lease.token)
        connection.execute(taken.values(owner=this_process(), **_hold(now(connection), length)))
        return lease


def heartbeat(catalogue: Catalogue, lease: Lease) -> AbstractContextManager[None]:
    """Keep renewing the lease while the block runs."""
    return beating(catalogue, lease.renew, lease.length / _BEATS_A_LEASE)


def revoke_lapsed(catalogue: Catalogue) -> list[Tick]:
    """Take their ticks from workers that are dead or silent, and return those ticks."""
    with catalogue.connected() as connection:
        if not lapsed(connection):
            return []
    revoked = []
    with catalogue.writing() as connection:
        for row in lapsed(connection):
            worker = f"process {row.owner['pid']} on {row.owner['host']}"
            reason = f"Its worker ({worker}) died or fell silent."
            tick = _the_tick(row.schedule, row.number)
            values = _setback(row.attempts, row.held_at, reason) | {"lease": None}
            connection.execute(ticks.update().where(tick).values(values))
            queue_notice(connection, row.schedule)
            revoked += last_ticks(connection, row.schedule, 1, tick)
    return revoked


def lapsed(connection: sa.Connection) -> list[sa.Row[Any]]:
    """The running ticks whose workers are dead or silent."""
    rows = connection.execute(ticks.select().where(ticks.c.state == RUNNING)).all()
    moment = now(connection)
    return [row for row in rows if _hold_is_over(row, moment) or is_alive(row.owner) is False]


def _first_ready(connection: sa.Connection, skip: Collection[str]) -> sa.Row[Any] | None:
    waiting = sa.select(ticks).join(schedules).where(ticks.c.state == WAITING, ~schedules.c.paused)
    rows = connection.execute(waiting.order_by(ticks.c.held_until)).all()
    moment = now(connection)
    return next((r for r in rows if r.schedule not in skip and _hold_is_over(r, moment)), None)


def _setback(attempts: int, last_alive: datetime, reason: str) -> dict[str, Any]:
    if attempts > len(BACK_OFF_SECONDS):
        error = f"Given up after {attempts} attempts. {reason}"
        return {"state": FAILED, "finished_at": last_alive, "error": error}
    wait = timedelta(seconds=BACK_OFF_SECONDS[attempts - 1])
    return {"state": WAITING, "error": reason, **_hold(last_alive, wait)}


def _hold(start: datetime, length: timedelta) -> dict[str, datetime]:
    return {"held_at": start, "held_until": start + length}


def _hold_is_over(row: sa.Row[Any], moment: datetime) -> bool:
    """Whether a tick's lease or wait has run out.

    Time counts in both directions, or a clock that is set back would prolong the hold.
    """
    return bool(abs(moment - row.held_at) >= row.held_until - row.held_at)


def _the_tick(schedule: str, number: int) -> sa.ColumnElement[bool]:
    return (ticks.c.schedule == schedule) & (ticks.c.number == number)
