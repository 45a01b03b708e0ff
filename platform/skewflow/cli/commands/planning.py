"""`transfer` and `plan`."""

from pathlib import Path
from typing import Any

import click

import skewflow
from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.cli.command import command
from skewflow.cli.options import Files, file_or_stored, files_argument, flags, outputs_option
from skewflow.cli.output import (
    RawJson,
    check_outputs,
    note_all,
    print_json,
    records,
    solution_fields,
    write_outputs,
)
from skewflow.display import as_text
from skewflow.formats.options import ReadOptions
from skewflow.posing.options import NOT_FOR_PLANS, NOT_FOR_TRANSFERS, SolveOptions


@command()
@files_argument("FILE|NETWORK")
@click.option("-o", "--output", metavar="FILE", help="Also write a .csv, .parquet, .xlsx or .json.")
@click.option("--what", metavar="TABLE", help="matrix, or pairs for a row a pair. Default: matrix.")
@flags(SolveOptions, *SolveOptions.declared(without=NOT_FOR_TRANSFERS))
@flags(ReadOptions)
@click.option("--brief", is_flag=True, hidden=True, expose_value=False)
def transfer(
    network: Files, output: str | None, what: str | None, as_json: bool, **keywords: Any
) -> None:
    """Show what each pair of terminals could exchange if it were alone.

    Example:
      skewflow transfer examples/backbone.csv --terminals London,Madrid,Rome -o limits.csv
    """
    from skewflow.writers.exporting import TRANSFER_TABLES, check_export

    if output:
        check_export(Path(output).expanduser(), what, TRANSFER_TABLES)
    elif what:
        raise click.UsageError("--what goes with -o.")
    found = skewflow.transfer(file_or_stored(network), **keywords)
    if as_json:
        note_all(found.notes)
        print_json(records(found.frame()))
    else:
        print(as_text(found.summary_blocks()))
    if output:
        note_all([*skewflow.export(found, output, what), f"Wrote {output}"])


@command()
@files_argument("FILE|NETWORK")
@flags(PlanOptions)
@outputs_option(
    "the report, as .html, or the upgrades, as .csv for `sweep --changes` or in another format of "
    "`export`"
)
@flags(SolveOptions, *SolveOptions.declared(without=NOT_FOR_PLANS))
@flags(ReadOptions)
@click.option("--brief", is_flag=True, help="With --json: leave the paths out of the output.")
def plan(
    network: Files, outputs: tuple[str, ...], as_json: bool, brief: bool, **keywords: Any
) -> None:
    """Find the upgrades that carry the most for a budget, or the cheapest that fit all demands.

    Example:
      skewflow plan examples/backbone.csv --demands examples/demands.csv --price km -o plan.html
    """
    from skewflow.writers.json_file import path_objects

    check_outputs(outputs)
    made = skewflow.plan(file_or_stored(network), **keywords)
    if as_json:
        upgrades = records(made.upgrades().drop(columns="scenario"))
        paths = {} if brief else {"paths": map(RawJson, path_objects(made.solution))}
        tables = {"upgrades": upgrades}
        if made.details.layered:
            tables |= {"edges": records(made.edges()), "cut_off": records(made.cut_off())}
        print_json(solution_fields(made) | tables | paths)
    else:
        print(as_text(made.summary_blocks()))
    write_outputs(made, outputs)
