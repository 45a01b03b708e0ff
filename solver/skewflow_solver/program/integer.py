"""The integer program, with a commodity for each of `StepGraph.splits`.

It has a column for each commodity and each step that it may take. Unlike the path program it has
all its columns from the start, which a branch and bound needs if it is to prove anything.
"""

import numpy as np

from skewflow_solver.core.network import ArrayNetwork, exact_sum
from skewflow_solver.core.step_graph import StepGraph, step_graph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.program.branching import Program, run_program
from skewflow_solver.runtime.arrays import FloatArray, Int64Array

_MOST_COLUMNS = 3_000_000
_MOST_VALUE = 2**31  # past this, the tolerances of HiGHS no longer tell one unit from the next


def within_reach(graph: StepGraph, ceiling: int) -> bool:
    """Whether HiGHS can take the program of a network whose value is at most `ceiling`."""
    return ceiling <= _MOST_VALUE and int(graph.open.sum()) * len(graph.splits()) <= _MOST_COLUMNS


def beat(
    graph: StepGraph, capacity: Int64Array, value: int, ceiling: int, deadline: float
) -> tuple[FloatArray | None, bool]:
    """The best whole flows found worth more than `value`, and whether none is better.

    The flows are by commodity and step. `ceiling` bounds their value.
    """
    usable = np.array([graph.steps_between(near) for near in graph.splits()])
    outcome = run_program(_program(graph, usable, capacity, value + 1, ceiling), deadline)
    if outcome.x is None:
        return None, outcome.complete
    flows = np.zeros(usable.shape)
    flows[usable] = outcome.x
    return flows, outcome.complete


def none_better(network: ArrayNetwork, value: int, deadline: float) -> bool:
    """Run the integer program again: whether it shows that no whole multiflow beats `value`."""
    ceiling = max(exact_sum(network.capacity), value + 1)
    flows, complete = beat(step_graph(network), network.capacity, value, ceiling, deadline)
    return complete and flows is None


def _program(
    graph: StepGraph, usable: np.ndarray, capacity: Int64Array, least: int, most: int
) -> Program:
    """The rows are the edges' capacities, each commodity's balance at inner nodes, and the value.

    No path needs an edge more than twice, so one of well over twice the `most` is not limited.
    """
    edges, (commodity, step) = len(capacity), np.nonzero(usable)
    first_inner = 2 * graph.terminals
    inner = graph.node_count - first_inner
    balances = np.zeros(len(usable) * inner)
    tail, head = graph.tail[step], graph.head[step]
    starts, offset = tail < first_inner, edges + commodity * inner - first_inner
    rows = np.column_stack(
        [edge_of(step), np.where(starts, edges + len(balances), offset + tail), offset + head]
    )
    ones = np.ones(len(step))
    coefficients = np.column_stack([ones, np.where(starts, 1, -1), ones])
    present = np.ones(rows.shape, np.bool_)
    present[:, 2] = head >= first_inner
    limits = np.where(capacity > 2 * most + 2, np.inf, capacity)
    return Program(
        gain=starts.astype(np.float64),
        low=np.concatenate([np.full(edges, -np.inf), balances, [least]]),
        high=np.concatenate([limits, balances, [most]]),
        first_entry=np.append(0, np.cumsum(present.sum(axis=1))).astype(np.int32),
        row=rows[present].astype(np.int32),
        coefficient=coefficients[present],
    )
