"""Pricing for a free multiflow: which paths would raise the program's value.

The prices of the edges' rows are lengths, and a path is worth adding if it is shorter than 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.step_graph import StepGraph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.general.nearest import (
    FAR,
    Nearest,
    Outlook,
    nearest_terminals,
    outlook,
    trace_back,
)
from skewflow_solver.program.model import Prices
from skewflow_solver.runtime.arrays import FloatArray, Int32Array, Int32Table, Int64Array
from skewflow_solver.runtime.buffers import grown, int32s
from skewflow_solver.runtime.kernels import kernel

_ONE = 2**40  # a length of 1, in the whole units that the search takes
_SHORT = _ONE - (_ONE >> 27)  # less a margin for the rounding errors of HiGHS
_TRACE = 1e-5  # about the length that is added to a full edge, to steer paths round it
_STEPS_A_ROUND = 500_000  # more paths at once would slow the pivots by more than they save


class _Side(NamedTuple):
    outlook: Outlook
    nearest: Nearest


class FreePricing:
    """Finds many short paths at once: for each edge, the shortest that crosses it."""

    def __init__(self, graph: StepGraph) -> None:
        self._views = outlook(graph), outlook(graph, backward=True)
        self._rng = np.random.default_rng(0)

    def __call__(self, prices: Sequence[Prices]) -> Paths:
        """Paths shorter than 1, with no amounts. There are none only if the network has none.

        Most edges have no length, so a trace of it steers paths to where much is spare. That may
        hide a path which is only just short, so the last try goes without.
        """
        (edges,) = prices
        lengths = _whole(edges.price)
        scatter = 1 + 0.1 * self._rng.random(len(lengths))
        trace = _whole(_TRACE * (0.1 + edges.fullness**4) * scatter)
        paths = self._short_paths(lengths, lengths + trace)
        return paths if len(paths.amount) else self._short_paths(lengths, lengths + 1)

    def _short_paths(self, lengths: Int64Array, guide: Int64Array) -> Paths:
        before, after = (_Side(view, nearest_terminals(view, guide)) for view in self._views)
        through, crossings = _shortest_crossings(before, after, guide)
        order = np.flatnonzero(through < _ONE + _ONE // 100)
        order = order[np.argsort(through[order], kind="stable")]
        return _choose(before, after, crossings[order], lengths)


def on_edges(network: ArrayNetwork, members: Prices) -> Prices:
    """The members' prices as `FreePricing` takes them, with those of nodes moved to their edges."""
    lengths = on_edges_doubled(network, members.price) / 2
    return Prices(lengths, members.fullness[: network.edge_count])


def on_edges_doubled(network: ArrayNetwork, lengths: np.ndarray) -> np.ndarray:
    """Lengths of edges alone, under which each free path is twice as long as under the members'.

    A visit to an inner node lies between two steps, and one to a terminal beside one.
    """
    doubled, of_nodes = 2 * lengths[: network.edge_count], lengths[network.edge_count :]
    if len(of_nodes):
        of_nodes = of_nodes * (1 + (network.terminal != INNER))
        doubled = doubled + of_nodes[network.source] + of_nodes[network.target]
    return np.asarray(doubled)


def _whole(lengths: FloatArray) -> Int64Array:
    return np.asarray(np.rint(np.minimum(lengths, 1) * _ONE), np.int64)


@kernel
def _shortest_crossings(
    before: _Side, after: _Side, lengths: Int64Array
) -> tuple[Int64Array, Int32Array]:
    """For each open step, the shortest walk across it between different terminals.

    Returns the walks' lengths, and rows of the label before the step, the step and the label after.
    """
    steps = before.outlook.step
    through, crossings = np.full(len(steps), FAR), np.empty((len(steps), 3), np.int32)
    for place, step in enumerate(steps):
        tail, head = before.outlook.behind[step], after.outlook.behind[step]
        for start in range(2 * tail, 2 * tail + 2):
            for end in range(2 * head, 2 * head + 2):
                length = before.nearest.distance[start] + after.nearest.distance[end]
                length += lengths[edge_of(step)]
                differ = before.nearest.terminal[start] != after.nearest.terminal[end]
                if differ and length < through[place]:
                    through[place] = length
                    crossings[place, 0], crossings[place, 1], crossings[place, 2] = start, step, end
    return through, crossings


@kernel
def _choose(before: _Side, after: _Side, crossings: Int32Table, lengths: Int64Array) -> Paths:
    """Those of the first crossings' walks that are short, and visit no node twice.

    A crossing is skipped if a chosen path has its edge already, so the paths spread out.
    """
    nodes, head = len(before.outlook.first), after.outlook.behind
    taken, visitor = np.zeros(len(lengths), np.bool_), np.full(nodes, -1)
    first_step, steps = np.zeros(len(crossings) + 1, np.int64), int32s(4 * nodes)
    count = traced = 0
    for place, (start, step, end) in enumerate(crossings):
        if taken[edge_of(step)]:
            continue
        first = first_step[count]
        if first + 2 * nodes > len(steps):
            steps = grown(steps, first + 2 * nodes)
        middle = trace_back(before.outlook, before.nearest, start, steps, first)
        for k in range((middle - first) // 2):
            steps[first + k], steps[middle - 1 - k] = steps[middle - 1 - k], steps[first + k]
        steps[middle] = step
        stop = trace_back(after.outlook, after.nearest, end, steps, middle + 1)
        length, simple = 0, True
        for k in range(first, stop):
            length += lengths[edge_of(steps[k])]
            simple &= visitor[head[steps[k]]] != place
            visitor[head[steps[k]]] = place
        if simple and length < _SHORT:
            for k in range(first, stop):
                taken[edge_of(steps[k])] = True
            count += 1
            first_step[count] = stop
        traced += stop - first
        if traced > _STEPS_A_ROUND:
            break
    return Paths(np.zeros(count, np.int64), first_step[: count + 1], steps[: first_step[count]])
