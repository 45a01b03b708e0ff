"""What `--param NAME=VALUE` means. Names are text, even those that look like numbers."""

import json
import re
from collections.abc import Iterable
from typing import Any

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


def parse_parameters(assignments: Iterable[str], cypher: str) -> dict[str, Any]:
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
