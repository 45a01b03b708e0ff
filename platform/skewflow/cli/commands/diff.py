"""`diff`."""

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.output import print_json
from skewflow.display import as_text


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
    from skewflow.analysis.difference_summary import summary
    from skewflow.cli.difference import difference_fields

    records = [workspace.show(reference) for reference in (before, after)]
    old, new = map(workspace.solution, records)
    if as_json:
        print_json(difference_fields(old, new))
    else:
        print(as_text(summary(skewflow.diff(old, new))))
