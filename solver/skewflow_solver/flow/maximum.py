"""Maximum flows and minimum cuts."""

import numpy as np

from skewflow_solver.flow.push_relabel import move_excess
from skewflow_solver.flow.residual import (
    SOURCE,
    FlowProblem,
    best_multiple,
    build_residual,
    read_flow,
    source_side,
)
from skewflow_solver.runtime.arrays import BoolArray, Int64Array


def warm_start(problem: FlowProblem, earlier: Int64Array) -> Int64Array:
    """A new array to start from: a flow of an earlier problem, or its opposite, if either helps."""
    return earlier * best_multiple(problem, earlier)


def minimum_cut(problem: FlowProblem, flow: Int64Array) -> BoolArray:
    """The smallest source side of a minimum cut.

    `flow` is the start. It ends up filling the cut, but need not balance at the nodes.
    """
    graph = build_residual(problem, flow)
    move_excess(graph)
    side = source_side(graph)
    side[problem.role == SOURCE] = True
    read_flow(problem, graph, flow)
    return side


def fill_sources(problem: FlowProblem, flow: Int64Array, demand: tuple[int, int] = (0, 0)) -> None:
    """Turn `flow` into one that fills every arc from a source, which must be possible.

    `demand` is a plain node, and how much it is to take in. Unless the start is zero, the
    sinks' arcs must be full at the end too.
    """
    graph = build_residual(problem, flow)
    graph.excess[demand[0]] -= demand[1]
    move_excess(graph)
    read_flow(problem, graph, flow)


def filling_flow(problem: FlowProblem) -> Int64Array:
    """A new flow that fills every arc from a source, which must be possible."""
    flow = np.zeros(len(problem.tail), np.int64)
    fill_sources(problem, flow)
    return flow


def maximum_flow(problem: FlowProblem) -> Int64Array:
    """A maximum flow from the sources to the sinks. It may hold cycles."""
    flow = np.zeros(len(problem.tail), np.int64)
    graph = build_residual(problem, flow)
    supply = np.maximum(graph.excess, 0)
    move_excess(graph)
    if graph.excess.max() > 0:
        # What is stranded goes back: each node takes in as much as it supplied.
        graph.excess[:] -= supply
        move_excess(graph)
        graph.excess[:] += supply
    read_flow(problem, graph, flow)
    return flow
