"""`schedule` and its commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from skewflow.cli.options import json_option, solving_options
from skewflow.cli.output import cell_text, print_json
from skewflow.cli.reading import reading_options
from skewflow.cli.schedule_text import added_text, records, schedules_text, ticks_text

if TYPE_CHECKING:
    from skewflow.schedules.schedules import Schedules

_name_argument = click.argument("schedule_name", metavar="NAME")


@contextmanager
def opened_schedules() -> Iterator["Schedules"]:
    from skewflow.workspace import Workspace

    with Workspace() as workspace:
        yield workspace.schedules


@click.group()
def schedule() -> None:
    """Solve a file or a stored network at set times. `skewflow worker` does the work."""


@schedule.command()
@_name_argument
@click.argument("network", metavar="FILE|NETWORK")
@click.option(
    "--cron",
    required=True,
    metavar="EXPRESSION",
    help="When, such as '30 6 * * mon-fri' or @daily.",
)
@click.option(
    "--timezone",
    "--tz",
    default="UTC",
    metavar="ZONE",
    help="The zone of those times, such as Europe/Paris. Default: UTC.",
)
@click.option("--keep", type=int, metavar="N", help="Delete all but its last N runs.")
@click.option(
    "--settle",
    default=2.0,
    metavar="SECONDS",
    help="How long a file must be unchanged to count as whole. Default: 2.",
)
@click.option("--replace", is_flag=True, help="Change the schedule NAME, and keep its ticks.")
@click.option("--name", help="The name to store FILE under. Default: the file's.")
@solving_options
@reading_options
@json_option
def add(schedule_name: str, network: str, as_json: bool, **keywords: Any) -> None:
    """Add a schedule. Its first tick is due at once, and each tick reads the source again."""
    with opened_schedules() as schedules:
        schedules.add(schedule_name, network, **keywords)
        [added] = (row for row in records(schedules.list()) if row["name"] == schedule_name)
    if as_json:
        print_json(added)
    else:
        print(added_text(added))


@schedule.command("list")
@json_option
def list_schedules(as_json: bool) -> None:
    """List the schedules, each with its next time and its last good result."""
    with opened_schedules() as schedules:
        rows = records(schedules.list())
    if as_json:
        print_json(rows)
    else:
        print(schedules_text(rows))


@schedule.command()
@_name_argument
@click.option("--last", type=int, metavar="N", help="How many. Default: 20, or with --json all.")
@json_option
def ticks(schedule_name: str, last: int | None, as_json: bool) -> None:
    """List a schedule's ticks, with their results or why they failed."""
    with opened_schedules() as schedules:
        rows = records(schedules.ticks(schedule_name, 20 if last is None and not as_json else last))
    if as_json:
        print_json(rows)
    else:
        print(ticks_text(rows))


@schedule.command()
@_name_argument
def pause(schedule_name: str) -> None:
    """Start no more of a schedule's ticks. One that is running finishes."""
    with opened_schedules() as schedules:
        schedules.pause(schedule_name)
    print(cell_text(f"Paused {schedule_name}."))


@schedule.command()
@_name_argument
def resume(schedule_name: str) -> None:
    """Go on with a paused schedule, from its next time."""
    with opened_schedules() as schedules:
        schedules.resume(schedule_name)
    print(cell_text(f"Resumed {schedule_name}."))


@schedule.command()
@_name_argument
def remove(schedule_name: str) -> None:
    """Forget a schedule and its ticks. Its runs stay."""
    with opened_schedules() as schedules:
        schedules.remove(schedule_name)
    print(cell_text(f"Removed {schedule_name}. Its runs stay."))


COMMANDS = [schedule]
