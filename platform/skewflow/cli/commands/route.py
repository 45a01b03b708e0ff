"""`route`."""

from typing import Any

import click

import skewflow
from skewflow.cli.command import command, repeated_flags
from skewflow.cli.options import Files, file_or_stored, files_argument, flags, outputs_option
from skewflow.cli.output import check_outputs, print_json, rounded_seconds, write_outputs
from skewflow.display import as_text
from skewflow.formats.options import ReadOptions
from skewflow.posing.options import NOT_FOR_ROUTES, SolveOptions
from skewflow.routing.options import RouteOptions


@command()
@files_argument("FILE|NETWORK")
@flags(RouteOptions)
@outputs_option("the report, as .html, or the tables, as .csv, .parquet, .xlsx or .json")
@click.option(
    "--what", metavar="TABLE", help="edges or scenarios, for -o. Default: edges, or both."
)
@flags(SolveOptions, *SolveOptions.declared(without=(*NOT_FOR_ROUTES, "time_limit")))
@flags(ReadOptions)
@click.option("--brief", is_flag=True, hidden=True, expose_value=False)
def route(
    network: Files, outputs: tuple[str, ...], what: str | None, as_json: bool, **keywords: Any
) -> None:
    """Show how full each edge gets when the demands take their shortest paths, as with OSPF.

    Example:
      skewflow route examples/backbone.csv --demands examples/demands.csv --metric km --fail edges
    """
    from skewflow.results.columns import rows_of
    from skewflow.writers.exporting import ROUTING_TABLES

    if what and not outputs:
        raise click.UsageError("--what goes with -o.")
    check_outputs(outputs, what, ROUTING_TABLES)
    routing = skewflow.route(file_or_stored(network), **keywords)
    if as_json:
        notes = [*routing.network.notes, *repeated_flags()]
        fields = routing.headline() | {"notes": notes, "seconds": rounded_seconds(routing.seconds)}
        print_json(fields | {n: rows_of(table(), "names") for n, table in routing.tables().items()})
    else:
        print(as_text(routing.summary_blocks()))
    write_outputs(routing, outputs, what)
