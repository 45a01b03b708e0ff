"""The shortest walk between two different terminals."""

import heapq

import numpy as np

from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.general.step_graph import StepGraph
from skewflow_solver.jit import kernel
from skewflow_solver.steps import edge_of, side_of


def shortest_walk(graph: StepGraph, lengths: Int64Array) -> Int32Array:
    """The steps of the shortest walk between two different terminals, or none if there is none.

    An edge's length is at most 2^40.
    """
    steps = np.flatnonzero(graph.open).astype(np.int32)
    steps = steps[np.argsort(graph.tail[steps], kind="stable")]
    first = np.searchsorted(graph.tail[steps], np.arange(graph.node_count + 1))
    walk = _search(first, graph.head[steps], lengths[edge_of(steps)], graph.terminals)
    return steps[walk[::-1]]


@kernel
def _search(first: Int64Array, head: Int32Array, length: Int64Array, terminals: int) -> Int64Array:
    """Dijkstra's search from all terminals, in which a node is settled from its nearest two.

    Returns the walk's arcs, last first. Label `2v + k` is node `v` as reached from its k-th.
    """
    origin = np.full(2 * len(first), -1, np.int64)
    came_by, came_from = np.empty(len(origin), np.int64), np.empty(len(origin), np.int64)
    heap = [(0, 2 * terminal, terminal, -1, -1) for terminal in range(terminals)]
    while heap:
        distance, node, terminal, arc, before = heapq.heappop(heap)
        label = 2 * node + (origin[2 * node] >= 0)
        if origin[label] >= 0 or origin[2 * node] == terminal or node == 2 * terminal + 1:
            continue
        origin[label], came_by[label], came_from[label] = terminal, arc, before
        if node < 2 * terminals and side_of(node):
            walk, size = np.empty(len(origin), np.int64), 0
            while came_by[label] >= 0:
                walk[size], label = came_by[label], came_from[label]
                size += 1
            return walk[:size]
        for arc in range(first[node], first[node + 1]):
            other = head[arc] + 0
            if origin[2 * other + 1] < 0 and origin[2 * other] != terminal:
                further = min(distance + length[arc], 1 << 61)
                heapq.heappush(heap, (further, other, terminal, arc, label))
    return np.empty(0, np.int64)
