"""Re-routing a multiflow along short routes, at the same value."""

import numpy as np

from skewflow_solver.flow.cheapest import MOST_COST, UNIT, cheap_flow
from skewflow_solver.flow.residual import FlowProblem
from skewflow_solver.general.routing import Routing
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array

# Up to so many edges: the rounds, and the precision of each.
_EFFORTS = ((500, (4, 32)), (4_000, (5, 4)), (30_000, (1, 2)), (np.inf, (1, 1)))


def shorten(routing: Routing, lengths: Int64Array | None) -> None:
    """Re-route each class in turn. Small networks get more rounds, and finer ones."""
    edges = len(routing.spare)
    rounds, precision = next(effort for most, effort in _EFFORTS if edges <= most)
    length = np.ones(2 * edges) if lengths is None else np.repeat(lengths.astype(np.float64), 2)
    rng, order = np.random.default_rng(0), None
    for _ in range(rounds):
        for near in routing.graph.splits(order):
            shorten_class(routing, near, length, precision)
        order = rng.permutation(routing.graph.terminals)


def shorten_class(routing: Routing, near: BoolArray, length: FloatArray, precision: int) -> None:
    """Re-route the paths that lead out of `near` at nearly least length.

    `length` is by step. For each step that it takes, the result is within 1 / `precision` of a mean
    step's length of the best.
    """
    graph, old = routing.graph, routing.class_of(near)
    before = (old.flow * length).sum()
    if not before:
        return
    mean = before / old.flow.sum(dtype=np.float64)
    cost = np.clip(np.rint(length * (UNIT * precision / mean)), 1, MOST_COST).astype(np.int32)
    supply = np.zeros(graph.node_count, np.int64)
    starts, ends = (end[old.chosen] for end in graph.path_terminals(routing.paths))
    np.add.at(supply, 2 * starts, routing.paths.amount[old.chosen])
    np.subtract.at(supply, 2 * ends + 1, routing.paths.amount[old.chosen])
    roles, nothing = np.zeros(graph.node_count, np.int8), np.zeros(len(cost), np.int64)
    flow = cheap_flow(FlowProblem(graph.tail, graph.head, old.room, nothing, roles), cost, supply)
    if (flow * length).sum() < before:
        routing.replace(old, flow)
