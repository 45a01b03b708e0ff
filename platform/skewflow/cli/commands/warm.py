"""`warm`."""

import click

import skewflow
from skewflow.cli.command import command


@command()
@click.option("--neo4j/--no-neo4j", default=True, help="Download the private Neo4j. Default: yes.")
def warm(neo4j: bool) -> None:
    """Compile the solver and download Neo4j now, for an image or a machine that goes offline.

    \b
    Example:
      skewflow warm
    """
    for what, folder in zip(("The solver", "Neo4j"), skewflow.warm(neo4j=neo4j), strict=False):
        print(f"{what} is ready, in {folder}.")
