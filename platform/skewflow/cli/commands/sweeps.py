"""`sweep` and `sweeps`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from skewflow.cli.options import json_option, solving_options
from skewflow.cli.output import cell_text, print_json, print_table, table_lines
from skewflow.cli.reading import reading_options

if TYPE_CHECKING:
    from skewflow.sweeps.records import Sweep

_TOP = 20


@click.command()
@click.argument("network", metavar="FILE|NETWORK")
@click.option("--fail-each-edge", is_flag=True, help="A scenario for each edge, without it.")
@click.option("--fail-each-node", is_flag=True, help="A scenario for each node, without its edges.")
@click.option(
    "--changes",
    metavar="TABLE",
    help="Rows of source,target,capacity with new capacities. A column scenario groups rows.",
)
@click.option("--workers", type=int, metavar="N", help="Local processes. Default: one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster instead.")
@click.option("--name", help="The name to store FILE under. Default: the file's.")
@solving_options
@reading_options
@json_option
@click.option("--brief", is_flag=True, hidden=True, expose_value=False)
def sweep(network: str, as_json: bool, **keywords: Any) -> None:
    """Rank failures by what they cost, or capacity changes by what they gain.

    If it stops, the same command goes on from there. --time-limit is for each scenario.
    """
    from skewflow.workspace import Workspace

    with Workspace() as workspace:
        result = workspace.sweep(network, **keywords)
    _print_sweep(result, as_json, _TOP)


@click.command()
@click.argument("reference", metavar="[SWEEP]", required=False)
@json_option
def sweeps(reference: str | None, as_json: bool) -> None:
    """List the sweeps, or show all the scenarios of SWEEP, which is an id or latest."""
    from skewflow.workspace import Workspace

    with Workspace() as workspace:
        if reference is not None:
            _print_sweep(workspace.show_sweep(reference), as_json, None)
            return
        frame = workspace.sweeps()
    if as_json:
        print_json(frame.astype(object).where(frame.notna(), None).to_dict("records"))
    elif frame.empty:
        print("No sweeps yet. Make one with `skewflow sweep FILE --fail-each-edge`.")
    else:
        frame["started"] = frame["started_at"].dt.strftime("%Y-%m-%d %H:%M:%S UTC")
        print_table(frame.drop(columns=["started_at", "finished_at"]))


def _print_sweep(sweep: "Sweep", as_json: bool, most: int | None) -> None:
    if as_json:
        rows = sweep.scenarios().reset_index().assign(sweep=sweep.id, run=sweep.run.id)
        print_json(rows.to_dict("records"))
    else:
        print("\n".join(map(cell_text, _lines(sweep, most))))


def _lines(sweep: "Sweep", most: int | None) -> Iterator[str]:
    from skewflow.sweeps.records import TITLES

    run, frame = sweep.run, sweep.scenarios().reset_index()
    yield f"Sweep {sweep.id} of {run.version}: {TITLES[sweep.kind]}"
    yield f"Base value: {run.value:f} ({run.status}), in run {run.id}"
    yield ""
    unproved = int((frame["status"] == "feasible").sum())
    columns = ["rank", *(["edge"] if sweep.kind == "edges" else []), "scenario", "value", "change"]
    columns += ["status", *(["upper_bound"] if unproved else [])]
    columns += ["error"] if frame["error"].notna().any() else []
    shown = list(frame[columns][:most].itertuples(index=False, name=None))
    yield from table_lines(columns, shown)
    yield ""
    same = int((frame["change"] == 0).sum())
    yield f"Scenarios: {len(frame):,}. With the base value: {same:,}."
    if unproved:
        yield (
            f"Not proved maximum, and ranked by the value found: {unproved:,}. "
            "A longer --time-limit may narrow the gaps."
        )
    if failed := int((frame["status"] == "failed").sum()):
        yield f"Failed, and ranked last: {failed:,}."
    if left := sweep.scenario_count - len(frame):
        yield f"Not answered yet: {left:,}. If the sweep has stopped, give its command again."
    if len(shown) < len(frame):
        yield f"`skewflow sweeps {sweep.id}` shows them all."


COMMANDS = [sweep, sweeps]
