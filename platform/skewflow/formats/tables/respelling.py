"""Undoing what an export did to a whole column of names: a second pair of quotes, or `.0`."""

from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.formats.tables.cells import sizes_of, text_of

_WHOLE, _AS_FLOAT = r"^(-?\d+)$", r"^(-?\d+)\.0$"
_QUOTED = (r'^"\s*(\S(?:.*\S)?)\s*"$', r"^'\s*(\S(?:.*\S)?)\s*'$")


class Respelling(NamedTuple):
    """A name that matches `pattern` becomes the pattern's first group."""

    pattern: str
    note: str

    def applied(self, names: pa.Array) -> pa.Array:
        return pc.replace_substring_regex(names, self.pattern, r"\1")


def respelling_of(one: pa.Array, other: pa.Array) -> Respelling | None:
    """What to undo in two columns of names, if anything.

    Names such as `2.0` stay as they are unless they fill one column, and the other has the likes of
    `2` in their place.
    """
    for pattern in _QUOTED:
        if _all(one, pattern) and _all(other, pattern):
            return Respelling(pattern, "Every name is in quotes of its own, which are dropped.")
    for floats, wholes in (one, other), (other, one):
        if _all(floats, _AS_FLOAT) and _any(wholes, _WHOLE) and not _any(wholes, _AS_FLOAT):
            return Respelling(_AS_FLOAT, "One column of names has floats, so 2.0 is read as 2.")
    return None


def spelled_like(names: pa.Array, model: pa.Array) -> pa.Array:
    """A node table's `names`, spelled as the edges spell the names in `model`."""
    for pattern in (*_QUOTED, _AS_FLOAT):
        if _all(names, pattern) and not _any(model, pattern):
            return text_of(pc.replace_substring_regex(names, pattern, r"\1"))
    if _all(model, _AS_FLOAT) and _all(names, _WHOLE):
        return pc.replace_substring_regex(names, _WHOLE, r"\1.0")
    return names


def _all(names: pa.Array, pattern: str) -> bool:
    """Whether all the names that are not blank match. The first one usually settles it."""
    if not _any(names[:1], pattern):
        return False
    return bool(
        pc.all(pc.match_substring_regex(names.filter(sizes_of(names) > 0), pattern)).as_py()
    )


def _any(names: pa.Array, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(names, pattern)).as_py())
