"""The options for reading a network."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from skewflow.errors import InputError, flag
from skewflow.formats.limits import MOST_DECIMALS
from skewflow.formats.registry import FORMATS
from skewflow.options.declaring import Options, option
from skewflow.options.values import COLUMN, SWITCH, TABLE, Values, one_of, provided, whole_number

if TYPE_CHECKING:
    import pandas as pd

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _separator(given: str) -> Any:
    text = _SEPARATORS.get(given, given)
    return provided(text, ord(text) < 128 and text not in '"\r\n\0')


_KIND = one_of("undirected", "directed", "bidirected", "skew-symmetric")
_CAPACITY = Values("a column's name or a number", "COLUMN|NUMBER", str)
_ENCODING = Values(
    "a known encoding, such as utf-8, cp1252 or shift_jis",
    "NAME",
    lambda name: provided(name, "a".encode(name)),
)


@dataclass(frozen=True)
class ReadOptions(Options):
    """How to read a network.

    Numbers and paths are held as text, and None means that the reader is to find out.
    """

    kind: str | None = option(_KIND, "Which way edges go. Default: the file's, else undirected.")
    source: str | None = option(COLUMN, "The column of each edge's first node.", suits="columns")
    target: str | None = option(COLUMN, "The column of each edge's second node.", suits="columns")
    capacity: str | None = option(
        _CAPACITY, "The column or attribute of capacities, or one capacity for every edge."
    )
    default_capacity: str | None = option(
        Values("a number", "NUMBER", str), "The capacity where it is blank."
    )
    decimals: int | None = option(
        whole_number(0, MOST_DECIMALS), "Round capacities down to so many decimal places."
    )
    nodes: "str | pd.DataFrame | None" = option(
        TABLE, "A table of nodes, with labels, coordinates or terminals."
    )
    format: str | None = option(
        one_of(*FORMATS), "The file's format. Default: by its suffix or content.", suits="file"
    )
    encoding: str | None = option(_ENCODING, "The text's encoding, such as cp1250.", suits="text")
    separator: str | None = option(
        Values("one ASCII character, tab or space", "CHAR", _separator),
        "What separates cells, such as ; or tab.",
        suits="lines",
    )
    decimal_mark: str | None = option(
        one_of(".", ","), "Whether one and a half is 1.5 or 1,5.", suits="columns"
    )
    header: bool | None = option(SWITCH, "Whether a row names the columns.", suits="cells")
    comments: bool | None = option(
        SWITCH, "Whether a line that starts with #, % or // is a comment.", suits="lines"
    )
    sheet: str | None = option(
        Values("a sheet's name", "NAME", str), "The worksheet that holds the edges.", suits="sheets"
    )

    def to_json(self) -> dict[str, Any]:
        """Plain data. A node table that is a frame is described, not copied."""
        if self.nodes is None or isinstance(self.nodes, str):
            return dict(vars(self))
        return vars(self) | {"nodes": f"a frame of {len(self.nodes):,} rows"}

    def refuse_unsuited(self, traits: Collection[str], what: str) -> None:
        """Raise `InputError` if an option is set that means nothing to a source of these traits."""
        declared = self.declared().items()
        self.refuse_all_but([name for name, o in declared if o.suits in (None, *traits)], what)

    def refuse_all_but(self, allowed: Collection[str], what: str) -> None:
        for name, value in vars(self).items():
            if name not in allowed and value is not None:
                raise InputError(f"{flag(name)} does not apply to {what}. Leave it out.")
