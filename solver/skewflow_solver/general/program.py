"""The multiflow as a linear or integer program."""

from math import log2

import numpy as np

from skewflow_solver.arrays import Int64Array
from skewflow_solver.general.commodities import Estimate
from skewflow_solver.general.highs import Program, run_program
from skewflow_solver.general.step_graph import StepGraph
from skewflow_solver.steps import edge_of

# Past this value, the tolerances of HiGHS no longer tell one unit from the next.
MOST_INTEGER_VALUE = 2**31


class MultiflowProgram:
    """The multiflow as a program for HiGHS.

    It has a column for each commodity and each step that it may take. The rows are the edges'
    capacities, each commodity's balance at each inner node, and the value. `ceiling` bounds the
    value. No path needs an edge more than twice, so an edge of well over twice that capacity is not
    limited.
    """

    def __init__(self, graph: StepGraph, capacity: Int64Array, ceiling: int) -> None:
        self._graph, self._ceiling = graph, ceiling
        self._capacity = np.where(capacity > 2 * ceiling + 2, np.inf, capacity)
        self._usable = np.array([graph.steps_between(near) for near in graph.splits()])

    def relax(self, deadline: float) -> Estimate | None:
        """The linear optimum and its dual lengths, if there was time."""
        unit = 2.0 ** (round(log2(self._ceiling)) - 20)
        outcome = run_program(self._program(unit, -np.inf, np.inf, integer=False), deadline)
        if outcome.x is None or outcome.duals is None:
            return None
        return Estimate(
            self._by_step(outcome.x * unit), np.abs(outcome.duals[: len(self._capacity)])
        )

    def beat(self, value: int, deadline: float) -> tuple[np.ndarray | None, bool]:
        """The best whole flows found worth more than `value`, and whether none is better."""
        outcome = run_program(self._program(1, value + 1, self._ceiling, integer=True), deadline)
        return None if outcome.x is None else self._by_step(outcome.x), outcome.status != "stopped"

    def _program(self, unit: float, least: float, most: float, integer: bool) -> Program:
        graph, edges = self._graph, len(self._capacity)
        commodity, step = np.nonzero(self._usable)
        first_inner = 2 * graph.terminals
        inner = graph.node_count - first_inner
        balances = np.zeros(len(self._usable) * inner)
        tail, head = graph.tail[step], graph.head[step]
        starts, offset = tail < first_inner, edges + commodity * inner - first_inner
        rows = np.column_stack(
            [edge_of(step), np.where(starts, edges + len(balances), offset + tail), offset + head]
        )
        ones = np.ones(len(step))
        coefficients = np.column_stack([ones, np.where(starts, 1, -1), ones])
        present = np.ones(rows.shape, np.bool_)
        present[:, 2] = head >= first_inner
        return Program(
            gain=starts.astype(np.float64),
            low=np.concatenate([np.full(edges, -np.inf), balances, [least]]),
            high=np.concatenate([self._capacity / unit, balances, [most]]),
            first_entry=np.append(0, np.cumsum(present.sum(axis=1))).astype(np.int32),
            row=rows[present].astype(np.int32),
            coefficient=coefficients[present],
            integer=integer,
        )

    def _by_step(self, columns: np.ndarray) -> np.ndarray:
        flow = np.zeros(self._usable.shape)
        flow[self._usable] = columns
        return flow
