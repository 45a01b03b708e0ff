"""The shortest route of each pair that has a demand, by one Dijkstra search for each origin."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.errors import Unbounded
from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, UNLIMITED, ArrayNetwork, Demands
from skewflow_solver.core.paths import join_paths
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.general.nearest import FAR, NOBODY, Outlook, outlook
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array, Int64Table
from skewflow_solver.runtime.buffers import grown, int32s
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.stopping import checkpoint, workers

_STEPS_A_TASK = 2_000_000  # searched by one call of the kernel, between two checkpoints


class Routes(NamedTuple):
    """Each pair's `distance`, or `FAR` if it has no route, and the `paths` of some `pairs`."""

    distance: Int64Array
    pairs: Int64Array
    paths: Paths


class _Sites(NamedTuple):
    """What the search knows of its states, which are the nodes or, if lifted, their two copies."""

    terminal: Int32Array
    passable: BoolArray
    first: Int64Array  # terminal `t` has `states[first[t]:first[t + 1]]`
    states: Int64Array


_Measure = tuple[Int64Array, Int64Array]
"""The length of each place of an `Outlook` with the node beyond it, and that of each state."""

_Tree = tuple[Int64Array, Int32Array, Int32Array, Int64Table]
"""One origin's search: each state's distance and the step that led to it, the state at which each
terminal was reached, and a heap with rows of a distance and a state."""


class Router:
    """Finds the routes of a network's `demands` under any lengths of its members."""

    def __init__(self, network: ArrayNetwork, demands: Demands) -> None:
        inner = replace(network, terminal=np.full(network.node_count, INNER, np.int32))
        graph = step_graph(inner, lifted=not (demands.ordered or network.undirected))
        self._network, self._demands, self._view = network, demands, outlook(graph)
        self._node = np.arange(graph.node_count) // (1 + graph.lifted)
        terminal = network.terminal[self._node]
        states = np.argsort(terminal, kind="stable")
        first = np.searchsorted(terminal[states], np.arange(network.terminal_count + 1))
        self._sites = _Sites(terminal, demands.passable[self._node], first, states)
        origins = np.flatnonzero(np.diff(demands.source, prepend=-1))
        each = max(_STEPS_A_TASK // (4 * len(self._view.step) + 1), 1)
        starts = origins[::each].tolist()
        self._tasks = [*map(slice, starts, [*starts[1:], len(demands.source)])]

    def distances(self, lengths: Int64Array) -> Int64Array:
        return self.routes(lengths, np.zeros(len(self._demands.source), np.int64)).distance

    def routes(self, lengths: Int64Array, to_beat: Int64Array) -> Routes:
        """The shortest routes under `lengths`, which are at most 2^42.

        A pair's path is given only if it is shorter than its entry in `to_beat`.
        """
        view, of_nodes = self._view, lengths[self._network.edge_count :]
        by_state = of_nodes[self._node] if len(of_nodes) else np.zeros(len(self._node), np.int64)
        measure = lengths[edge_of(view.step)] + by_state[view.beyond], by_state

        def search(pairs: slice) -> tuple[Int64Array, Paths]:
            checkpoint()
            ends = self._demands.source[pairs], self._demands.target[pairs]
            return _routes(view, self._sites, measure, ends, to_beat[pairs])

        if len(self._tasks) == 1:
            parts = [search(self._tasks[0])]
        else:
            with workers() as pool:
                parts = list(pool.map(search, self._tasks))
        distance = np.concatenate([distance for distance, _ in parts])
        paths = join_paths([paths for _, paths in parts])
        return Routes(distance, np.flatnonzero(distance < to_beat), paths)


def limited_distances(network: ArrayNetwork, demands: Demands, router: Router) -> Int64Array:
    """The fewest limited members on a route of each pair. Raises if the score has no bound."""
    lengths = (network.limits != UNLIMITED).astype(np.int64)
    is_open = (demands.units == UNLIMITED) | demands.scaled
    distance, pairs, paths = router.routes(lengths, is_open.astype(np.int64))
    if len(pairs) > (len(distance) - 1 if demands.scaled else 0):
        raise Unbounded(paths.steps[: paths.first_step[1]])
    return distance


@kernel
def _routes(
    view: Outlook,
    sites: _Sites,
    measure: _Measure,
    ends: tuple[Int32Array, Int32Array],
    to_beat: Int64Array,
) -> tuple[Int64Array, Paths]:
    (source, target), states = ends, len(sites.terminal)
    distance = np.empty(states, np.int64)
    came_by, arrival = np.empty(states, np.int32), np.empty(len(sites.first), np.int32)
    heap = np.empty((len(view.step) + states + 1, 2), np.int64)
    found, first_step = np.full(len(source), FAR), np.zeros(len(source) + 1, np.int64)
    steps, count = int32s(states), 0
    for pair in range(len(source)):
        if pair == 0 or source[pair] != source[pair - 1]:
            _search(view, sites, measure, source[pair], (distance, came_by, arrival, heap))
        if arrival[target[pair]] == NOBODY:
            continue
        state, size = arrival[target[pair]], first_step[count]
        found[pair] = distance[state]
        if found[pair] >= to_beat[pair]:
            continue
        if size + states > len(steps):
            steps = grown(steps, size + states)
        while came_by[state] != NOBODY:
            steps[size] = came_by[state]
            state = view.behind[came_by[state]]
            size += 1
        first = first_step[count]
        for k in range((size - first) // 2):
            steps[first + k], steps[size - 1 - k] = steps[size - 1 - k], steps[first + k]
        count += 1
        first_step[count] = size
    paths = Paths(np.zeros(count, np.int64), first_step[: count + 1], steps[: first_step[count]])
    return found, paths


@kernel
def _search(view: Outlook, sites: _Sites, measure: _Measure, origin: int, tree: _Tree) -> None:
    (by_place, by_state), (distance, came_by, arrival, heap), size = measure, tree, 0
    distance.fill(FAR)
    arrival.fill(NOBODY)
    for state in sites.states[sites.first[origin] : sites.first[origin + 1]]:
        distance[state], came_by[state] = by_state[state], NOBODY
        size = _push(heap, size, distance[state], state)
    while size:
        reached, state = heap[0, 0], heap[0, 1]
        size = _pop(heap, size)
        if reached != distance[state]:
            continue
        if sites.terminal[state] != INNER and arrival[sites.terminal[state]] == NOBODY:
            arrival[sites.terminal[state]] = state
        if sites.passable[state] or came_by[state] == NOBODY:
            for place in range(view.first[state], view.first[state + 1]):
                other, further = view.beyond[place], min(reached + by_place[place], FAR - 1)
                if further < distance[other]:
                    distance[other], came_by[other] = further, view.step[place]
                    size = _push(heap, size, further, other)


@helper
def _push(heap: Int64Table, size: int, key: int, state: int) -> int:
    """Add a row to a binary heap of `size` rows. Returns the new size."""
    hole = size
    while hole and heap[(hole - 1) // 2, 0] > key:
        parent = (hole - 1) // 2
        heap[hole, 0], heap[hole, 1], hole = heap[parent, 0], heap[parent, 1], parent
    heap[hole, 0], heap[hole, 1] = key, state
    return size + 1


@helper
def _pop(heap: Int64Table, size: int) -> int:
    """Remove the first row. Returns the new size."""
    size, hole, child = size - 1, 0, 1
    while child < size:
        child += heap[child + 1, 0] < heap[child, 0]
        if heap[child, 0] >= heap[size, 0]:
            break
        heap[hole, 0], heap[hole, 1] = heap[child, 0], heap[child, 1]
        hole, child = child, 2 * child + 1
    heap[hole, 0], heap[hole, 1] = heap[size, 0], heap[size, 1]
    return size
