"""Names as text: their one spelling, and listing or suggesting them in a message."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

SEARCHED = 50_000  # nodes, for a name to suggest


def node_name(node: object) -> str:
    """The name of a node that was given as text or as any other object."""
    return unicodedata.normalize("NFC", str(node).strip())


def other_spellings(name: str) -> tuple[str, str, str]:
    """How an export may spell a name, or how it was spelled before an export did.

    >>> other_spellings("2"), other_spellings("2.0")[0], other_spellings('"a"')[0]
    (('2', '2.0', '2.000000000000000000e+00'), '2', 'a')
    """
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,14})", name):
        return name, f"{name}.0", f"{int(name):.18e}"
    found = re.fullmatch(r"""(-?\d+)\.0|"(.+)"|'(.+)'""", name)
    return "".join(found.groups("")) if found else name, name, name


def listing(names: Sequence[str], count: int | None = None, most: int = 8) -> str:
    """The first few of `count` names, for a message."""
    hidden = (len(names) if count is None else count) - len(names[:most])
    return ", ".join(names[:most]) + (f" and {hidden:,} more" if hidden else "")


def suggestion(name: str, known: Sequence[str]) -> str | None:
    """A question that offers the `known` name most like a mistaken one, if any is near."""
    alike = [other for other in known if other.casefold() == name.casefold()]
    alike = alike or get_close_matches(name, known, 1)
    return f"Did you mean {alike[0]!r}?" if alike else None
