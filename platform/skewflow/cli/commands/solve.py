"""The commands that need no database."""

from typing import Any

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.options import Files, file_or_stored, files_argument, flags, problem_options
from skewflow.cli.output import (
    RawJson,
    print_json,
    print_result,
    requirements_status,
    solution_fields,
)
from skewflow.display import as_text
from skewflow.formats.options import ReadOptions
from skewflow.posing.options import PLANNING, SolveOptions
from skewflow.results.requirements import RequireOptions


@command()
@files_argument("FILE")
@flags(RequireOptions)
@problem_options
@click.option("--brief", is_flag=True, help="With --json: leave the paths out of the output.")
def solve(network: Files, as_json: bool, brief: bool, **keywords: Any) -> int:
    """Solve FILE in memory, and store nothing. Several files, a pattern or a folder are one table.

    Example:
      skewflow solve examples/backbone.csv --terminals London,Madrid,Rome
    """
    from skewflow.writers.json_file import path_objects

    solution = skewflow.solve(network, **keywords)
    if not as_json:
        print(as_text(solution.summary_blocks()))
    elif brief or not solution.has_paths:
        print_json(solution_fields(solution))
    else:
        print_json(solution_fields(solution) | {"paths": map(RawJson, path_objects(solution))})
    return requirements_status(solution)


@command()
@files_argument("FILE|NETWORK")
@flags(SolveOptions, "terminals", "terminals_file", "integer", *PLANNING)
@flags(ReadOptions)
def check(network: Files, as_json: bool, **keywords: Any) -> None:
    """Describe a network without solving it: size, balance, the method that applies, memory.

    Example:
      skewflow check examples/backbone.csv --terminals London,Madrid,Rome
    """
    from skewflow.analysis.describing import description_text

    description = skewflow.check(file_or_stored(network), **keywords)
    print_result(as_json, vars(description), description_text(description))
