"""Ever better estimates for linear programs that are too large to solve exactly in time.

This is the primal-dual hybrid gradient method with Halpern's anchoring and restarts, on the
program's own structure. The primal is each commodity's flow on each step, kept within the edge's
capacity. The dual is each commodity's potential, 0 where it starts and 1 where it ends. Any
potentials give valid lengths: an edge is as long as the steepest rise along it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.general.commodities import Estimate
from skewflow_solver.general.step_graph import StepGraph
from skewflow_solver.jit import kernel
from skewflow_solver.steps import edge_of

Floats = NDArray[np.float32]

_BARRED = 8.0  # a potential far enough outside [0, 1] to keep a commodity away


class _Program(NamedTuple):
    """The linear program, as arrays for `_step`.

    Edge `e`, of those with an open step, has the arcs `first_arc[e]:first_arc[e + 1]`.
    """

    first_arc: Int32Array
    tail: Int32Array
    head: Int32Array
    capacity: Floats
    edge_pace: Floats
    node_pace: Floats


class _Point(NamedTuple):
    flow: Floats  # by arc and commodity
    potential: Floats  # by node and commodity

    def copy(self) -> "_Point":
        return _Point(self.flow.copy(), self.potential.copy())


class GradientSearch:
    """The method's state. Step sizes follow the capacities, up to four times the median."""

    def __init__(self, graph: StepGraph, capacity: Int64Array) -> None:
        self._steps, self._edge_count = np.flatnonzero(graph.open), len(capacity)
        edges, starts = np.unique(edge_of(self._steps), return_index=True)
        tail, head = graph.tail[self._steps], graph.head[self._steps]
        self._unit = float(np.median(capacity[edges]))
        width = (capacity / self._unit).astype(np.float32)
        pace = np.minimum(width, 4)
        weight = sum(
            np.bincount(end, pace[edge_of(self._steps)], graph.node_count) for end in (tail, head)
        )
        node_pace = (0.99 / np.maximum(weight, 1e-30)).astype(np.float32)
        node_pace[: 2 * graph.terminals] = 0
        first_arc = np.append(starts, len(tail)).astype(np.int32)
        self._program = _Program(first_arc, tail, head, width[edges], pace[edges] / 2, node_pace)
        near = np.column_stack(graph.splits())
        potential = np.full((graph.node_count, near.shape[1]), 0.5, np.float32)
        potential[0 : 2 * graph.terminals : 2] = np.where(near, 0, _BARRED)
        potential[1 : 2 * graph.terminals : 2] = np.where(near, -_BARRED, 1)
        self._anchor = _Point(np.zeros((len(tail), near.shape[1]), np.float32), potential)
        self._point = self._anchor.copy()
        self._since_restart = self.iterations = 0

    def advance(self) -> None:
        """Take one step."""
        self.iterations += 1
        self._since_restart += 1
        restart = self._since_restart >= max(50, self.iterations // 4)
        weight = self._since_restart / (self._since_restart + 1)
        mix = (1.0, 0.0, 0.0) if restart else (2 * weight, -weight, 1 - weight)
        _step(self._program, self._point, self._anchor, np.array(mix, np.float32))
        if restart:
            self._anchor, self._since_restart = self._point.copy(), 0

    def estimate(self) -> Estimate:
        point, program = self._point.copy(), self._program
        _step(program, point, self._anchor, np.array([1, 0, 0], np.float32))
        flow = np.zeros((point.flow.shape[1], 2 * self._edge_count))
        flow[:, self._steps] = point.flow.T.astype(np.float64) * self._unit
        rise = (point.potential[program.head] - point.potential[program.tail]).max(axis=1)
        lengths = np.zeros(self._edge_count)
        np.maximum.at(lengths, edge_of(self._steps), rise)
        return Estimate(flow, lengths)


@kernel
def _step(program: _Program, point: _Point, anchor: _Point, mix: Floats) -> None:
    """Replace `point` by a `mix` of the next point, itself and the anchor."""
    flow, potential = point
    commodities = flow.shape[1]
    zero, two = np.float32(0), np.float32(2)
    surplus = np.zeros(potential.shape, np.float32)
    wanted = np.empty((2, commodities), np.float32)
    for edge in range(len(program.capacity)):
        first, arcs = program.first_arc[edge], program.first_arc[edge + 1] - program.first_arc[edge]
        pace, total = program.edge_pace[edge], zero
        for way in range(arcs):
            arc = np.uint32(first + way)
            tail, head = np.uint32(program.tail[arc]), np.uint32(program.head[arc])
            for k in range(commodities):
                rise = potential[head, k] - potential[tail, k]
                wanted[way, k] = max(flow[arc, k] + pace * rise, zero)
                total += wanted[way, k]
        # Lower all alike until they fit (Michelot's projection).
        lowered, count = zero, 0
        while total > program.capacity[edge]:
            before, count, total = count, 0, zero
            for way in range(arcs):
                for k in range(commodities):
                    count += wanted[way, k] > lowered
                    total += wanted[way, k] if wanted[way, k] > lowered else zero
            if count in (before, 0):
                break
            lowered = max(lowered, np.float32((total - program.capacity[edge]) / count))
        for way in range(arcs):
            arc = np.uint32(first + way)
            tail, head = np.uint32(program.tail[arc]), np.uint32(program.head[arc])
            for k in range(commodities):
                old, new = flow[arc, k], max(wanted[way, k] - lowered, zero)
                surplus[head, k] += two * new - old
                surplus[tail, k] -= two * new - old
                flow[arc, k] = mix[0] * new + mix[1] * old + mix[2] * anchor.flow[arc, k]
    for node in range(len(potential)):
        pace = program.node_pace[node]
        for k in range(commodities if pace else 0):
            old = potential[node, k]
            new = old - pace * surplus[node, k]
            potential[node, k] = mix[0] * new + mix[1] * old + mix[2] * anchor.potential[node, k]
