"""Schedules and ticks, for a person."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from skewflow.display import cell_text, table_lines
from skewflow.results.figures import OF_TICKS

Row = Mapping[Any, Any]


def added_text(row: Row) -> str:
    from skewflow.schedules.cron import Cron

    cron = Cron(row["cron"], row["timezone"])
    then = time_text(next(cron.times_after(datetime.now(UTC))), row["timezone"])
    lines = [
        f"Schedule {row['name']}: {_source(row)}",
        f"{cron}.",
        f"It is paused. Go on with `skewflow schedule resume {row['name']}`."
        if row["paused"]
        else f"A tick is due now, and the next at {then}. `skewflow worker` carries them out.",
    ]
    if row["keep_versions"] and not row["keep"]:
        lines.append("A version stays while it has a run, so pass --keep too, to delete old runs.")
    if isinstance(row["file"], list):
        lines.append("Each tick reads just these files. For new ones too, put a pattern in quotes.")
    return "\n".join(map(cell_text, lines))


def schedules_text(rows: Sequence[Row]) -> str:
    if not rows:
        return "No schedules yet. Add one with `skewflow schedule add NAME FILE --cron @daily`."
    result = ("run", *_figures(rows), "keep")
    header = ("name", "cron", "timezone", "next", "last tick", *result, "source")
    cells = [
        (
            *(row[name] for name in ("name", "cron", "timezone")),
            "paused" if row["paused"] else time_text(row["next_at"], row["timezone"]),
            *(row[name] for name in ("last_tick", *result)),
            _source(row),
        )
        for row in rows
    ]
    errors = [cell_text(f"{row['name']}: {_reason(row)}") for row in rows if _reason(row)]
    return "\n".join([*table_lines(header, cells), *([""] if errors else []), *errors])


def ticks_text(rows: Sequence[Row]) -> str:
    plain = ("state", "run", *_figures(rows), "status", "attempts", "missed")
    cells = [
        (row["number"], time_text(row["due_at"]), *(row[name] for name in plain), _reason(row))
        for row in rows
    ]
    return "\n".join(table_lines(("tick", "due", *plain, "reason"), cells))


def _figures(rows: Sequence[Row]) -> list[str]:
    """The value, between the other figures that the rows have columns for."""
    return [n for n in OF_TICKS if n == "value" or (rows and n in rows[0])]


def _reason(row: Row) -> str:
    return str(row["error"] or " ".join(f"Not met: {text}." for text in row["unmet"]))


def _source(row: Row) -> str:
    network = cell_text(row["file"] or f"the stored network {row['network']}")
    return f"{network}, with the demands {row['demands']}" if row.get("demands") else network


def time_text(moment: datetime | None, timezone: str = "UTC") -> str:
    return f"{moment.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M:%S %Z}" if moment else "never"
