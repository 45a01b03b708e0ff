"""Schedules and ticks, for a person."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from skewflow.display import cell_text, table_lines
from skewflow.results.figures import MAIN, figures_text

if TYPE_CHECKING:
    from skewflow.schedules.ticks import Tick

Row = Mapping[Any, Any]


def added_text(row: Row) -> str:
    from skewflow.schedules.cron import Cron

    cron = Cron(row["cron"], row["timezone"])
    then = _time(next(cron.times_after(datetime.now(UTC))), row["timezone"])
    lines = [
        f"Schedule {row['name']}: {_source(row)}",
        f"{cron}.",
        f"It is paused. Go on with `skewflow schedule resume {row['name']}`."
        if row["paused"]
        else f"A tick is due now, and the next at {then}. `skewflow worker` carries them out.",
    ]
    return "\n".join(map(cell_text, lines))


def schedules_text(rows: Sequence[Row]) -> str:
    if not rows:
        return "No schedules yet. Add one with `skewflow schedule add NAME FILE --cron @daily`."
    result = ("run", *_figures(rows), "keep")
    header = ("name", "cron", "timezone", "next", "last tick", *result, "source")
    cells = [
        (
            *(row[name] for name in ("name", "cron", "timezone")),
            "paused" if row["paused"] else _time(row["next_at"], row["timezone"]),
            *(row[name] for name in ("last_tick", *result)),
            _source(row),
        )
        for row in rows
    ]
    errors = [cell_text(f"{row['name']}: {row['error']}") for row in rows if row["error"]]
    return "\n".join([*table_lines(header, cells), *([""] if errors else []), *errors])


def ticks_text(rows: Sequence[Row]) -> str:
    plain = ("state", "run", *_figures(rows), "status", "attempts", "missed")
    cells = [
        (row["number"], _time(row["due_at"]), *(row[name] for name in plain), row["error"])
        for row in rows
    ]
    return "\n".join(table_lines(("tick", "due", *plain, "reason"), cells))


def tick_line(tick: "Tick") -> str:
    """A worker's line about an attempt that has just ended."""
    if tick.state == "waiting":
        outcome = f"attempt {tick.attempts} failed, and will be retried. {tick.error}"
    elif tick.error:
        outcome = f"failed. {tick.error}"
    else:
        outcome = f"{tick.state}, run {tick.run}, {figures_text(tick)}"
    return cell_text(f"{_time(datetime.now(UTC))}  {tick.schedule}, tick {tick.number}: {outcome}")


def _figures(rows: Sequence[Row]) -> list[str]:
    """The value, between a factor and a cost where the rows have such columns."""
    return [n for n in MAIN if n == "value" or (rows and n in rows[0])]


def _source(row: Row) -> str:
    network = str(row["file"] or f"the stored network {row['network']}")
    return f"{network}, with the demands {row['demands']}" if row.get("demands") else network


def _time(moment: datetime | None, timezone: str = "UTC") -> str:
    return f"{moment.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M:%S %Z}" if moment else "never"
