"""NetworkX's edge lists: two nodes and a dict on each line. The dict is parsed, never run."""

import ast
import re
import warnings

from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import cell_text
from skewflow.formats.tables.table import Content, Records
from skewflow.formats.text.decoding import Text

_NODE = r"(\([^()]*\)|[^ ]+)"
_ENDS = re.compile(rf"{_NODE} +{_NODE}")


def read_network(text: Text, options: ReadOptions) -> Content:
    edges = Records(text.origin, "source", "target")
    for number, line in text.lines():
        if line.lstrip().startswith("#"):
            continue
        names, brace, rest = line.strip().partition("{")
        ends, attributes = _ends(names), _attributes(brace + rest)
        if len(ends) != 2 or attributes is None:
            raise text.error(
                number,
                "this is not two nodes and a dict. If names have spaces, write the list with "
                "delimiter='\\t'.",
            )
        edges.add(number, ends, attributes)
    return Content("a NetworkX edge list", edges.table())


def _ends(names: str) -> list[str]:
    """The names before the dict. The last character among them is the separator."""
    if not names.endswith(" "):
        return names[:-1].split(names[-1]) if names else []
    found = _ENDS.fullmatch(names.strip())
    return list(found.groups()) if found else []


def _attributes(written: str) -> dict[str, str] | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(written, mode="eval").body
        if not isinstance(tree, ast.Dict):
            return None
        return {
            _text(key): _text(value)
            for key, value in zip(tree.keys, tree.values, strict=True)
            if key
        }
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _text(value: ast.expr) -> str:
    """A value as a cell. `np.float64(2.5)` and `Decimal('2.5')` are what they wrap."""
    if isinstance(value, ast.Call) and len(value.args) == 1:
        value = value.args[0]
    return cell_text(value.value) if isinstance(value, ast.Constant) else ast.unparse(value)
