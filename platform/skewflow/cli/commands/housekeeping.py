"""`delete`, `clean`, `backup` and `restore`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from skewflow.cli.options import json_option
from skewflow.cli.output import print_json

if TYPE_CHECKING:
    from skewflow.workspace import Workspace


@click.group()
def delete() -> None:
    """Delete runs or a network from both stores, for good."""


@delete.command("run")
@click.argument("references", metavar="RUN...", nargs=-1, required=True)
@json_option
def delete_run(references: tuple[str, ...], as_json: bool) -> None:
    """Delete runs, with their sweeps. RUN is an id, or latest. Their networks stay."""
    with _workspace() as workspace:
        done = workspace.delete_runs(*references)
    _report(done, as_json, f"Deleted {_counted(run=done.runs)}.")


@delete.command("network")
@click.argument("network", metavar="NAME[@NUMBER]")
@click.option("--with-runs", is_flag=True, help="Delete its runs too, where it has any.")
@json_option
def delete_network(network: str, with_runs: bool, as_json: bool) -> None:
    """Delete every version of the network NAME, or the one version NAME@NUMBER."""
    with _workspace() as workspace:
        done = workspace.delete_network(network, with_runs=with_runs)
    _report(done, as_json, f"Deleted {_counted(version=done.versions, run=done.runs)}.")


@click.command()
@click.option("--failed-runs", is_flag=True, help="Delete the records of failed runs too.")
@click.option(
    "--unused-versions",
    is_flag=True,
    help="Delete the versions that are not current, and that no run or schedule uses.",
)
@json_option
def clean(as_json: bool, **keywords: bool) -> None:
    """Erase what failed or killed commands left in the graph. It is safe at any time."""
    with _workspace() as workspace:
        done = workspace.clean(**keywords)
    counts = _counted(leftover=done.leftovers, version=done.versions, run=done.runs)
    _report(done, as_json, f"Deleted {counts}.")


@click.command()
@click.argument("file")
@json_option
def backup(file: str, as_json: bool) -> None:
    """Write the catalogue and its part of the graph to FILE. Other commands may go on."""
    with _workspace() as workspace:
        done = workspace.backup(file)
    _report(done, as_json, f"Backed up {_counted(version=done.versions, run=done.runs)} to {file}.")


@click.command()
@click.argument("file")
@click.option("--replace", is_flag=True, help="First delete all that the catalogue holds.")
@json_option
def restore(file: str, replace: bool, as_json: bool) -> None:
    """Fill an empty catalogue, and its graph, from the backup FILE."""
    with _workspace() as workspace:
        done = workspace.restore(file, replace=replace)
    counts = _counted(version=done.versions, run=done.runs)
    lines = [f"Restored {counts}, as of {done.created:%Y-%m-%d %H:%M:%S} UTC."]
    if done.new_run_ids:
        lines.append("Another catalogue uses some of their ids in this graph, so:")
        lines += [f"  run {old} is now run {new}" for old, new in done.new_run_ids.items()]
    _report(done, as_json, "\n".join(lines))


def _workspace() -> "Workspace":
    from skewflow.workspace import Workspace

    return Workspace()


def _counted(**counts: int) -> str:
    words = [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "nothing"


def _report(done: Any, as_json: bool, text: str) -> None:
    if as_json:
        print_json(asdict(done))
    else:
        print(text)


COMMANDS = [delete, clean, backup, restore]
