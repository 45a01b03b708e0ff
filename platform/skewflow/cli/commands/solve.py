"""The commands that need no database."""

from typing import Any

import click

from skewflow.cli.options import json_option, solving_options, terminal_options
from skewflow.cli.output import print_json, solution_fields
from skewflow.cli.reading import reading_options


@click.command()
@click.argument("file")
@solving_options
@reading_options
@json_option
@click.option("--brief", is_flag=True, help="With --json: leave the paths out of the output.")
def solve(file: str, as_json: bool, brief: bool, **keywords: Any) -> None:
    """Solve FILE in memory, and store nothing."""
    from skewflow.cli.path_json import path_objects
    from skewflow.cli.summary import summary
    from skewflow.solving import solve as solving

    solution = solving.solve(file, **keywords)
    if not as_json:
        print(summary(solution))
    elif brief or solution.multiflow.paths is None:
        print_json(solution_fields(solution))
    else:
        print_json(solution_fields(solution) | {"paths": path_objects(solution)})


@click.command()
@click.argument("file")
@terminal_options
@reading_options
@json_option
def check(file: str, as_json: bool, **keywords: Any) -> None:
    """Describe FILE without solving it: size, balance, the method that applies, memory."""
    from skewflow.analysis import describing
    from skewflow.cli.description import description_text

    description = describing.check(file, **keywords)
    if as_json:
        print_json(vars(description))
    else:
        print(description_text(description))


COMMANDS = [solve, check]
