"""`schedule` and its commands."""

from typing import Any

import click

import skewflow
from skewflow.cli.command import command, root
from skewflow.cli.options import flags, name_option, problem_options
from skewflow.cli.output import print_result, records
from skewflow.cli.schedule_text import added_text, schedules_text, ticks_text
from skewflow.display import cell_text
from skewflow.schedules.options import ScheduleOptions

_name_argument = click.argument("schedule_name", metavar="NAME")


@root.group()
def schedule() -> None:
    """Solve a file or a stored network at set times. `skewflow worker` does the work.

    Example:
      skewflow schedule list
    """


@command(schedule)
@_name_argument
@click.argument("network", metavar="FILE|NETWORK")
@flags(ScheduleOptions)
@name_option
@problem_options
def add(
    workspace: "skewflow.Workspace",
    schedule_name: str,
    network: str,
    as_json: bool,
    **keywords: Any,
) -> None:
    """Add a schedule. Its first tick is due at once, and each tick reads the source again.

    Example:
      skewflow schedule add nightly backbone --cron @daily --terminals London,Madrid,Rome
    """
    workspace.schedules.add(schedule_name, network, **keywords)
    [added] = (row for row in records(workspace.schedules.list()) if row["name"] == schedule_name)
    print_result(as_json, added, added_text(added))


@command(schedule, "list")
def list_schedules(workspace: "skewflow.Workspace", as_json: bool) -> None:
    """List the schedules, each with its next time and its last good result.

    Example:
      skewflow schedule list --json
    """
    rows = records(workspace.schedules.list())
    print_result(as_json, rows, schedules_text(rows))


@command(schedule)
@_name_argument
@click.option("--last", type=int, metavar="N", help="How many. Default: 20, or with --json all.")
def ticks(
    workspace: "skewflow.Workspace", schedule_name: str, last: int | None, as_json: bool
) -> None:
    """List a schedule's ticks, with their results or why they failed.

    Example:
      skewflow schedule ticks nightly --last 5
    """
    last = 20 if last is None and not as_json else last
    rows = records(workspace.schedules.ticks(schedule_name, last))
    print_result(as_json, rows, ticks_text(rows))


def _add_switch(verb: str, done: str, help: str) -> None:
    """Add the command that calls the method `verb` of `Schedules` on one schedule."""

    @command(schedule, verb, help=f"{help}\n\nExample:\n  skewflow schedule {verb} nightly")
    @_name_argument
    def switch(workspace: "skewflow.Workspace", schedule_name: str) -> None:
        getattr(workspace.schedules, verb)(schedule_name)
        print(cell_text(done.format(schedule_name)))


_add_switch("pause", "Paused {}.", "Start no more of a schedule's ticks. A running one finishes.")
_add_switch("resume", "Resumed {}.", "Go on with a paused schedule, from its next time.")
_add_switch("remove", "Removed {}. Its runs stay.", "Forget a schedule and its ticks.")
