"""`diff`."""

import click

import skewflow
from skewflow.cli.options import json_option
from skewflow.cli.output import print_json


@click.command()
@click.argument("before", metavar="RUN")
@click.argument("after", metavar="[RUN]", default="latest")
@json_option
def diff(before: str, after: str, as_json: bool) -> None:
    """Show what changed from one run to another: edges, terminals, value and cuts.

    A RUN is an id, or latest, which is the default for the second.

    \b
    Example:
      skewflow diff 1 latest
    """
    from skewflow.cli.difference import difference_fields, difference_text

    with skewflow.Workspace() as workspace:
        records = [workspace.show(reference) for reference in (before, after)]
        old, new = map(workspace.solution, records)
    if as_json:
        print_json(difference_fields(old, new))
    else:
        print(difference_text(old, new))


COMMANDS = [diff]
