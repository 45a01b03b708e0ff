"""The options for reading a network."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from skewflow.errors import InputError, flag
from skewflow.formats.limits import MOST_DECIMALS
from skewflow.formats.registry import FORMATS
from skewflow.options.declaring import Options, option
from skewflow.options.values import (
    COLUMN,
    COLUMN_OR_NUMBER,
    SWITCH,
    TABLE,
    Values,
    one_of,
    provided,
    whole_number,
)

if TYPE_CHECKING:
    import pandas as pd

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _separator(given: str) -> Any:
    text = _SEPARATORS.get(given, given)
    return provided(text, ord(text) < 128 and text not in '"\r\n\0')


def _conditions(given: Any) -> tuple[str, ...] | None:
    if isinstance(given, Mapping):
        given = [
            f"{column}={'' if value is None else value}"
            for column, wanted in given.items()
            for value in (wanted if isinstance(wanted, list | tuple) else [wanted])
        ]
    conditions = (given,) if isinstance(given, str) else tuple(given)
    for condition in conditions:
        if str.find(condition, "=") < 1:
            raise InputError(f"{flag('where', condition)} is no condition. Write COLUMN=VALUE.")
    return conditions or None


_KIND = one_of("undirected", "directed", "bidirected", "skew-symmetric")
_CONDITIONS = Values("COLUMN=VALUE, a list of such, or a dict", "COLUMN=VALUE", _conditions)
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
        COLUMN_OR_NUMBER,
        "The column or attribute of capacities, one capacity for every edge, or a product of "
        "them, such as 'fibres * channels * 100'.",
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
        one_of(*FORMATS, "matrix"),
        "The file's format, or matrix for a square table. Default: by its suffix or content.",
        suits="file",
    )
    encoding: str | None = option(_ENCODING, "The text's encoding, such as cp1250.", suits="text")
    skip_lines: int | None = option(
        whole_number(0, 10**9), "Leave out so many of a text file's first lines.", suits="text"
    )
    separator: str | None = option(
        Values("one ASCII character, tab or space", "CHAR", _separator),
        "What separates cells, such as ; or tab.",
        suits="lines",
    )
    decimal_mark: str | None = option(
        one_of(".", ","), "Whether one and a half is 1.5 or 1,5.", suits="numbers"
    )
    header: bool | None = option(SWITCH, "Whether a row names the columns.", suits="cells")
    comments: bool | None = option(
        SWITCH, "Whether a line that starts with #, % or // is a comment.", suits="lines"
    )
    sheet: str | None = option(
        Values("a sheet's name", "NAME", str), "The worksheet that holds the edges.", suits="sheets"
    )
    where: tuple[str, ...] | None = option(
        _CONDITIONS,
        "Only these rows carry anything. Repeat it for more values, or for more columns.",
        repeats=True,
    )
    direction: str | None = option(
        COLUMN, "The column that says which edges are one-way: yes, no, or -1 for reversed."
    )
    duplex: bool | None = option(
        SWITCH, "Make each two-way edge two opposite arcs, each with the whole capacity."
    )
    names: str | None = option(
        Values("an attribute's name", "ATTRIBUTE", str),
        "Name the nodes by this attribute, not by id.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "duplex", self.duplex or None)
        if self.direction is not None and self.kind is not None:
            raise InputError(
                f"Give {flag('direction')} or {flag('kind')}, not both. To make two arcs of each "
                f"two-way edge, pass {flag('duplex', True)}."
            )

    def to_json(self) -> dict[str, Any]:
        """Plain data. A node table that is a frame is described, not copied."""
        if self.nodes is None or isinstance(self.nodes, str):
            return dict(vars(self))
        return vars(self) | {"nodes": f"a frame of {len(self.nodes):,} rows"}

    def unsuited(self, traits: Collection[str]) -> list[str]:
        """The options that are set, and mean nothing to a source of these traits."""
        declared = self.declared().items()
        return [
            n for n, o in declared if o.suits not in (None, *traits) and vars(self)[n] is not None
        ]

    def refuse_unsuited(self, traits: Collection[str], what: str) -> None:
        self.refuse_all_but(vars(self).keys() - self.unsuited(traits), what)

    def refuse_all_but(self, allowed: Collection[str], what: str) -> None:
        for name, value in vars(self).items():
            if name not in allowed and value is not None:
                raise InputError(f"{flag(name)} does not apply to {what}. Leave it out.")
