"""Each node's two nearest terminals, which give the shortest walks between different terminals.

A walk may not end where it began. Of a node's two nearest terminals, one is not the walk's other
end, so two are enough. Lengths are by edge, and at most 2^42.
"""

import heapq
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.step_graph import StepGraph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel

NOBODY = -1
FAR = 1 << 61  # the distance where there is no terminal; two of them add up without overflow


class Outlook(NamedTuple):
    """The open steps by node, for a search along them or against them.

    Node `v` has the places `first[v]:first[v + 1]`, each with a `step` and the node `beyond` it.
    `behind` gives, for any step, the node from which the search crosses it.
    """

    first: Int64Array
    step: Int32Array
    beyond: Int32Array
    behind: Int32Array
    terminal_nodes: Int64Array


class Nearest(NamedTuple):
    """A search's labels: `2v` for the nearest terminal of node `v`, and `2v + 1` for the next."""

    terminal: Int32Array
    distance: Int64Array
    came_by: Int32Array  # the step, or NOBODY at the terminal itself


def outlook(graph: StepGraph, backward: bool = False) -> Outlook:
    """For searching from where walks start, or `backward` from where they end."""
    behind, beyond = (graph.head, graph.tail) if backward else (graph.tail, graph.head)
    steps = np.flatnonzero(graph.open).astype(np.int32)
    steps = steps[np.argsort(behind[steps], kind="stable")]
    first = np.searchsorted(behind[steps], np.arange(graph.node_count + 1))
    return Outlook(first, steps, beyond[steps], behind, 2 * np.arange(graph.terminals) + backward)


def shortest_walk(graph: StepGraph, lengths: Int64Array) -> Int32Array:
    """The steps of the shortest walk between two different terminals, or none if there is none."""
    return shortest_walk_in(outlook(graph), lengths)


def shortest_walk_in(forward: Outlook, lengths: Int64Array) -> Int32Array:
    """The same, for a caller that keeps the graph's outlook."""
    nearest, terminal = nearest_terminals(forward, lengths), np.arange(len(forward.terminal_nodes))
    labels = 2 * (2 * terminal + 1)
    labels += nearest.terminal[labels] == terminal
    walk = np.empty(len(forward.first), np.int32)
    size = trace_back(forward, nearest, labels[np.argmin(nearest.distance[labels])], walk, 0)
    return walk[:size][::-1]


def nearest_terminals(view: Outlook, lengths: Int64Array) -> Nearest:
    """Dijkstra's search from all terminals at once, which settles each node twice."""
    labels, own = 2 * (len(view.first) - 1), 2 * view.terminal_nodes
    nobody = np.full(labels, NOBODY, np.int32)
    nearest = Nearest(nobody, np.full(labels, FAR, np.int64), nobody.copy())
    nearest.terminal[own], nearest.distance[own] = np.arange(len(own)), 0
    _search(view, lengths, nearest)
    return nearest


@kernel
def _search(view: Outlook, lengths: Int64Array, nearest: Nearest) -> None:
    settled = np.zeros(len(view.first), np.int8)
    heap = [(0, node) for node in view.terminal_nodes]
    while heap:
        distance, node = heapq.heappop(heap)
        label = 2 * node + settled[node]
        if settled[node] == 2 or nearest.distance[label] != distance:
            continue
        settled[node] += 1
        for place in range(view.first[node], view.first[node + 1]):
            step, other = view.step[place], view.beyond[place] + 0
            further = min(distance + lengths[edge_of(step)], FAR - 1)
            if _improve(nearest, other, nearest.terminal[label], further, step):
                heapq.heappush(heap, (further, other))


@helper
def _improve(nearest: Nearest, node: int, terminal: int, distance: int, step: int) -> bool:
    """Keep this way to `node` if it is one of the best two from different terminals."""
    best, label = 2 * node, 2 * node + 1
    if distance < nearest.distance[best]:
        if nearest.terminal[best] != terminal:
            nearest.terminal[label] = nearest.terminal[best]
            nearest.distance[label] = nearest.distance[best]
            nearest.came_by[label] = nearest.came_by[best]
        label = best
    elif distance >= nearest.distance[label] or nearest.terminal[best] == terminal:
        return False
    nearest.terminal[label], nearest.distance[label] = terminal, distance
    nearest.came_by[label] = step
    return True


@kernel
def trace_back(view: Outlook, nearest: Nearest, label: int, walk: Int32Array, size: int) -> int:
    """Write the steps from a label back to its terminal into `walk[size:]`. Returns their end."""
    terminal = nearest.terminal[label]
    while nearest.came_by[label] != NOBODY:
        walk[size] = nearest.came_by[label]
        label = 2 * view.behind[walk[size]]
        size += 1
        label += nearest.terminal[label] != terminal
    return size
