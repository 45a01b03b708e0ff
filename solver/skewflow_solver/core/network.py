"""A network as flat arrays.

Overflow contract: the finite capacities total less than `CAPACITY_LIMIT`, so even the doubled
total fits in 64 bits. No flow on an edge, and no excess at a node, can pass that total.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from skewflow_solver.runtime.arrays import BoolArray, Int8Array, Int32Array, Int64Array

IN, OUT, NO_SIDE = 1, -1, 0
UNLIMITED = -1
INNER = -1
CAPACITY_LIMIT = 2**62


@dataclass(frozen=True, eq=False)
class Demands:
    """The pairs of terminals that paths may join, in order of `source` and then of `target`.

    Pair `k` asks for `units[k] * unit` units of capacity, or is `UNLIMITED`. Unless the pairs are
    `ordered`, `source[k] < target[k]` and a path may run either way. With `scaled`, every pair gets
    the same multiple of its demand; otherwise none gets more than its demand. Paths may pass
    through the `passable` nodes, which include all inner ones.
    """

    source: Int32Array
    target: Int32Array
    units: Int64Array
    unit: Fraction
    ordered: bool
    scaled: bool
    passable: BoolArray

    @property
    def total(self) -> Fraction | None:
        """The sum of the demands in units of capacity, or None if one is unlimited."""
        return None if UNLIMITED in self.units else exact_sum(self.units) * self.unit


@dataclass(frozen=True, eq=False)
class ArrayNetwork:
    """A network as the solver takes it: flat arrays by edge and by node.

    Edge `e` joins `source[e]` and `target[e]`, and enters (`IN`) or leaves (`OUT`) each. An arc is
    `OUT, IN`. An edge with `NO_SIDE` at both ends is two-way: it serves as an arc in either
    direction, and both share its capacity. A network of such edges is undirected, and a bidirected
    network has none.

    `terminal[v]` is the number of the terminal that node `v` belongs to, or `INNER`. A terminal
    may have many nodes.

    Demands, node capacities and costs are a planner's, and without them the question is the free
    multiflow. `node_capacity` bounds the paths' visits to each node, their ends included. `cost` is
    by edge, and totals less than `CAPACITY_LIMIT`. The *members* that limit the paths are the
    edges, and then, if they have capacities, the nodes.

    A network of several `layers` is so many unjoined copies of one, each for a scenario.
    """

    source: Int32Array
    target: Int32Array
    source_side: Int8Array
    target_side: Int8Array
    capacity: Int64Array
    terminal: Int32Array
    demands: Demands | None = None
    node_capacity: Int64Array | None = None
    cost: Int64Array | None = None
    layers: int = 1

    @property
    def plain(self) -> "ArrayNetwork":
        """The same network without a planner's fields."""
        return replace(self, demands=None, node_capacity=None, cost=None)

    @property
    def is_plain(self) -> bool:
        return self.demands is None and self.node_capacity is None and self.cost is None

    @property
    def limits(self) -> Int64Array:
        """The capacity of each member."""
        nodes = self.node_capacity
        return self.capacity if nodes is None else np.concatenate([self.capacity, nodes])

    @property
    def member_layers(self) -> Int64Array:
        """The layer of each member."""
        counts = self.edge_count, 0 if self.node_capacity is None else self.node_count
        return np.concatenate([np.repeat(np.arange(self.layers), n // self.layers) for n in counts])

    @property
    def usable(self) -> BoolArray:
        """The edges that have some capacity, as do both of their ends."""
        usable = self.capacity != 0
        if self.node_capacity is not None:
            usable &= (self.node_capacity[self.source] != 0) & (
                self.node_capacity[self.target] != 0
            )
        return np.asarray(usable)

    @property
    def has_ordered_pairs(self) -> bool:
        """Whether a path and its reverse serve different demands."""
        return self.demands is not None and self.demands.ordered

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


def scaled(amounts: Int64Array, times: Fraction, up: bool = False) -> Int64Array:
    """Non-negative `amounts` `times` this, rounded down or `up`, and at most `CAPACITY_LIMIT`."""
    above, below = times.as_integer_ratio()
    is_large = max(int(amounts.max(initial=0)), 1) * above + below >= CAPACITY_LIMIT
    exact = amounts.astype(np.object_) if is_large else amounts
    rounded = (exact * above + (below - 1) * up) // below
    return np.asarray(np.minimum(rounded, CAPACITY_LIMIT), np.int64)
