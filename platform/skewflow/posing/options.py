"""The options for solving a network."""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from skewflow.errors import InputError, flag
from skewflow.network.spelling import node_name
from skewflow.options.declaring import Options, option
from skewflow.options.values import (
    COLUMN_OR_NUMBER,
    FILE,
    SWITCH,
    Values,
    one_of,
    path_or_frame,
    provided,
    seconds,
)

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


def _demands(given: Any) -> Any:
    """A path as text. A frame, a dict and a table that has been read stay as they are."""
    is_read = isinstance(given, Mapping) or hasattr(given, "are_zones")
    return given if is_read else path_or_frame(given)


def _demand_columns(given: Any) -> Any:
    names = tuple(_typed_names(given) if isinstance(given, str) else map(str, given))
    return provided(names, len(names) in (1, 3))


def _factor(given: Any) -> Any:
    number = Decimal(str(given).strip())
    return provided(
        f"{number:f}", number.is_finite() and number > 0 and abs(number.adjusted()) < 99
    )


PLANNING = (
    *("demands", "demand_columns", "demand_factor", "skip_blank_demands", "number_zones"),
    *("objective", "closed_terminals", "node_capacity", "cost"),
)
NOT_FOR_TRANSFERS = ("method", "shorten", "length", "value_only", "objective", "cost")
NOT_FOR_PLANS = ("method", "value_only")
NOT_FOR_ROUTES = (*NOT_FOR_TRANSFERS, "integer", "node_capacity")


@dataclass(frozen=True)
class SolveOptions(Options):
    """What to solve a network for.

    Once they are read, `demands` are a `DemandTable`. A run's record has their digest there.
    """

    terminals: Groups | None = option(
        Values("a list of nodes, or a dict of such lists by name", "A,B,C", _groups, _typed_names),
        "The terminals, by their nodes' names or labels. In a shell, put a name that has a comma "
        "in double quotes. Default: the demands' ends, or those of the format or the node table.",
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
    length: str | None = option(
        COLUMN_OR_NUMBER, "Shorten routes by this, not by hops, at any size."
    )
    value_only: bool = option(SWITCH, "Find the value and the cuts, but no paths.", False)
    demands: Any = option(
        Values("a file's path, a frame, or a dict by pair", "FILE", _demands),
        "Who must reach whom, and with how much. Paths may then pass through terminals.",
    )
    demand_columns: tuple[str, ...] | None = option(
        Values("three columns' names, or the amount's alone", "FROM,TO,AMOUNT", _demand_columns),
        "The demands' columns. One name picks the amount's, or an OMX file's matrix.",
    )
    demand_factor: str | None = option(
        Values("a number above zero", "NUMBER", _factor), "Multiply every demand by this."
    )
    skip_blank_demands: bool = option(SWITCH, "In a list of demands, a blank amount is 0.", False)
    number_zones: bool = option(
        SWITCH, "An OMX file's zones are 1 to n, in the order of its rows and columns.", False
    )
    objective: str = option(
        one_of("served", "scale"),
        "The most that fits with no pair above its demand, or the largest multiple of all "
        "demands that fits at once.",
        "served",
    )
    closed_terminals: bool = option(
        SWITCH, "With demands: no path passes through a terminal.", False
    )
    node_capacity: str | None = option(
        COLUMN_OR_NUMBER,
        "The most that may visit a node, ends included: a column of the nodes, where a blank is "
        "unlimited, or one number for all.",
    )
    cost: str | None = option(
        COLUMN_OR_NUMBER,
        "Among the best answers, take the least sum of amount times this. 1 counts the steps.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.terminals is not None and self.terminals_file is not None:
            raise InputError(f"Give {flag('terminals')} or {flag('terminals_file')}, not both.")
        if self.length is not None and self.shorten is False:
            raise InputError(
                f"{flag('length')} measures routes to shorten them. Drop it or "
                f"{flag('shorten', False)}."
            )
        self._check_planning()

    @property
    def is_planning(self) -> bool:
        """Whether there are demands, node capacities or costs."""
        return bool(self._given(PLANNING))

    def _given(self, names: Iterable[str]) -> list[str]:
        """Those of these options that are not at their defaults."""
        declared, values = self.declared(), vars(self)
        present = [name for name in names if values[name] is not None]
        return [n for n in present if n == "demands" or values[n] != declared[n].default]

    def _check_planning(self) -> None:
        if self.demands is None and (idle := self._given(PLANNING[:-2])):
            raise InputError(
                f"{flag(idle[0])} is about demands. Give {flag('demands')}, or drop it."
            )
        if self.is_planning and self.method == "augment":
            raise InputError(
                f"{flag('method', 'augment')} solves the free multiflow only, and cannot go with "
                f"{flag(self._given(PLANNING)[0])}. Drop {flag('method')}."
            )
        if self.integer and self.objective == "scale":
            raise InputError(
                f"{flag('integer')} cannot go with {flag('objective', 'scale')}, since a multiple "
                f"of the demands is seldom whole. Drop one, or try {flag('demand_factor')}."
            )
        routed = self._given(["cost", "demands"])
        if routed and (self.length is not None or self.shorten):
            given = flag("shorten", True) if self.length is None else flag("length")
            advice = (
                "" if self.cost else f", and pass {flag('cost', self.length or 1)} for short routes"
            )
            raise InputError(f"{given} cannot go with {flag(routed[0])}. Drop it{advice}.")

    def to_json(self) -> dict[str, Any]:
        """Plain data, less `terminals_file`. Terminals are in a list, as order numbers them.

        The planner's options are there only if they were given.
        """
        groups = self.terminals and [[name, list(nodes)] for name, nodes in self.terminals.items()]
        data = vars(self) | {"terminals": groups}
        data["demand_columns"] = self.demand_columns and list(self.demand_columns)
        left_out = {"terminals_file", *PLANNING} - {*self._given(PLANNING)}
        return {name: value for name, value in data.items() if name not in left_out}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """The way back from `to_json`. An option that a later release added gets its default."""
        return cls(**{**data, "terminals": data["terminals"] and dict(data["terminals"])})
