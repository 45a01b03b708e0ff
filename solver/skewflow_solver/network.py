"""A network as flat arrays.

Overflow contract: the finite capacities total less than `CAPACITY_LIMIT`, so even the doubled
total fits in 64 bits. No flow on an edge, and no excess at a node, can pass that total.
"""

from dataclasses import dataclass

import numpy as np

from skewflow_solver.arrays import Int8Array, Int32Array, Int64Array

IN, OUT, NO_SIDE = 1, -1, 0
UNLIMITED = -1
INNER = -1
CAPACITY_LIMIT = 2**62


@dataclass(frozen=True, eq=False)
class ArrayNetwork:
    """A network as the solver takes it: flat arrays by edge and by node.

    Edge `e` joins `source[e]` and `target[e]`, and enters (`IN`) or leaves (`OUT`) each. An arc is
    `OUT, IN`. An edge with `NO_SIDE` at both ends is two-way: it serves as an arc in either
    direction, and both share its capacity. A network of such edges is undirected, and a bidirected
    network has none.

    `terminal[v]` is the number of the terminal that node `v` belongs to, or `INNER`. A terminal
    may have many nodes.
    """

    source: Int32Array
    target: Int32Array
    source_side: Int8Array
    target_side: Int8Array
    capacity: Int64Array
    terminal: Int32Array

    @property
    def node_count(self) -> int:
        return len(self.terminal)

    @property
    def edge_count(self) -> int:
        return len(self.source)

    @property
    def terminal_count(self) -> int:
        return int(self.terminal.max(initial=INNER)) + 1

    @property
    def undirected(self) -> bool:
        return not self.source_side.any()

    @property
    def bidirected(self) -> bool:
        """Whether some edge is neither an arc from its source nor two-way."""
        return bool((self.source_side == IN).any() or (self.target_side == OUT).any())


def exact_sum(amounts: Int64Array) -> int:
    """The sum of non-negative `amounts`, without wrapping round."""
    return (int(np.sum(amounts >> 32)) << 32) + int(np.sum(amounts & 0xFFFFFFFF))
