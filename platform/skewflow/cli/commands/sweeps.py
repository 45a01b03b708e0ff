"""`sweep` and `sweeps`."""

from typing import Any

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.options import (
    Files,
    file_or_stored,
    files_argument,
    flags,
    name_option,
    problem_options,
)
from skewflow.cli.output import note_all, print_json, print_listing
from skewflow.display import as_text
from skewflow.sweeps.options import SweepOptions

_TOP = 20


@command()
@files_argument("FILE|NETWORK")
@flags(SweepOptions)
@click.option("--no-store", is_flag=True, help="Work in memory, with no database.")
@name_option
@problem_options
@click.option("--brief", is_flag=True, hidden=True, expose_value=False)
def sweep(network: Files, no_store: bool, name: str | None, as_json: bool, **keywords: Any) -> None:
    """Rank failures by what they cost, or capacity changes by what they gain.

    If a stored sweep stops, the same command goes on from there. --time-limit is for each scenario.

    Example:
      skewflow sweep examples/backbone.csv --demands examples/demands.csv --fail edges --no-store
    """
    if no_store and name is not None:
        raise click.UsageError("--name is for storing the network. Drop it or --no-store.")
    if no_store:
        result = skewflow.sweep(file_or_stored(network), **keywords)
    else:
        with skewflow.Workspace() as workspace:
            result = workspace.sweep(network, name=name, **keywords)
    _print_sweep(result, as_json, _TOP)


@command()
@click.argument("reference", metavar="[SWEEP]", required=False)
def sweeps(workspace: "skewflow.Workspace", reference: str | None, as_json: bool) -> None:
    """List the sweeps, or show all the scenarios of SWEEP, which is an id or latest.

    Example:
      skewflow sweeps latest
    """
    if reference is not None:
        _print_sweep(workspace.show_sweep(reference), as_json, None)
        return
    frame = workspace.sweeps()
    if_empty = "No sweeps yet. Make one with `skewflow sweep FILE --fail edges`."
    print_listing(frame, as_json, if_empty, "finished_at")


def _print_sweep(sweep: "skewflow.Ranking", as_json: bool, most: int | None) -> None:
    if as_json:
        rows = sweep.scenarios().reset_index()
        if isinstance(sweep, skewflow.Sweep):
            rows = rows.assign(sweep=sweep.id, run=sweep.run.id)
        note_all(filter(None, [*sweep.remarks(), sweep.verdict()]))
        print_json(rows.to_dict("records"))
    else:
        print(as_text(sweep.summary_blocks(most)))
