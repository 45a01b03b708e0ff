"""The options for solving a network."""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from skewflow.errors import InputError, flag
from skewflow.network.spelling import node_name
from skewflow.options.declaring import Options, option
from skewflow.options.values import COLUMN, FILE, SWITCH, Values, one_of, seconds

Terminals = Iterable[Any] | Mapping[Any, Iterable[Any]]
"""Terminals as a caller gives them: nodes, or each terminal's name with its nodes."""

Groups = Mapping[str, tuple[str, ...]]


def _groups(terminals: Terminals) -> Groups:
    if isinstance(terminals, str):
        raise InputError(f"terminals is the text {terminals!r}. Give a list of nodes.")
    if isinstance(terminals, Mapping):
        groups = [(node_name(name), _members(name, nodes)) for name, nodes in terminals.items()]
    else:
        groups = [(name, (name,)) for name in map(node_name, terminals)]
    for name, count in Counter(name for name, _ in groups).items():
        if count > 1:
            raise InputError(f"The terminal {name!r} is listed twice. List each terminal once.")
    return dict(groups)


def _members(terminal: object, nodes: Iterable[Any]) -> tuple[str, ...]:
    if isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise InputError(f"The terminal {terminal!r} is given {nodes!r}. Give a list of nodes.")
    if members := tuple(dict.fromkeys(map(node_name, nodes))):
        return members
    raise InputError(f"The terminal {terminal!r} has no nodes. Give it one, or leave it out.")


def _typed_names(text: str) -> list[str]:
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [name for row in rows for name in row if name.strip()]


@dataclass(frozen=True)
class SolveOptions(Options):
    """What to solve a network for."""

    terminals: Groups | None = option(
        Values("a list of nodes, or a dict of such lists by name", "A,B,C", _groups, _typed_names),
        "The terminals, by their nodes' names or labels. In a shell, put a name that has a comma "
        "in double quotes. Default: those of the format or the node table.",
    )
    terminals_file: str | None = option(
        FILE, "A list of terminals, or node,terminal rows that make each a group of nodes."
    )
    integer: bool = option(SWITCH, "Whole amounts only. Capacities are rounded down first.", False)
    time_limit: float = option(
        seconds(), "How long to search after a first answer that is not proved. 0 keeps that.", 60.0
    )
    method: str = option(
        one_of("auto", "augment"),
        "augment is the algorithm of section 2 of the paper, for small capacities.",
        "auto",
    )
    shorten: bool | None = option(
        SWITCH, "Re-route along short routes at the same value. Default: up to 100,000 edges."
    )
    length: str | None = option(COLUMN, "Shorten routes by this column, not by hops, at any size.")
    value_only: bool = option(SWITCH, "Find the value and the cuts, but no paths.", False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.terminals is not None and self.terminals_file is not None:
            raise InputError(f"Give {flag('terminals')} or {flag('terminals_file')}, not both.")
        if self.length is not None and self.shorten is False:
            raise InputError(
                f"{flag('length')} measures routes to shorten them. Drop it or "
                f"{flag('shorten', False)}."
            )

    def to_json(self) -> dict[str, Any]:
        """Plain data, less `terminals_file`. Terminals are in a list, as order numbers them."""
        groups = self.terminals and [[name, list(nodes)] for name, nodes in self.terminals.items()]
        data = vars(self) | {"terminals": groups}
        return {name: value for name, value in data.items() if name != "terminals_file"}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """The way back from `to_json`. An option that a later release added gets its default."""
        return cls(**{**data, "terminals": data["terminals"] and dict(data["terminals"])})
