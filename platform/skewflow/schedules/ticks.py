"""A schedule's ticks: adding one, and finding them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.runs import Run, latest_run, trigger_of
from skewflow.catalogue.tables import FAILED, RUNNING, SUCCEEDED, WAITING, runs, ticks
from skewflow.display import cell_text
from skewflow.results.figures import MainFigures, figures_text, score_name
from skewflow.results.requirements import unmet_text

IS_OPEN = ticks.c.state.in_((WAITING, RUNNING))

KEPT_TICKS = 10_000

_HOLDS_A_RUN = (ticks.c.state == SUCCEEDED) & ticks.c.run.is_not(None)
_LONGEST_HISTORY = 100_000


@dataclass(frozen=True)
class Tick(MainFigures):
    """One turn of a schedule: `waiting`, `running`, `succeeded`, `unchanged`, `held` or `failed`.

    `missed` counts the later cron times that it stood in for. An unchanged tick has the `run` of
    an earlier one. `run` is None once that run is deleted, but its `status` and its figures stay.
    `error` is why the tick was held or failed, or why its last attempt did. `unmet` has the
    requirements that its run does not meet, and `notes` those that the last good tick lacked.
    """

    schedule: str
    number: int
    due_at: datetime
    finished_at: datetime | None
    state: str
    run: int | None
    attempts: int
    missed: int
    error: str | None
    total_demand: Decimal | None = None
    shortfall: Decimal | None = None
    unmet: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.state == WAITING:
            outcome = f"attempt {self.attempts} failed, and will be retried. {self.error}"
        elif self.error:
            outcome = f"{self.state}. {self.error}"
        else:
            outcome = f"{self.state}, run {self.run}, {figures_text(self)}"
        if self.total_demand is not None:
            outcome += f", demand {cell_text(self.total_demand)}, short {cell_text(self.shortfall)}"
        if self.unmet:
            outcome += f". {unmet_text(self.unmet, self)}"
        return cell_text(f"{self.schedule}, tick {self.number}: {outcome}")


class Point(NamedTuple):
    """The value or the factor at a tick, or None if that failed. A deleted run is None too."""

    time: datetime
    value: Decimal | None
    run: int | None


def add_tick(connection: sa.Connection, schedule: str, due_at: datetime, missed: int = 0) -> None:
    """Add a waiting tick. Of those before the last `KEPT_TICKS`, only a stored run's own stays."""
    last = sa.select(sa.func.max(ticks.c.number)).where(ticks.c.schedule == schedule)
    number = (connection.scalar(last) or 0) + 1
    times = dict.fromkeys(("due_at", "held_at", "held_until"), due_at)
    row = ticks.insert().values(schedule=schedule, number=number, missed=missed, **times)
    connection.execute(row.values(state=WAITING, attempts=0))
    old = ticks.c.schedule == schedule, ticks.c.number <= number - KEPT_TICKS
    connection.execute(ticks.delete().where(*old, ~_HOLDS_A_RUN))


def last_ticks(
    connection: sa.Connection, schedule: str, count: int | None, *conditions: Any
) -> list[Tick]:
    """The schedule's last `count` ticks that meet `conditions`, oldest first."""
    chosen = sa.select(*(ticks.c[column.name] for column in fields(Tick)))
    chosen = chosen.where(ticks.c.schedule == schedule, *conditions)
    rows = connection.execute(chosen.order_by(ticks.c.number.desc()).limit(count))
    return [Tick(**row._asdict()) for row in rows][::-1]


def runs_of(catalogue: Catalogue, schedule: str, count: int | None = None) -> list[int]:
    """The ids of the runs that the schedule published and that are still there, newest first."""
    chosen = sa.select(ticks.c.run).where(ticks.c.schedule == schedule, _HOLDS_A_RUN)
    with catalogue.connected() as connection:
        return list(connection.scalars(chosen.order_by(ticks.c.number.desc()).limit(count)))


def versions_of(catalogue: Catalogue, schedule: str) -> set[str]:
    """The versions that the schedule's ticks have stored or solved, each as `NAME@NUMBER`."""
    chosen = sa.select(ticks.c.version).where(ticks.c.schedule == schedule).distinct()
    with catalogue.connected() as connection:
        return set(connection.scalars(chosen))


def failed_runs_of(catalogue: Catalogue, schedule: str) -> list[int]:
    chosen = sa.select(runs.c.id).filter_by(trigger=trigger_of(schedule), state=FAILED)
    with catalogue.connected() as connection:
        return list(connection.scalars(chosen))


def last_run(catalogue: Catalogue, schedule: str) -> Run | None:
    """The newest run that the schedule published and that is still there."""
    return latest_run(catalogue, runs.c.id.in_(runs_of(catalogue, schedule, 1)))


def value_history(catalogue: Catalogue, run: int) -> list[Point]:
    """The time, value and run of the finished ticks of the schedule that made `run`, in order.

    It is empty if no schedule did. A held or failed tick has no value, and a deleted run no id. Of
    ticks in a row with the same outcome, only the first and the last are given.

    If `run` has a factor, that stands in place of the value. The two do not compare, so ticks from
    when the schedule had the other objective are left out.
    """
    chosen = sa.select(ticks.c.schedule, ticks.c.factor).where(ticks.c.run == run).limit(1)
    with catalogue.connected() as connection:
        if (own := connection.execute(chosen).first()) is None:
            return []
        alike = ticks.c.factor.is_(None) if own.factor is None else ticks.c.factor.is_not(None)
        shown = ~IS_OPEN & (alike | ticks.c.value.is_(None))
        found = last_ticks(connection, own.schedule, _LONGEST_HISTORY, shown)
    points = [Point(t.finished_at or t.due_at, getattr(t, score_name(t)), t.run) for t in found]
    return sorted(_turns(points), key=lambda point: point.time)


def _turns(points: Sequence[Point]) -> Iterator[Point]:
    outcomes = [None, *((point.value, point.run) for point in points), None]
    for place, point in enumerate(points):
        if len(set(outcomes[place : place + 3])) > 1:
            yield point
