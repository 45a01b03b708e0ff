"""The shortest route of each pair: Dijkstra's search from each origin, as far as its targets."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, ArrayNetwork, Demands
from skewflow_solver.core.paths import join_paths
from skewflow_solver.core.step_graph import StepGraph, step_graph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.general.nearest import FAR, NOBODY, Outlook, outlook
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.buffers import grown, int32s
from skewflow_solver.runtime.heap import Heap, at, pop, push
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.machine import core_count
from skewflow_solver.runtime.stopping import checkpoint, workers

_STEPS_A_TASK = 150_000  # that one call of the kernel may search, between two checkpoints
_FEWEST_ORIGINS = 16  # in one call, which pays for its buffers once
_SOUGHT = -2  # in place of the state at which a terminal was reached


class Sites(NamedTuple):
    """By *state*, which is a node of `site_graph`: the network's `node`, and what that is."""

    node: Int64Array
    terminal: Int32Array
    passable: BoolArray
    first: Int64Array  # terminal `t` has `states[first[t]:first[t + 1]]`
    states: Int64Array


class _Pairs(NamedTuple):
    source: Int32Array
    target: Int32Array
    known: Int64Array


class _Tree(NamedTuple):
    """One origin's search. The first two are by state, and `arrival` is by terminal."""

    distance: Int64Array
    came_by: Int32Array
    arrival: Int32Array
    settled: Int32Array  # the states in the order of their distances
    heap: Heap


_Measure = tuple[Int64Array, Int64Array]
"""The length of each place of an `Outlook` with the node beyond it, and that of each state."""


def site_graph(network: ArrayNetwork) -> tuple[StepGraph, Sites]:
    """The step graph in which terminals are nodes like any other, as paths may pass through."""
    demands = network.demands
    inner = replace(network, terminal=np.full(network.node_count, INNER, np.int32))
    graph = step_graph(inner, lifted=bool(demands and not (demands.ordered or network.undirected)))
    node = np.arange(graph.node_count) // (1 + graph.lifted)
    terminal = network.terminal[node]
    states = np.argsort(terminal, kind="stable")
    first = np.searchsorted(terminal[states], np.arange(network.terminal_count + 1))
    passable = demands.passable[node] if demands else terminal == INNER
    return graph, Sites(node, terminal, passable, first, states)


class Router:
    """Finds the shortest route of each pair. The origins are shared out among the cores."""

    def __init__(self, network: ArrayNetwork, demands: Demands) -> None:
        graph, self._sites = site_graph(network)
        self._edge_count, self._demands, self._view = network.edge_count, demands, outlook(graph)
        origins = np.flatnonzero(np.diff(demands.source, prepend=-1))
        each = max(_STEPS_A_TASK * network.layers // (len(self._view.step) + 1), _FEWEST_ORIGINS)
        starts = origins[::each].tolist()
        self._tasks = [*map(slice, starts, [*starts[1:], len(demands.source)])]
        self._cores = core_count() if len(starts) > 1 else 1

    def distances(self, lengths: Int64Array) -> Int64Array:
        """The length of each pair's shortest route, or `FAR` if it has none."""
        return self.shortest(lengths, np.full(len(self._demands.source), FAR), FAR)[0]

    def shortest(
        self, lengths: Int64Array, known: Int64Array, margin: int
    ) -> tuple[Int64Array, Paths]:
        """The distances, cut off at what is `known`, and the routes that beat that by `margin`.

        `lengths` are by member, and at most about 2^42.
        """
        view, node, of_nodes = self._view, self._sites.node, lengths[self._edge_count :]
        by_state = of_nodes[node] if len(of_nodes) else np.zeros(len(node), np.int64)
        measure = lengths[edge_of(view.step)] + by_state[view.beyond], by_state

        def search(task: slice) -> tuple[Int64Array, Paths]:
            checkpoint()
            pairs = _Pairs(self._demands.source[task], self._demands.target[task], known[task])
            return _routes(view, self._sites, measure, pairs, margin)

        if len(self._tasks) == 1:
            parts = [search(self._tasks[0])]
        else:
            with workers(self._cores) as pool:
                parts = list(pool.map(search, self._tasks))
        distance = np.concatenate([distance for distance, _ in parts])
        paths = join_paths([paths for _, paths in parts])
        return distance, paths


def routed_pairs(network: ArrayNetwork, demands: Demands) -> BoolArray:
    """Which pairs have a route."""
    return Router(network, demands).distances(np.zeros(len(network.limits), np.int64)) < FAR


@kernel
def _routes(
    view: Outlook, sites: Sites, measure: _Measure, pairs: _Pairs, margin: int
) -> tuple[Int64Array, Paths]:
    (source, target, known), states = pairs, len(sites.terminal)
    room = len(view.step) + states + 4
    tree = _Tree(
        np.full(states, FAR),
        np.empty(states, np.int32),
        np.full(len(sites.first), NOBODY, np.int32),
        np.empty(states, np.int32),
        Heap(np.empty(room, np.int64), np.empty(room, np.int32)),
    )
    found, first_step = known.copy(), np.zeros(len(source) + 1, np.int64)
    steps, count, stop = int32s(states), 0, 0
    while stop < len(source):
        start, sought, horizon = stop, 0, 0
        while stop < len(source) and source[stop] == source[start]:
            if known[stop] > 0:
                tree.arrival[target[stop]] = _SOUGHT
                sought += 1
                horizon = max(horizon, known[stop])
            stop += 1
        settled, waiting = _search(view, sites, measure, tree, (source[start], sought, horizon))
        for pair in range(start, stop):
            state = tree.arrival[target[pair]]
            tree.arrival[target[pair]] = NOBODY
            if state >= 0:
                found[pair] = min(tree.distance[state], known[pair])
            if found[pair] < known[pair] - margin:
                if first_step[count] + states > len(steps):
                    steps = grown(steps, first_step[count] + states)
                first_step[count + 1] = _trace(view, tree, state, steps, first_step[count])
                count += 1
        for k in range(settled):
            tree.distance[tree.settled[k]] = FAR
        for k in range(waiting):
            tree.distance[tree.heap.items[k]] = FAR
    paths = Paths(np.zeros(count, np.int64), first_step[: count + 1], steps[: first_step[count]])
    return found, paths


@helper
def _search(
    view: Outlook, sites: Sites, measure: _Measure, tree: _Tree, task: tuple[int, int, int]
) -> tuple[int, int]:
    """Settle states until all that are sought are reached, or none is nearer than the horizon.

    A step of no length skips the heap, so that ties are searched breadth first. Returns how many
    states are in `settled`, and how many wait in the heap.
    """
    (by_place, by_state), (origin, sought, horizon) = measure, task
    distance, came_by, settled, heap = tree.distance, tree.came_by, tree.settled, tree.heap
    waiting = count = done = 0
    for k in range(sites.first[origin], sites.first[origin + 1]):
        state = sites.states[k]
        distance[state], came_by[state] = by_state[state], NOBODY
        waiting = push(heap, waiting, by_state[state], state)
    while sought and (done < count or (waiting and heap.keys[0] < horizon)):
        if done == count:
            settled[count] = heap.items[0]
            count += int(heap.keys[0] == distance[heap.items[0]])
            waiting = pop(heap, waiting)
            continue
        state = settled[done]
        done += 1
        if sites.terminal[state] != INNER and tree.arrival[sites.terminal[state]] == _SOUGHT:
            tree.arrival[sites.terminal[state]] = state
            sought -= 1
        if sites.passable[state] or came_by[state] == NOBODY:
            reached = distance[state]
            for place in range(at(view.first[state]), at(view.first[state + 1])):
                other, further = view.beyond[place], reached + by_place[place]
                if further < distance[at(other)]:
                    distance[at(other)], came_by[at(other)] = further, view.step[place]
                    if further > reached:
                        waiting = push(heap, waiting, further, other)
                    else:
                        settled[count] = other
                        count += 1
    return count, waiting


@helper
def _trace(view: Outlook, tree: _Tree, state: int, steps: Int32Array, first: int) -> int:
    """Write the steps that lead to `state` into `steps[first:]`. Returns their end."""
    stop = first
    while tree.came_by[state] != NOBODY:
        steps[stop] = tree.came_by[state]
        state = view.behind[steps[stop]]
        stop += 1
    for k in range((stop - first) // 2):
        steps[first + k], steps[stop - 1 - k] = steps[stop - 1 - k], steps[first + k]
    return stop
