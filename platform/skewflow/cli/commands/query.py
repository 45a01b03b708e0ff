"""`query`."""

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.output import print_json, print_table
from skewflow.cli.parameters import parse_parameters


@command()
@click.argument("cypher")
@click.option(
    "--param",
    "assignments",
    metavar="NAME=VALUE",
    multiple=True,
    help="The value of $NAME. Plain numbers, true, false, null and JSON are taken as such, "
    "unless the query compares $NAME with a name. Anything else, such as 007, is text.",
)
def query(
    workspace: "skewflow.Workspace", cypher: str, assignments: tuple[str, ...], as_json: bool
) -> None:
    """Run a read-only Cypher query on the graph.

    \b
    Example:
      skewflow query 'MATCH (r:Run {id: $run}) RETURN r.value' --param run=1
    """
    parameters = parse_parameters(assignments, cypher)
    frame = workspace.query(cypher, parameters)
    if as_json:
        print_json(frame.to_dict("records"))
    else:
        print_table(frame)
