"""`export`, `report` and `diff`."""

from pathlib import Path
from typing import Any

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.output import print_json, run_fields
from skewflow.display import as_text, cell_text
from skewflow.results.figures import MAIN, change


@command()
@click.argument("reference", metavar="[RUN]", required=False)
@click.option("-o", "--output", required=True, metavar="FILE", help="Its ending names the format.")
@click.option(
    "--what",
    metavar="TABLE,...",
    help="paths, loads, pairs, matrix, cuts, regions, demands, limits, nodes, odd_components; or "
    "network, for the run's network as CSV.",
)
@click.option("--network", metavar="NAME[@N]", help="Export a stored network in place of a run.")
def export(
    workspace: "skewflow.Workspace",
    reference: str | None,
    output: str,
    what: str | None,
    network: str | None,
) -> None:
    """Write a run's results, or a stored network, to a file. RUN is an id, or latest (the default).

    \b
    .csv .parquet       one table; by default the paths
    .xlsx .json         any tables; by default all that apply
    .graphml .geojson   the network, with its loads and cuts
    .gfa                the paths, as genome walks

    Example:
      skewflow export latest -o loads.csv --what loads
    """
    from skewflow.writers import exporting

    if reference and network:
        raise click.UsageError("Give RUN or --network, not both.")
    exporting.check_export(Path(output).expanduser(), what)
    subject = workspace.network(network) if network else workspace.solution(reference or "latest")
    for line in [f"Wrote {output}", *exporting.export(subject, output, what)]:
        print(cell_text(line))


@command()
@click.argument("reference", metavar="[RUN]", required=False)
@click.option("-o", "--output", required=True, metavar="FILE.html", help="The file to write.")
@click.option(
    "--sweep", metavar="SWEEP", help="Rank this sweep's scenarios. Default: the run's newest."
)
@click.option("--title", help="The heading. Default: the network's name.")
def report(
    workspace: "skewflow.Workspace", reference: str | None, output: str, **keywords: Any
) -> None:
    """Write a run's report: one page that works offline. RUN is an id, or latest (the default).

    Example:
      skewflow report latest -o backbone.html
    """
    run = workspace.report(output, reference, **keywords)
    print(cell_text(f"Wrote the report of run {run.id} to {output}"))


@command()
@click.argument("before", metavar="RUN")
@click.argument("after", metavar="[RUN]", default="latest")
def diff(workspace: "skewflow.Workspace", before: str, after: str, as_json: bool) -> None:
    """Show what changed from one run to another: value, edges, terminals, cuts, demands, routing.

    A RUN is an id, NETWORK@latest, or latest, which is the default for the second.

    Example:
      skewflow diff 1 latest
    """
    records = [workspace.show(reference) for reference in (before, after)]
    old, new = map(workspace.solution, records)
    if as_json:
        print_json(_difference_fields(old, new))
    else:
        print(as_text(skewflow.diff(old, new).summary_blocks()))


def _difference_fields(*sides: "skewflow.StoredSolution") -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, side in zip(("before", "after"), sides, strict=True):
        result = {"status": side.status, "value": side.value, **side.run.planning_figures()}
        fields[name] = run_fields(side.run) | result
    is_planning = any(side.problem.options.is_planning for side in sides)
    for name in MAIN if is_planning else ["value"]:
        fields[f"{name}_change"] = change(*(getattr(side, name) for side in sides))
    difference = skewflow.diff(*sides)
    fields["notes"] = difference.notes
    fields["moved"] = difference.moved
    planning = ("demands", "nodes", "costs") * is_planning
    for name in ("edges", "terminals", "cuts", *planning, "pairs", "loads"):
        fields[name] = getattr(difference, name)().to_dict("records")
    return fields
