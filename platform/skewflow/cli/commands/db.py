"""`db start`, `db stop` and `db status`."""

from dataclasses import asdict

import skewflow
from skewflow.cli.command import command, root
from skewflow.cli.output import print_result


@root.group()
def db() -> None:
    """Start, stop or inspect the private Neo4j. Commands that need it start it themselves.

    \b
    Example:
      skewflow db status
    """


@command(db)
def start(
    workspace: "skewflow.Workspace",
) -> None:
    """Start the private Neo4j, or check that the configured one answers.

    \b
    Example:
      skewflow db start
    """
    print(workspace.start_server())


@command(db)
def stop() -> None:
    """Stop the private Neo4j. Its data stays. A server of your own is never stopped.

    \b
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

    \b
    Example:
      skewflow db status --json
    """
    found = workspace.server_status()
    print_result(as_json, asdict(found), found)
