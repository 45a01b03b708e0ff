"""A network with a load on each edge: all that the drawing and the table of loads need."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skewflow.display import percent
from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.posing.terminals import ResolvedTerminals
from skewflow.report import style
from skewflow.report.words import Words, load_and_capacity
from skewflow.solving.solution import Solution
from skewflow_solver import BoolArray, FloatArray, Int64Array


class EdgeColumn(NamedTuple):
    """A further fact about each edge: its `text` by the edge's number, or '' if there is none."""

    title: str
    text: Callable[[int], str]
    kind: str = "number"


@dataclass(frozen=True, eq=False)
class Loads:
    """Each edge's `load`, exact or a float, or None if only the capacities are known.

    A `utilisation` may pass 1. Edges that are `saturated` are drawn as full even if it is less.
    The table and the tips add the columns in `more`.
    """

    network: Network
    terminals: ResolvedTerminals
    load: Amounts | FloatArray | None
    utilisation: FloatArray
    saturated: BoolArray | bool = False
    more: Sequence[EdgeColumn] = ()

    @cached_property
    def words(self) -> Words:
        return Words(self.network, self.terminals)

    @cached_property
    def floats(self) -> FloatArray:
        """The loads as floats, which are 0 if they are not known."""
        if isinstance(self.load, Amounts):
            return self.load.units / float(self.load.scale)
        return np.zeros(self.network.edge_count) if self.load is None else self.load

    @cached_property
    def fullest_first(self) -> Int64Array:
        """All edges in order of utilisation, and then of load."""
        return np.lexsort((-self.floats, -self.utilisation))

    def levels(self) -> Int64Array:
        """Each edge's place in `style.LEVELS`."""
        if self.load is None:
            return np.full(self.network.edge_count, style.UNKNOWN)
        graded = style.LIGHT + np.digitize(self.utilisation, style.LEVEL_STARTS)
        classes = [self.utilisation > 1, self.saturated, self.floats > 0]
        return np.select(classes, [style.OVER, style.FULL, graded], style.IDLE)

    def cells(self, edge: int) -> list[str]:
        """An edge's load, capacity and utilisation, and its cells in `more`."""
        load = Decimal(str(self.floats[edge]))
        if isinstance(self.load, Amounts):
            load = self.load.at(edge)
        use = load_and_capacity(load, self.network.capacities.at(edge))
        return [*use, percent(self.utilisation[edge]), *(more.text(edge) for more in self.more)]

    def tip(self, edge: int) -> str:
        load, capacity, share, *cells = self.cells(edge)
        use = f"capacity {capacity}" if self.load is None else f"{load} of {capacity} ({share})"
        more = [f"{c.title.lower()} {t}" for c, t in zip(self.more, cells, strict=True) if t]
        return ", ".join([f"{self.words.edge(edge)}: {use}", *more])


def loads_of(solution: Solution, more: Sequence[EdgeColumn] = ()) -> Loads:
    network, terminals = solution.network, solution.problem.terminals
    if not solution.has_paths:
        return Loads(network, terminals, None, np.zeros(network.edge_count), more=more)
    # A linear program leaves a full edge a trace short of its capacity.
    share = np.where(solution.saturated, solution.utilisation.round(7), solution.utilisation)
    load = solution.amounts(solution.load_units)
    return Loads(network, terminals, load, share, solution.saturated, more)
