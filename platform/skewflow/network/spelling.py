"""Names as text: their one spelling, and listing or suggesting them in a message."""

import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

_LISTED = 8


def node_name(node: object) -> str:
    """The name of a node that was given as text or as any other object."""
    return unicodedata.normalize("NFC", str(node).strip())


def listing(names: Sequence[str], count: int | None = None) -> str:
    """The first few of `count` names, for a message."""
    hidden = (len(names) if count is None else count) - len(names[:_LISTED])
    return ", ".join(names[:_LISTED]) + (f" and {hidden:,} more" if hidden else "")


def suggestion(name: str, known: Sequence[str]) -> str | None:
    """A question that offers the `known` name most like a mistaken one, if any is near."""
    alike = [other for other in known if other.casefold() == name.casefold()]
    alike = alike or get_close_matches(name, known, 1)
    return f"Did you mean {alike[0]!r}?" if alike else None
