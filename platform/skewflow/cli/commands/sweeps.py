"""`sweep` and `sweeps`."""

from collections.abc import Iterator
from typing import Any

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.options import flags, name_option, problem_options
from skewflow.cli.output import cell_text, print_json, print_listing, table_lines
from skewflow.sweeps.options import SweepOptions

_TOP = 20
_BY_VALUE = ("value", "change", "upper_bound")
_BY_FACTOR = ("factor", "factor_change", "factor_bound")


@command()
@click.argument("network", metavar="FILE|NETWORK")
@flags(SweepOptions)
@name_option
@problem_options
@click.option("--brief", is_flag=True, hidden=True, expose_value=False)
def sweep(workspace: "skewflow.Workspace", network: str, as_json: bool, **keywords: Any) -> None:
    """Rank failures by what they cost, or capacity changes by what they gain.

    If it stops, the same command goes on from there. --time-limit is for each scenario.

    \b
    Example:
      skewflow sweep examples/backbone.csv --terminals London,Madrid,Rome --fail-each-edge
    """
    result = workspace.sweep(network, **keywords)
    _print_sweep(result, as_json, _TOP)


@command()
@click.argument("reference", metavar="[SWEEP]", required=False)
def sweeps(workspace: "skewflow.Workspace", reference: str | None, as_json: bool) -> None:
    """List the sweeps, or show all the scenarios of SWEEP, which is an id or latest.

    \b
    Example:
      skewflow sweeps latest
    """
    if reference is not None:
        _print_sweep(workspace.show_sweep(reference), as_json, None)
        return
    frame = workspace.sweeps()
    if_empty = "No sweeps yet. Make one with `skewflow sweep FILE --fail-each-edge`."
    print_listing(frame, as_json, if_empty, "finished_at")


def _print_sweep(sweep: "skewflow.Sweep", as_json: bool, most: int | None) -> None:
    if as_json:
        rows = sweep.scenarios().reset_index().assign(sweep=sweep.id, run=sweep.run.id)
        print_json(rows.to_dict("records"))
    else:
        print("\n".join(map(cell_text, _lines(sweep, most))))


def _lines(sweep: "skewflow.Sweep", most: int | None) -> Iterator[str]:
    from skewflow.sweeps.records import TITLES

    run, frame = sweep.run, sweep.scenarios().reset_index()
    frame["scenario"] = [about.get("label", name) for _, name, about, _ in sweep.ranked]
    yield f"Sweep {sweep.id} of {run.version}: {TITLES[sweep.kind]}"
    score, change, bound = _BY_VALUE if run.factor is None else _BY_FACTOR
    cost = "" if run.cost is None else f", cost {run.cost:f}"
    yield f"Base {score}: {getattr(run, score):f}{cost} ({run.status}), in run {run.id}"
    yield ""
    unproved = int((frame["status"] == "feasible").sum())
    columns = ["rank", *(["edge"] if sweep.kind == "edges" else []), "scenario", score, change]
    columns += ["cost", "cost_change"] if cost else []
    columns += ["status", *([bound] if unproved else [])]
    columns += ["cost_bound"] if cost and unproved else []
    columns += ["error"] if frame["error"].notna().any() else []
    shown = list(frame[columns][:most].itertuples(index=False, name=None))
    yield from table_lines(columns, shown)
    yield ""
    same = int((frame[change] == 0).sum())
    yield f"Scenarios: {len(frame):,}. With the base {score}: {same:,}."
    if unproved:
        yield (
            f"Not proved {'optimal' if cost else 'maximum'}, and ranked by the {score} found: "
            f"{unproved:,}. "
            "A longer --time-limit may narrow the gaps."
        )
    if failed := int((frame["status"] == "failed").sum()):
        yield f"Failed, and ranked last: {failed:,}."
    if left := sweep.scenario_count - len(frame):
        yield f"Not answered yet: {left:,}. If the sweep has stopped, give its command again."
    if len(shown) < len(frame):
        yield f"`skewflow sweeps {sweep.id}` shows them all."
