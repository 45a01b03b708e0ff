"""`export` and `report`."""

from pathlib import Path

import click

import skewflow
from skewflow.cli.command import command
from skewflow.display import cell_text


@command()
@click.argument("reference", metavar="[RUN]", required=False)
@click.option("-o", "--output", required=True, metavar="FILE", help="Its ending names the format.")
@click.option(
    "--what",
    metavar="TABLE,...",
    help="paths, loads, pairs, matrix, cuts, regions, demands, limits, nodes; or network, for the "
    "run's network as CSV.",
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

    \b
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
    workspace: "skewflow.Workspace",
    reference: str | None,
    output: str,
    sweep: str | None,
    title: str | None,
) -> None:
    """Write a run's report: one page that works offline. RUN is an id, or latest (the default).

    \b
    Example:
      skewflow report latest -o backbone.html
    """
    run = workspace.report(output, reference, sweep=sweep, title=title)
    print(cell_text(f"Wrote the report of run {run.id} to {output}"))
