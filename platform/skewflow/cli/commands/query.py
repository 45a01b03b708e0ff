"""`query`, and what its `--param NAME=VALUE` means."""

import json
import re
from collections.abc import Iterable
from typing import Any

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.output import print_json, print_table
from skewflow.errors import InputError

_LITERAL = re.compile(r"true|false|null|0|-?[1-9][0-9]{0,18}|-?(0|[1-9][0-9]*)\.[0-9]+")
_TEXT = r"(?:name|node|source|target|network|label)"
_TEXTS = r"(?:nodes|cut_nodes|cut_sources|cut_targets)"
_USED_AS_TEXT = (
    rf"\b{_TEXT}\s*(?::|=|<>|IN\b)\s*(?:\[[^]]*)?@",
    rf"@\s*(?:=|<>)\s*\w+\.{_TEXT}\b",
    rf"@\s+IN\s+(?:\w+\.{_TEXTS}|\[\s*\w+\.{_TEXT})\b",
    rf"\.{_TEXTS}\[[^]]*]\s*(?:=|<>)\s*@",
    r"\[\w*:EDGE\s*\{[^}]*\bid\s*:\s*@",
    r"(?:\btoString\(|\b(?:STARTS|ENDS)\s+WITH|\bCONTAINS|=~)\s*@",
)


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

    Example:
      skewflow query 'MATCH (r:Run {id: $run}) RETURN r.value' --param run=1
    """
    parameters = parse_parameters(assignments, cypher)
    frame = workspace.query(cypher, parameters)
    if as_json:
        print_json(frame.to_dict("records"))
    else:
        print_table(frame)


def parse_parameters(assignments: Iterable[str], cypher: str) -> dict[str, Any]:
    """The values by parameter. Names of nodes are text, even those that look like numbers."""
    parameters = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        name = name.strip().removeprefix("$")
        if not (name and equals):
            raise InputError(f"--param {assignment} has no NAME=VALUE. Write it as --param run=1.")
        if name in parameters:
            raise InputError(f"--param {name} is given twice. Give it once.")
        parameters[name] = _value(text, _is_text(name, cypher))
    return parameters


def _is_text(name: str, cypher: str) -> bool:
    parameter = rf"\${re.escape(name)}\b"
    uses = (use.replace("@", parameter) for use in _USED_AS_TEXT)
    return any(re.search(use, cypher, re.IGNORECASE) for use in uses)


def _value(text: str, is_text: bool) -> Any:
    if text.startswith(('"', "[", "{")) or (_LITERAL.fullmatch(text) and not is_text):
        try:
            return json.loads(text, parse_int=str, parse_float=str) if is_text else json.loads(text)
        except ValueError:
            pass
    return text
