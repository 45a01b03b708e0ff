"""Pricing for a free multiflow, by two searches from all terminals at once."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.general.nearest import (
    FAR,
    Nearest,
    Outlook,
    nearest_terminals,
    outlook,
    shortest_walk_in,
    trace_back,
)
from skewflow_solver.program.pricing.routes import ONE, Crowding, Routes
from skewflow_solver.runtime.arrays import Int32Array, Int32Table, Int64Array
from skewflow_solver.runtime.buffers import grown, int32s
from skewflow_solver.runtime.kernels import kernel
from skewflow_solver.runtime.machine import core_count
from skewflow_solver.runtime.stopping import workers

_TRACE = 2e-5 * ONE  # about the doubled length that steers paths round a full edge
_STEPS_A_ROUND = 500_000  # more paths at once would slow the pivots by more than they save
_STEPS_FOR_THREADS = 5_000


class _Side(NamedTuple):
    outlook: Outlook
    nearest: Nearest


class FreePricer:
    """Finds many short paths at once: for each edge, the shortest that crosses it."""

    def __init__(self, network: ArrayNetwork) -> None:
        graph = step_graph(network)
        self._network, self._rng = network, np.random.default_rng(0)
        self._views = outlook(graph), outlook(graph, backward=True)
        self._cores = core_count() if graph.open.sum() > _STEPS_FOR_THREADS else 1

    def distances(self, lengths: Int64Array) -> Int64Array:
        doubled = self._doubled(lengths)
        walk = shortest_walk_in(self._views[0], doubled)
        return np.array(
            [min(sum(doubled[edge_of(walk)].tolist()) // 2, 2**52) if len(walk) else FAR]
        )

    def routes(
        self,
        lengths: Int64Array,
        known: Int64Array,
        margin: int = 0,
        crowding: Crowding | None = None,
    ) -> Routes:
        guide = doubled = self._doubled(lengths)
        if crowding is not None:
            fullness = (crowding.load / np.maximum(crowding.limit, 1))[: len(doubled)].clip(0, 1)
            scatter = 1 + 0.1 * self._rng.random(len(doubled))
            guide = doubled + (_TRACE * (0.1 + fullness**4) * scatter).astype(np.int64)
        with workers(self._cores) as pool:
            searches = [pool.submit(nearest_terminals, view, guide) for view in self._views]
            distance = np.minimum(pool.submit(self.distances, lengths).result(), known)
            before, after = map(_Side, self._views, [each.result() for each in searches])
        short = 2 * (int(known[0]) - margin)
        through, crossings = _shortest_crossings(before, after, guide)
        order = np.flatnonzero(through < short + short // 100)
        order = order[np.argsort(through[order], kind="stable")]
        paths = _choose(before, after, crossings[order], doubled, short)
        return Routes(distance, np.zeros(len(paths.amount), np.int64), paths)

    def _doubled(self, lengths: Int64Array) -> Int64Array:
        """Lengths of edges alone, under which each path is twice as long as under the members'.

        A visit to an inner node lies between two steps, and one to a terminal beside one.
        """
        network = self._network
        doubled, of_nodes = 2 * lengths[: network.edge_count], lengths[network.edge_count :]
        if len(of_nodes):
            of_nodes = of_nodes * (1 + (network.terminal != INNER))
            doubled += of_nodes[network.source] + of_nodes[network.target]
        return doubled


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
def _choose(
    before: _Side, after: _Side, crossings: Int32Table, lengths: Int64Array, short: int
) -> Paths:
    """Those of the first crossings' walks that are shorter than `short`, and visit no node twice.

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
        if simple and length < short:
            for k in range(first, stop):
                taken[edge_of(steps[k])] = True
            count += 1
            first_step[count] = stop
        traced += stop - first
        if traced > _STEPS_A_ROUND:
            break
    return Paths(np.zeros(count, np.int64), first_step[: count + 1], steps[: first_step[count]])
