"""`db start`, `db stop` and `db status`."""

import click

from skewflow.cli.options import json_option
from skewflow.cli.output import print_json


@click.group()
def db() -> None:
    """Start, stop or inspect the private Neo4j. Commands that need it start it themselves."""


@db.command()
def start() -> None:
    """Start the private Neo4j, or check that the configured one answers."""
    from skewflow.workspace import Workspace

    with Workspace() as workspace:
        print(workspace.start_server())


@db.command()
def stop() -> None:
    """Stop the private Neo4j. Its data stays. A server of your own is never stopped."""
    from skewflow.server.private import PrivateServer
    from skewflow.settings import read_settings

    stopped = PrivateServer(read_settings().home).stop()
    print("The private Neo4j has stopped." if stopped else "The private Neo4j is not running.")


@db.command()
@json_option
def status(as_json: bool) -> None:
    """Say whether Neo4j is up, and how to reach it. Starts nothing."""
    from dataclasses import asdict

    from skewflow.workspace import Workspace

    with Workspace() as workspace:
        found = workspace.server_status()
    if as_json:
        print_json(asdict(found))
    else:
        print(found)


COMMANDS = [db]
