"""`delete`, `clean`, `backup` and `restore`."""

from dataclasses import asdict

import click

import skewflow
from skewflow.cli.command import command, root
from skewflow.cli.output import print_result
from skewflow.display import counted


@root.group()
def delete() -> None:
    """Delete runs or a network from both stores, for good.

    Example:
      skewflow delete run latest
    """


@command(delete, "run")
@click.argument("references", metavar="RUN...", nargs=-1, required=True)
def delete_run(workspace: "skewflow.Workspace", references: tuple[str, ...], as_json: bool) -> None:
    """Delete runs, with their sweeps. RUN is an id, or latest. Their networks stay.

    Example:
      skewflow delete run 3 4
    """
    done = workspace.delete_runs(*references)
    print_result(as_json, asdict(done), f"Deleted {_counted(done)}.")


@command(delete, "network")
@click.argument("network", metavar="NAME[@NUMBER]")
@click.option("--with-runs", is_flag=True, help="Delete its runs too, where it has any.")
def delete_network(
    workspace: "skewflow.Workspace", network: str, with_runs: bool, as_json: bool
) -> None:
    """Delete every version of the network NAME, or the one version NAME@NUMBER.

    Example:
      skewflow delete network backbone --with-runs
    """
    done = workspace.delete_network(network, with_runs=with_runs)
    print_result(as_json, asdict(done), f"Deleted {_counted(done)}.")


@command()
@click.option("--failed-runs", is_flag=True, help="Delete the records of failed runs too.")
@click.option(
    "--unused-versions",
    is_flag=True,
    help="Delete the versions that are not current, and that no run or schedule uses.",
)
def clean(workspace: "skewflow.Workspace", as_json: bool, **keywords: bool) -> None:
    """Erase what failed or killed commands left in the graph. It is safe at any time.

    Example:
      skewflow clean --failed-runs
    """
    done = workspace.clean(**keywords)
    print_result(as_json, asdict(done), f"Deleted {_counted(done)}.")


@command()
@click.argument("file")
def backup(workspace: "skewflow.Workspace", file: str, as_json: bool) -> None:
    """Write the catalogue and its part of the graph to FILE. Other commands may go on.

    Example:
      skewflow backup skewflow.zip
    """
    done = workspace.backup(file)
    print_result(as_json, asdict(done), f"Backed up {_counted(done)} to {file}.")


@command()
@click.argument("file")
@click.option("--replace", is_flag=True, help="First delete all that the catalogue holds.")
def restore(workspace: "skewflow.Workspace", file: str, replace: bool, as_json: bool) -> None:
    """Fill an empty catalogue, and its graph, from the backup FILE.

    Example:
      skewflow restore skewflow.zip --replace
    """
    done = workspace.restore(file, replace=replace)
    lines = [f"Restored {_counted(done)}, as of {done.created:%Y-%m-%d %H:%M:%S} UTC."]
    if done.new_run_ids:
        lines.append("Another catalogue uses some of their ids in this graph, so:")
        lines += [f"  run {old} is now run {new}" for old, new in done.new_run_ids.items()]
    print_result(as_json, asdict(done), "\n".join(lines))


def _counted(done: "skewflow.Deleted | skewflow.Backup") -> str:
    counts = {noun: getattr(done, f"{noun}s", 0) for noun in ("leftover", "version", "run")}
    words = [counted(count, noun) for noun, count in counts.items() if count]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "nothing"
