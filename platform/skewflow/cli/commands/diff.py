"""`diff`."""

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.output import print_json


@command()
@click.argument("before", metavar="RUN")
@click.argument("after", metavar="[RUN]", default="latest")
def diff(workspace: "skewflow.Workspace", before: str, after: str, as_json: bool) -> None:
    """Show what changed from one run to another: value, edges, terminals, cuts and demands.

    A RUN is an id, or latest, which is the default for the second.

    \b
    Example:
      skewflow diff 1 latest
    """
    from skewflow.cli.difference import difference_fields, difference_text

    records = [workspace.show(reference) for reference in (before, after)]
    old, new = map(workspace.solution, records)
    if as_json:
        print_json(difference_fields(old, new))
    else:
        print(difference_text(old, new))
