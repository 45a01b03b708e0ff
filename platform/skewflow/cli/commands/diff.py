"""`diff`."""

from typing import Any

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.output import print_json, run_fields
from skewflow.display import as_text
from skewflow.results.figures import MAIN, change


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
    records = [workspace.show(reference) for reference in (before, after)]
    old, new = map(workspace.solution, records)
    if as_json:
        print_json(_difference_fields(old, new))
    else:
        print(as_text(skewflow.diff(old, new).summary_blocks()))


def _difference_fields(*sides: "skewflow.StoredSolution") -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, side in zip(("before", "after"), sides, strict=True):
        result = {"status": side.status, "value": side.value, **side.run.planning_figures()}
        fields[name] = run_fields(side.run) | result
    is_planning = any(side.problem.options.is_planning for side in sides)
    for name in MAIN if is_planning else ["value"]:
        fields[f"{name}_change"] = change(*(getattr(side, name) for side in sides))
    difference = skewflow.diff(*sides)
    for name in ("edges", "terminals", "cuts", *("demands", "nodes", "costs") * is_planning):
        fields[name] = getattr(difference, name)().to_dict("records")
    return fields
