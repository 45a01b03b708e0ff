"""`schedule` and its commands."""

from typing import Any

import click

import skewflow
from skewflow.cli.command import command, root
from skewflow.cli.options import Files, files_argument, flags, name_option, problem_options
from skewflow.cli.output import UNMET, print_result, records
from skewflow.cli.schedule_text import added_text, schedules_text, ticks_text
from skewflow.display import cell_text
from skewflow.schedules.options import Policy, ScheduleOptions

_name_argument = click.argument("schedule_name", metavar="NAME")


@root.group()
def schedule() -> None:
    """Solve a file or a stored network at set times. `skewflow worker` does the work.

    Example:
      skewflow schedule list
    """


@command(schedule)
@_name_argument
@files_argument("FILE|NETWORK")
@flags(ScheduleOptions)
@flags(Policy)
@name_option
@problem_options
def add(
    workspace: "skewflow.Workspace",
    schedule_name: str,
    network: Files,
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
    """List a schedule's ticks, with their results or why they were held or failed.

    Example:
      skewflow schedule ticks nightly --last 5
    """
    last = 20 if last is None and not as_json else last
    rows = records(workspace.schedules.ticks(schedule_name, last))
    print_result(as_json, rows, ticks_text(rows))


@command(schedule)
@click.argument("schedule_name", metavar="[NAME]", required=False)
@click.option(
    "--grace",
    default=60.0,
    metavar="SECONDS",
    help="How long a tick that is due may wait for a worker. Default: 60.",
)
def check(
    workspace: "skewflow.Workspace", schedule_name: str | None, grace: float, as_json: bool
) -> int:
    """Exit with 3 and say why, unless all is well with one schedule or with all. For monitors.

    Example:
      skewflow schedule check nightly
    """
    rows = records(workspace.schedules.check(schedule_name, grace=grace))
    reasons = "\n".join(cell_text(row["reason"]) for row in rows)
    print_result(as_json, rows, reasons or "All is well.")
    return UNMET if rows else 0


def _add_switch(verb: str, done: str, help: str) -> None:
    """Add the command that calls the method `verb` of `Schedules` on one schedule."""

    @command(schedule, verb, help=f"{help}\n\nExample:\n  skewflow schedule {verb} nightly")
    @_name_argument
    def switch(workspace: "skewflow.Workspace", schedule_name: str) -> None:
        getattr(workspace.schedules, verb)(schedule_name)
        print(cell_text(done.format(schedule_name)))


_add_switch(
    "accept",
    "A tick of {} is due, to let its files through.",
    "Let through what the last tick held, or would not read in another way.",
)
_add_switch("pause", "Paused {}.", "Start no more of a schedule's ticks. A running one finishes.")
_add_switch("resume", "Resumed {}.", "Go on with a paused schedule, from its next time.")
_add_switch("remove", "Removed {}. Its runs stay.", "Forget a schedule and its ticks.")
