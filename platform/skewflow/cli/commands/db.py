"""`db start`, `db stop`, `db status` and `warm`: what gets a machine ready."""

from dataclasses import asdict

import click

import skewflow
from skewflow.cli.command import command, root
from skewflow.cli.output import print_result


@root.group()
def db() -> None:
    """Start, stop or inspect the private Neo4j. Commands that need it start it themselves.

    Example:
      skewflow db status
    """


@command(db)
@click.option("--browser", is_flag=True, help="Serve Neo4j Browser too, on this machine only.")
def start(workspace: "skewflow.Workspace", browser: bool) -> None:
    """Start the private Neo4j, or check that the configured one answers.

    Example:
      skewflow db start --browser
    """
    print(workspace.start_server(browser=browser))


@command(db)
def stop() -> None:
    """Stop the private Neo4j. Its data stays. A server of your own is never stopped.

    Example:
      skewflow db stop
    """
    from skewflow.server.private import PrivateServer
    from skewflow.settings import read_settings

    stopped = PrivateServer(read_settings().home).stop()
    print("The private Neo4j has stopped." if stopped else "The private Neo4j is not running.")


@command(db)
def status(workspace: "skewflow.Workspace", as_json: bool) -> None:
    """Say whether Neo4j is up, and how to reach it. Starts nothing.

    Example:
      skewflow db status --json
    """
    found = workspace.server_status()
    print_result(as_json, asdict(found), found)


@command()
@click.option("--neo4j/--no-neo4j", default=True, help="Download the private Neo4j. Default: yes.")
def warm(neo4j: bool) -> None:
    """Compile the solver and download Neo4j now, for an image or a machine that goes offline.

    Example:
      skewflow warm
    """
    for what, folder in zip(("The solver", "Neo4j"), skewflow.warm(neo4j=neo4j), strict=False):
        print(f"{what} is ready, in {folder}.")
