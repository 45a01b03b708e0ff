"""`delete`, `clean`, `backup` and `restore`."""

from dataclasses import asdict

import click

import skewflow
from skewflow.cli.options import json_option
from skewflow.cli.output import print_result


@click.group()
def delete() -> None:
    """Delete runs or a network from both stores, for good.

    \b
    Example:
      skewflow delete run latest
    """


@delete.command("run")
@click.argument("references", metavar="RUN...", nargs=-1, required=True)
@json_option
def delete_run(references: tuple[str, ...], as_json: bool) -> None:
    """Delete runs, with their sweeps. RUN is an id, or latest. Their networks stay.

    \b
    Example:
      skewflow delete run 3 4
    """
    with skewflow.Workspace() as workspace:
        done = workspace.delete_runs(*references)
    print_result(as_json, asdict(done), f"Deleted {_counted(run=done.runs)}.")


@delete.command("network")
@click.argument("network", metavar="NAME[@NUMBER]")
@click.option("--with-runs", is_flag=True, help="Delete its runs too, where it has any.")
@json_option
def delete_network(network: str, with_runs: bool, as_json: bool) -> None:
    """Delete every version of the network NAME, or the one version NAME@NUMBER.

    \b
    Example:
      skewflow delete network backbone --with-runs
    """
    with skewflow.Workspace() as workspace:
        done = workspace.delete_network(network, with_runs=with_runs)
    print_result(
        as_json, asdict(done), f"Deleted {_counted(version=done.versions, run=done.runs)}."
    )


@click.command()
@click.option("--failed-runs", is_flag=True, help="Delete the records of failed runs too.")
@click.option(
    "--unused-versions",
    is_flag=True,
    help="Delete the versions that are not current, and that no run or schedule uses.",
)
@json_option
def clean(as_json: bool, **keywords: bool) -> None:
    """Erase what failed or killed commands left in the graph. It is safe at any time.

    \b
    Example:
      skewflow clean --failed-runs
    """
    with skewflow.Workspace() as workspace:
        done = workspace.clean(**keywords)
    counts = _counted(leftover=done.leftovers, version=done.versions, run=done.runs)
    print_result(as_json, asdict(done), f"Deleted {counts}.")


@click.command()
@click.argument("file")
@json_option
def backup(file: str, as_json: bool) -> None:
    """Write the catalogue and its part of the graph to FILE. Other commands may go on.

    \b
    Example:
      skewflow backup skewflow.zip
    """
    with skewflow.Workspace() as workspace:
        done = workspace.backup(file)
    print_result(
        as_json,
        asdict(done),
        f"Backed up {_counted(version=done.versions, run=done.runs)} to {file}.",
    )


@click.command()
@click.argument("file")
@click.option("--replace", is_flag=True, help="First delete all that the catalogue holds.")
@json_option
def restore(file: str, replace: bool, as_json: bool) -> None:
    """Fill an empty catalogue, and its graph, from the backup FILE.

    \b
    Example:
      skewflow restore skewflow.zip --replace
    """
    with skewflow.Workspace() as workspace:
        done = workspace.restore(file, replace=replace)
    counts = _counted(version=done.versions, run=done.runs)
    lines = [f"Restored {counts}, as of {done.created:%Y-%m-%d %H:%M:%S} UTC."]
    if done.new_run_ids:
        lines.append("Another catalogue uses some of their ids in this graph, so:")
        lines += [f"  run {old} is now run {new}" for old, new in done.new_run_ids.items()]
    print_result(as_json, asdict(done), "\n".join(lines))


def _counted(**counts: int) -> str:
    words = [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "nothing"


COMMANDS = [delete, clean, backup, restore]
